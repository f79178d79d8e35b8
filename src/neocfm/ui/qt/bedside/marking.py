"""The marks that are made at the cot: making one, taking it back, and ending care."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from neocfm.app.chart.marks import USUAL_DURATION_S, Mark, MarkKind, kind_titles, save_mark, withdraw_mark
from neocfm.app.monitoring.remote.remote_recorder import RemoteRecorder
from neocfm.app.review.glance import care_at
from neocfm.app.review.shown_marks import ShownMarks
from neocfm.app.review.time_base import TimeBase
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.alarms.notice_bar import NoticeBar
from neocfm.ui.qt.common.controls import button, fix_width, row, set_role
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.events.drug_dialog import choose_drug
from neocfm.ui.qt.events.mark_dialog import edit_mark

Actions = dict[str, Callable[[], object]]
_MENU_ORDER = (
    MarkKind.DRUG,
    MarkKind.FEEDING,
    MarkKind.CLINICAL_SEIZURE,
    MarkKind.ARTEFACT,
    MarkKind.COOLING,
    MarkKind.REWARMING,
    MarkKind.NOTE,
)


class Marking(QWidget):
    """Care, and a button for all other marks. A mark has the time of the first press, whatever is on screen."""

    def __init__(
        self,
        recorder: RemoteRecorder,
        marks: ShownMarks,
        time_base: TimeBase,
        notices: NoticeBar,
        more_actions: Callable[[], Actions],
    ) -> None:
        super().__init__()
        self._recorder = recorder
        self._marks = marks
        self._time_base = time_base
        self._notices = notices
        self._more_actions = more_actions
        self.care_button = button("", self._begin_or_end_care)
        fix_width(self.care_button, 116)
        self.mark_button = button(tr("Drug, feed, seizure…"), self.choose_kind)
        self.setLayout(row(self.care_button, self.mark_button))

    def refresh(self) -> None:
        in_care = self._care() is not None and not self._recorder.finished
        self.care_button.setText(tr("Care done") if in_care else tr("Care"))
        set_role(self.care_button, "primary" if in_care else "")
        self.setEnabled(not self._recorder.finished)

    def announce_saved(self) -> None:
        for mark in self._recorder.unsaved_marks.take_saved():
            text = tr("Marked: {mark}.", mark=self._text(mark))
            self._notices.offer(text, tr("Undo"), partial(self._undo, mark))

    @property
    def unsaved_text(self) -> str:
        marks = ", ".join(map(self._text, self._recorder.unsaved_marks.overdue))
        return tr("NOT SAVED YET: {marks}. It is kept, so do not enter it again.", marks=marks) if marks else ""

    def choose_kind(self) -> None:
        if self._recorder.finished:
            return
        time_s = self._recorder.now_s
        titles = kind_titles() | {MarkKind.CLINICAL_SEIZURE: tr("Seizure seen"), MarkKind.NOTE: tr("Note…")}
        actions: Actions = {titles[kind]: partial(self._mark, kind, time_s) for kind in _MENU_ORDER}
        actions[titles[MarkKind.DRUG]] = lambda: choose_drug(self.window(), self._mark_drug)
        actions[titles[MarkKind.NOTE]] = partial(self._edit, Mark(time_s, MarkKind.NOTE))
        if own := [mark for mark in self._marks.all if mark.key and mark.kind in titles]:
            actions[tr("Correct the last mark…")] = partial(self._edit, own[-1])
        title = tr("Mark at {time}", time=self._time_base.clock.time_text(time_s))
        MenuDialog(self.window(), title, actions | self._more_actions()).ask()

    def _care(self) -> Mark | None:
        return care_at(self._marks.all, self._recorder.now_s)

    def _begin_or_end_care(self) -> None:
        now_s = self._recorder.now_s
        if care := self._care():
            self._change(partial(save_mark, self._recorder.journal, replace(care, duration_s=now_s - care.onset_s)))
        else:
            self._mark(MarkKind.CARE, now_s)

    def _mark(self, kind: MarkKind, time_s: float, text: str = "") -> None:
        self._recorder.mark(Mark(time_s, kind, text, USUAL_DURATION_S.get(kind, 0)))

    def _mark_drug(self, name: str) -> None:
        """The list may have been open for a while, and whether a drug came before a seizure matters."""
        self._mark(MarkKind.DRUG, self._recorder.now_s, name)

    def _undo(self, mark: Mark) -> None:
        if self._change(partial(withdraw_mark, self._recorder.journal, mark)):
            self._notices.offer(tr("Taken back: {mark}.", mark=self._text(mark)))

    def _change(self, write: Callable[[], object]) -> bool:
        try:
            write()
        except CfmError as error:
            self._notices.tell(str(error))
            return False
        return True

    def _edit(self, mark: Mark) -> None:
        edit_mark(self.window(), mark, self._recorder.journal, self._time_base.clock, self._recorder.now_s)

    def _text(self, mark: Mark) -> str:
        return tr("{label} at {time}", label=mark.label, time=self._time_base.clock.time_text(mark.onset_s))
