"""The dialog for the baby's details, all of which may be left for later."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from neocfm.app.chart.patient import Patient
from neocfm.app.review.baby import Baby
from neocfm.app.review.patient_form import PatientTexts, correction_lines
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import column, set_role
from neocfm.ui.qt.common.dialog import Dialog, Question
from neocfm.ui.qt.patient.baby_form import BabyForm


class PatientDialog(Dialog):
    """Asks for the baby's details, and shows earlier corrections."""

    def __init__(
        self, parent: QWidget, patient: Patient, history: Sequence[tuple[float, Patient]], last_day: date
    ) -> None:
        super().__init__(parent, tr("The baby"))
        self.form = BabyForm(PatientTexts.of(patient), last_day)
        self.corrections = QPlainTextEdit("\n".join(reversed(correction_lines(history))), readOnly=True)
        self.corrections.setFixedHeight(64)
        self.lay_out(column((self.form, 1), self.corrections), tr("Save"))
        self.corrections.setHidden(not self.corrections.toPlainText())
        self.resize(1280, 560)
        self.form.name.setFocus()

    def value(self) -> Patient:
        return self.form.texts().patient()


def edit_patient(window: QWidget, baby: Baby, new_baby: Callable[[], None] | None = None) -> None:
    """With `new_baby`, as at the bedside, another name can begin another recording."""
    dialog = PatientDialog(window, baby.patient, baby.history(), baby.last_day)

    def save(same_baby: bool = False) -> None:
        patient = dialog.value()
        baby.check(patient)
        if baby.patient.is_someone_else(patient) and not same_baby:
            _same_baby_question(dialog, baby.patient, new_baby).ask(lambda: save(same_baby=True))
            raise CfmError("")  # Keeps the dialog open behind the question.
        baby.save(patient)
        dialog.accept()

    dialog.ask(save)


def _same_baby_question(form: Dialog, patient: Patient, new_baby: Callable[[], None] | None) -> Question:
    text = tr("This recording belongs to {name}. Another baby needs a new one.", name=patient.title)
    question = Question(form, tr("Is this the same baby?"), text, tr("Same baby: correct it"), tr("Go back"))
    set_role(question.ok_button, "")
    if new_baby:
        question.add_action(tr("New baby…"), partial(_leave_for, form, new_baby))
    return question


def _leave_for(form: Dialog, new_baby: Callable[[], None]) -> None:
    form.reject()
    new_baby()
