"""The dialog that asks what goes into the report."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QListWidget, QPlainTextEdit, QWidget

from neocfm.app.findings.whole_recording import WHOLE
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.review.report_plan import Asked, ReportPlan
from neocfm.app.review.stretch_options import StretchOptions
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, label, row
from neocfm.ui.qt.common.dialog import Dialog, form
from neocfm.ui.qt.export.stretch_choice import StretchChoice
from neocfm.ui.qt.touch.keyboard_dialog import KeyboardDialog


class ReportDialog(Dialog):
    """Asks for the report's stretch, EEG pages and conclusion."""

    def __init__(
        self,
        parent: QWidget,
        plan: ReportPlan,
        stretches: StretchOptions,
        clock: Clock,
        on_screen_s: Callable[[], float],
    ) -> None:
        super().__init__(parent, tr("Report"))
        self._clock = clock
        self._times_s = list(plan.eeg_times_s)
        self._qeeg = plan.qeeg
        self._stored_conclusion = plan.conclusion
        self.stretch = StretchChoice(stretches)
        self.conclusion = QPlainTextEdit(plan.conclusion)
        keyboard_button = button(tr("Keyboard…"), self._type_conclusion)
        self.pages = QListWidget()
        self.pages.setMaximumHeight(140)
        self.seizure_pages = QCheckBox(tr("Also the onsets of the seizures"))
        self.seizure_pages.setChecked(plan.seizure_pages)
        self.add_button = button(tr("Add the EEG on screen"), lambda: self._add(on_screen_s()))
        pages = row((self.pages, 1), column(self.add_button, button(tr("Remove"), self._remove), STRETCH))
        self.part_note = label(
            tr(
                "EEG pages from outside this stretch are left out. "
                "A stored conclusion is printed with a note that it may speak of other times."
            ),
            wrap=True,
        )
        self.stretch.changed.connect(self._follow_stretch)
        self.resize(820, 560)
        entries = form(
            (tr("Stretch"), column(self.stretch, self.part_note)),
            (tr("EEG pages"), pages),
            ("", self.seizure_pages),
            (tr("Conclusion"), row((self.conclusion, 1), column(keyboard_button, STRETCH))),
        )
        self.lay_out(entries, tr("Save as PDF…"), tr("Keep for later"))
        self._list()
        self._follow_stretch()

    def value(self) -> ReportPlan:
        return ReportPlan(
            self.conclusion.toPlainText().strip(), tuple(self._times_s), self.seizure_pages.isChecked(), self._qeeg
        )

    def asked(self) -> Asked:
        """A conclusion is for this stretch if it was written here, and not just added to."""
        conclusion = self.value().conclusion
        is_stored = bool(self._stored_conclusion) and self._stored_conclusion in conclusion
        return Asked("" if is_stored else conclusion)

    def _type_conclusion(self) -> None:
        dialog = KeyboardDialog(self, tr("Conclusion"), self.conclusion.toPlainText())
        dialog.ask(lambda: self.conclusion.setPlainText(dialog.text.text()))

    def _follow_stretch(self) -> None:
        self.part_note.setVisible(self.stretch.value() != WHOLE)

    def _add(self, time_s: float) -> None:
        self._times_s = sorted({*self._times_s, time_s})
        self._list()

    def _remove(self) -> None:
        if self.pages.currentRow() >= 0:
            del self._times_s[self.pages.currentRow()]
            self._list()

    def _list(self) -> None:
        self.pages.clear()
        self.pages.addItems([self._clock.full_text(time_s) for time_s in self._times_s])
