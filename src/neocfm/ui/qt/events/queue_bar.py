"""The bar over the raw EEG that steps through the seizures, and takes a ruling on the one on screen."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtWidgets import QWidget

from neocfm.app.findings.seizures import Ruling, Seizure
from neocfm.app.review.seizure_queue import SeizureQueue
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, row, set_role, yielding_label
from neocfm.ui.qt.eeg.eeg_panel import EegPanel
from neocfm.ui.qt.eeg.seizure_edges import SeizureEdges
from neocfm.ui.qt.timeline.navigator import Navigator

# The cursor is mid-page, so this leaves a sixth of the page for the EEG before the onset.
_INTO_PAGE = 1 / 3
# The gain is fitted to this much of a seizure.
_FITTED_S = 60


class QueueBar(QWidget):
    """Hidden until it is opened, which `open_button` invites. It borrows the raw EEG, and gives it back as it was."""

    toggled = Signal(bool)

    def __init__(self, queue: SeizureQueue, navigator: Navigator, eeg: EegPanel, tell: Callable[[str], None]) -> None:
        super().__init__()
        self._queue = queue
        self._navigator = navigator
        self._eeg = eeg
        self._tell = tell
        self._was_live = False
        self._finished_at_s: float | None = None
        self.open_button = button("", self.open)
        self.heading = yielding_label(role="heading")
        self.detail = yielding_label()
        self._build_buttons()
        self._arrange()
        eeg.plot.edges_dragged.connect(self._set_times)
        self.hide()

    def _build_buttons(self) -> None:
        self.previous_button = button(tr("Back"), lambda: self._step(-1), name=tr("Previous seizure (J)"))
        self.next_button = button(tr("Next"), lambda: self._step(1), name=tr("Next seizure, without a ruling (K)"))
        self.to_onset_button = button(tr("To onset"), self._go_to_onset)
        self.to_end_button = button(tr("To end"), self._go_to_end)
        self.onset_here_button = button(
            tr("Onset here"), self._set_onset, name=tr("Confirm it, with its onset at the cursor ([)")
        )
        self.end_here_button = button(
            tr("End here"), self._set_end, name=tr("Confirm it, with its end at the cursor (])")
        )
        self.confirm_button = button(tr("Confirm (Y)"), lambda: self._rule(Ruling.CONFIRMED), "primary")
        self.reject_button = button(tr("Reject (X)"), lambda: self._rule(Ruling.REJECTED))
        self.undo_button = button(tr("Undo"), self.undo, name=tr("Undo the last ruling (Ctrl+Z)"))
        self.done_button = button(tr("Done"), self.finish)
        self.confirm_button.installEventFilter(self)
        self.reject_button.installEventFilter(self)

    def _arrange(self) -> None:
        words = column(self.heading, self.detail, spacing=0)
        stepping = row(self.previous_button, self.next_button, spacing=2)
        times = row(self.to_onset_button, self.to_end_button, self.onset_here_button, self.end_here_button, spacing=2)
        rulings = row(self.confirm_button, self.reject_button, self.undo_button, spacing=4)
        self.setLayout(row(stepping, (words, 1), times, rulings, self.done_button, spacing=10))

    @property
    def at_bedside(self) -> bool:
        return self._navigator.can_be_live

    def open(self, seizure: Seizure | None = None) -> None:
        """At the first seizure that is unreviewed, unless one is given."""
        if self.isHidden():
            self._was_live = self._navigator.is_live
            self._finished_at_s = None
            self.show()
            self.toggled.emit(True)
        self._go_to(seizure or next(iter(self._queue.unreviewed), None))

    def finish(self) -> None:
        self._close()
        if self._was_live:
            self._navigator.go_live()

    def undo(self) -> None:
        """Also shows the seizure, so that nothing changes out of sight."""
        if not self._queue.rulings.can_undo:
            return
        try:
            seizure = self._queue.rulings.undo()
        except CfmError as error:
            self._tell(str(error))
            return
        if self.isHidden():
            self._look_at_onset(seizure)
        else:
            self._go_to(seizure)

    def refresh(self) -> None:
        if not self.isHidden() and self._has_been_left():
            self._close()
        invitation = self._queue.invitation
        self.open_button.setText(invitation)
        self.open_button.setVisible(bool(invitation) and self.isHidden())
        set_role(self.open_button, "primary" if self._queue.unreviewed else "")
        if not self.isHidden():
            self._follow_cursor()
            self._show_queue()

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        """The second half of a double tap would rule on the next seizure, unseen."""
        return event.type() == QEvent.Type.MouseButtonDblClick

    def _has_been_left(self) -> bool:
        """For another view, or for the live EEG, which must never stay in a borrowed montage."""
        never_left_live = self._queue.is_finished and self._finished_at_s is None
        return self._eeg.isHidden() or (self._navigator.is_live and not never_left_live)

    def _close(self) -> None:
        self.hide()
        self._queue.put_up(None)
        self._eeg.give_back()
        self._eeg.plot.show_edges(None)
        self.toggled.emit(False)
        self.refresh()

    def _follow_cursor(self) -> None:
        queue = self._queue
        navigator = self._navigator
        # After the last ruling its seizure is still on the page, and must not come up again by itself.
        if queue.is_finished and navigator.cursor_s == self._finished_at_s:
            return
        page_s = None if navigator.is_live else self._eeg.page_s()
        if queue.follow(page_s, navigator.moment_s) and queue.seizure:
            self._borrow_eeg(queue.seizure)

    def _show_queue(self) -> None:
        queue = self._queue
        seizure = queue.seizure
        self.heading.setText(queue.heading)
        self.detail.setText(queue.detail)
        for each in (self.confirm_button, self.reject_button):
            each.setEnabled(seizure is not None and queue.on_screen)
        for each in (self.to_onset_button, self.to_end_button, self.onset_here_button, self.end_here_button):
            each.setHidden(queue.is_finished)
            each.setEnabled(seizure is not None)
        for each in (self.onset_here_button, self.end_here_button):
            each.setEnabled(seizure is not None and queue.is_near(self._navigator.moment_s))
        self.previous_button.setEnabled(queue.neighbour(-1) is not None)
        self.next_button.setEnabled(queue.neighbour(1) is not None)
        self.undo_button.setEnabled(queue.rulings.can_undo)
        set_role(self.done_button, "primary" if queue.is_finished and not queue.unreviewed else "")
        self._eeg.plot.show_edges(SeizureEdges(seizure.start_s, seizure.end_s) if seizure else None)

    def _go_to(self, seizure: Seizure | None) -> None:
        self._queue.put_up(seizure)
        if seizure is None:
            self._finished_at_s = self._navigator.cursor_s
            self._eeg.give_back()
        else:
            self._borrow_eeg(seizure)
            self._look_at_onset(seizure)
        self.refresh()

    def _borrow_eeg(self, seizure: Seizure) -> None:
        fitted_s = (seizure.start_s, min(seizure.end_s, seizure.start_s + _FITTED_S))
        self._eeg.borrow(self._queue.montage_for(seizure), fitted_s)

    def _inset_s(self, seizure: Seizure) -> float:
        scale = self._eeg.plot.geometry_now.scale
        return min(_INTO_PAGE * (scale.right_s - scale.left_s), (seizure.end_s - seizure.start_s) / 2)

    def _look_at_onset(self, seizure: Seizure) -> None:
        self._navigator.look_at(seizure.start_s + self._inset_s(seizure))

    def _go_to_onset(self) -> None:
        if seizure := self._queue.seizure:
            self._look_at_onset(seizure)

    def _go_to_end(self) -> None:
        if seizure := self._queue.seizure:
            self._navigator.look_at(seizure.end_s - self._inset_s(seizure))

    def _step(self, direction: int) -> None:
        if seizure := self._queue.neighbour(direction):
            self._go_to(seizure)

    def _rule(self, ruling: Ruling) -> None:
        seizure = self._queue.seizure
        if seizure is None or not self._queue.on_screen:
            return
        try:
            if seizure.ruling is not ruling:
                self._queue.rulings.rule(seizure, ruling)
        except CfmError as error:
            self._tell(str(error))
            return
        self._go_to(self._queue.next_unreviewed(seizure.start_s))

    def _set_onset(self) -> None:
        self._set_times(self._navigator.moment_s, None)

    def _set_end(self) -> None:
        self._set_times(None, self._navigator.moment_s)

    def _set_times(self, start_s: float | None, end_s: float | None) -> None:
        """None leaves that edge as it is by now."""
        if seizure := self._queue.seizure:
            start_s = seizure.start_s if start_s is None else start_s
            end_s = seizure.end_s if end_s is None else end_s
            try:
                self._queue.put_up(self._queue.rulings.set_times(seizure, start_s, end_s))
            except CfmError as error:
                self._tell(str(error))
        self.refresh()
