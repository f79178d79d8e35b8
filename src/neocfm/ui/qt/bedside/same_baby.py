"""Asks whether it is still the same baby, while the recording goes on."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from neocfm.app.monitoring.remote.remote_recorder import RemoteRecorder
from neocfm.text import tr
from neocfm.ui.qt.alarms.notice_bar import Message
from neocfm.ui.qt.common.controls import button, column, label, row
from neocfm.ui.qt.common.dialog import IDLE_S, Dialog, Question
from neocfm.ui.qt.common.touches import touches


class SameBabyDialog(Dialog):
    """Offers the two answers as equals, since neither is the safe one."""

    closes_when_idle_s = IDLE_S

    def __init__(
        self, parent: QWidget, title: str, text: str, same: Callable[[], None], new: Callable[[], None]
    ) -> None:
        super().__init__(parent, title)
        self.same_button = button(tr("Same baby"), lambda: self._finish(same), "large")
        self.new_button = button(tr("New baby"), lambda: self._finish(new), "large")
        words = column(label(title, "title", wrap=True), label(text, "advice", wrap=True), spacing=12)
        self.setMinimumWidth(680)
        self.lay_out(column(words, row(self.same_button, self.new_button, spacing=24), spacing=20), "", tr("Later"))
        self.ok_button.hide()
        self.cancel_button.setDefault(True)


class SameBaby:
    """Opens the question once for each cause, and keeps a message up until it is answered."""

    def __init__(self, window: QWidget, recorder: RemoteRecorder, baby_title: Callable[[], str]) -> None:
        self._window = window
        self._recorder = recorder
        self._baby_title = baby_title
        self._asked = ""

    @property
    def message(self) -> Message | None:
        return Message(f"{self._title} {self._cause}", tr("Answer"), self._ask, pressing=True) if self._cause else None

    def refresh(self) -> None:
        if self._cause == self._asked:
            return
        self._asked = self._cause
        for dialog in self._window.findChildren(SameBabyDialog):
            dialog.reject()
        if self._cause:
            self._ask()

    @property
    def _title(self) -> str:
        return tr("Is this still {baby}?", baby=self._baby_title() or tr("the same baby"))

    @property
    def _cause(self) -> str:
        recorder = self._recorder
        if recorder.finished:
            return ""
        if recorder.link.other_headbox:
            return tr("Another headbox has been plugged in. Nothing is recorded until you answer.")
        return recorder.baby_question.text if recorder.baby_question else ""

    def _ask(self) -> None:
        touches().note_use()
        SameBabyDialog(
            self._window, self._title, self._cause, self._recorder.confirm_same_baby, self.check_new_baby
        ).present()

    def ask_before(self, stop: Callable[[], None]) -> None:
        """After a stop, the signal can no longer be given to another baby."""
        if self._recorder.baby_question is None:
            stop()
            return

        def confirm_and_stop() -> None:
            self._recorder.confirm_same_baby()
            stop()

        text = tr("{cause} This cannot be answered after stopping.", cause=self._cause)
        dialog = SameBabyDialog(self._window, self._title, text, confirm_and_stop, self.check_new_baby)
        dialog.add_action(tr("Stop without answering"), stop)
        dialog.present()

    def check_new_baby(self) -> None:
        """One stray tap must not end a baby's study."""
        baby = self._baby_title() or tr("the first baby")
        asked = self._recorder.baby_question
        text = tr("The recording of {baby} ends now, and is kept. A new one begins.", baby=baby)
        if asked and asked.consequence:
            text = asked.consequence
        question = Question(self._window, tr("Start a new baby?"), text, tr("Start the new baby"), tr("Cancel"))
        question.ask(self._recorder.begin_new_baby)
