"""Adds a note, or corrects one."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import USUAL_DURATION_S, Mark, MarkKind, as_kind, kind_titles, save_mark, withdraw_mark
from neocfm.app.recordings.clock_time import Clock
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, Choice, button, column, label, number_box, row
from neocfm.ui.qt.common.dialog import Dialog, form, tell
from neocfm.ui.qt.events.drug_dialog import choose_drug
from neocfm.ui.qt.timeline.time_field import TimeField
from neocfm.ui.qt.touch.keyboard import Capitals, Keyboard

# Cooling often begins, and a drug is often given, before the electrodes are on.
_BEFORE_RECORDING_S = 4 * 86_400


class MarkDialog(Dialog):
    """Asks for a mark's kind, text, time and length."""

    def __init__(self, parent: QWidget, mark: Mark, clock: Clock, span_s: float) -> None:
        super().__init__(parent, tr("Correct the mark") if mark.key else tr("Add a note"))
        self._mark = mark
        self.text = QLineEdit(mark.text, placeholderText=tr("Text"))
        self.moment = TimeField(clock, span_s, mark.onset_s, -_BEFORE_RECORDING_S if clock.start else 0)
        self.kind = Choice(kind_titles(), mark.kind)
        self.minutes = number_box(mark.duration_s / 60, (0, 10_000), tr("min"), 1, 1)
        self._shown_minutes = self.minutes.value()
        self.kind.activated.connect(self._follow_kind)
        self.drug_button = button(tr("Choose a drug…"), lambda: choose_drug(self, self.text.setText))
        self.keyboard = Keyboard()
        self.keyboard.attach(self.text)
        self.keyboard.attach(self.moment.time, replace_whole=True, capitals=Capitals.NONE)
        for minutes_field in self.minutes.findChildren(QLineEdit):
            self.keyboard.attach(minutes_field, replace_whole=True, capitals=Capitals.NONE)
        entries = form(
            (tr("What"), row(self.kind, (self.text, 1), self.drug_button, button(tr("Clear"), self.text.clear))),
            (tr("Time"), self.moment),
            (tr("Lasts"), self._length_row()),
        )
        self.lay_out(column(entries, (self.keyboard, 1), spacing=12), tr("Save"))
        self.drug_button.setVisible(mark.kind is MarkKind.DRUG)
        self.resize(1040, 560)
        self.text.setFocus()

    def _length_row(self) -> QHBoxLayout:
        titles = {0: tr("A moment"), 5: tr("5 min"), 15: tr("15 min"), 30: tr("30 min"), 60: tr("1 h"), 120: tr("2 h")}
        usual = (button(title, partial(self.minutes.setValue, minutes)) for minutes, title in titles.items())
        return row(self.minutes, STRETCH, *usual)

    def _follow_kind(self) -> None:
        kind = self.kind.value()
        self.minutes.setValue(self.minutes.value() or USUAL_DURATION_S.get(kind, 0) / 60)
        self.drug_button.setVisible(kind is MarkKind.DRUG)

    def value(self) -> Mark:
        duration_s = self._mark.duration_s if self.minutes.value() == self._shown_minutes else self.minutes.value() * 60
        return replace(
            self._mark,
            onset_s=self.moment.value(),
            kind=self.kind.value(),
            text=self.text.text().strip(),
            duration_s=duration_s,
        )


class AnnotationDialog(Dialog):
    """Shows one of the file's own annotations, and asks what kind of mark it is."""

    def __init__(self, parent: QWidget, annotation: Mark, clock: Clock) -> None:
        super().__init__(parent, clock.full_text(annotation.onset_s))
        self._annotation = annotation
        self.kind = Choice(
            {kind: title for kind, title in kind_titles().items() if kind is not MarkKind.NOTE}, MarkKind.DRUG
        )
        advice = tr("This annotation is part of the file, which is never changed. neocfm can count it as a mark.")
        self.setMinimumWidth(520)
        body = column(
            label(clock.full_text(annotation.onset_s), "heading"),
            label(annotation.label, wrap=True),
            label(advice, "muted", wrap=True),
            form((tr("Count it as"), self.kind)),
        )
        self.lay_out(body, tr("Save"), tr("Close"))
        # Enter only closes what was opened to be read.
        self.cancel_button.setDefault(True)

    def value(self) -> Mark:
        return as_kind(self._annotation, self.kind.value())


def edit_mark(window: QWidget, mark: Mark, journal: Journal, clock: Clock, span_s: float) -> None:
    dialog = MarkDialog(window, mark, clock, span_s)
    if mark.key:
        dialog.add_action(tr("Remove"), lambda: withdraw_mark(journal, mark))
    dialog.ask(lambda: save_mark(journal, dialog.value()))


def open_mark(window: QWidget, mark: Mark, journal: Journal, clock: Clock, span_s: float) -> None:
    """Edits a user's own mark, offers to give an annotation a kind, and only shows any other."""
    if mark.key and mark.kind in kind_titles():
        edit_mark(window, mark, journal, clock, span_s)
        return
    if mark.kind is MarkKind.ANNOTATION:
        dialog = AnnotationDialog(window, mark, clock)
        dialog.ask(lambda: save_mark(journal, dialog.value()))
        return
    fixed = tr("This is part of the recording, and cannot be changed.")
    tell(window, clock.full_text(mark.onset_s), f"{mark.label}\n\n{fixed}")
