"""The dialog for the baby's details, all of which may be left for later."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from neocfm.app.chart.patient import Patient, weeks_text
from neocfm.app.review.baby import Baby
from neocfm.app.review.patient_form import correction_lines, parse_birth, parse_gestation_days, parse_weight_g
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import column, row
from neocfm.ui.qt.common.dialog import Dialog, Question, form


def _field(text: object, hint: str = "", longest: int = 200) -> QLineEdit:
    return QLineEdit(str(text or ""), placeholderText=hint, maxLength=longest)


class PatientDialog(Dialog):
    """Asks for the baby's details, and shows earlier corrections."""

    def __init__(self, parent: QWidget, patient: Patient, history: Sequence[tuple[float, Patient]]) -> None:
        super().__init__(parent, tr("The baby"))
        self.name = _field(patient.name, longest=80)
        self.identifier = _field(patient.identifier, longest=40)
        self.birth_date = _field(patient.born and f"{patient.born:%Y-%m-%d}", tr("year-month-day"))
        self.birth_time = _field(
            patient.birth_time_known and patient.born and f"{patient.born:%H:%M}", tr("hh:mm, if known")
        )
        self.gestation = _field(
            patient.gestation_days and weeks_text(patient.gestation_days), tr("weeks+days, such as 39+2")
        )
        self.weight = _field(patient.weight_g, tr("grams"))
        self.medication = _field(patient.medication)
        self.condition = _field(patient.condition)
        entries = form(
            (tr("Name"), self.name),
            (tr("ID"), self.identifier),
            (tr("Born"), row(self.birth_date, self.birth_time)),
            (tr("Gestational age"), self.gestation),
            (tr("Weight"), self.weight),
            (tr("Medication"), self.medication),
            (tr("Condition"), self.condition),
        )
        self.corrections = QPlainTextEdit("\n".join(correction_lines(history)), readOnly=True)
        self.corrections.setMaximumHeight(90)
        self.setMinimumWidth(620)
        self.lay_out(column(entries, self.corrections), tr("Save"))
        self.corrections.setHidden(not self.corrections.toPlainText())
        self.name.setFocus()

    def value(self) -> Patient:
        born = parse_birth(self.birth_date.text(), self.birth_time.text())
        return Patient(
            name=self.name.text().strip(),
            identifier=self.identifier.text().strip(),
            born=born,
            birth_time_known=born is None or bool(self.birth_time.text().strip()),
            gestation_days=parse_gestation_days(self.gestation.text()),
            weight_g=parse_weight_g(self.weight.text()),
            medication=self.medication.text().strip(),
            condition=self.condition.text().strip(),
        )


def edit_patient(window: QWidget, baby: Baby) -> None:
    dialog = PatientDialog(window, baby.patient, baby.history())

    def save(same_baby: bool = False) -> None:
        patient = dialog.value()
        baby.check(patient)
        if baby.patient.is_someone_else(patient) and not same_baby:
            _same_baby_question(dialog, baby.patient).ask(lambda: save(same_baby=True))
            raise CfmError("")  # Keeps the dialog open behind the question.
        baby.save(patient)
        dialog.accept()

    dialog.ask(save)


def _same_baby_question(parent: QWidget, patient: Patient) -> Question:
    text = tr("This study belongs to {name}. For another baby, stop it and start a new one.", name=patient.title)
    return Question(parent, tr("Is this the same baby?"), text, tr("Same baby: correct it"), tr("Go back"))
