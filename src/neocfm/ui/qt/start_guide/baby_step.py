"""The first step: the baby's details, saved as far as they make sense."""

from PySide6.QtWidgets import QLineEdit

from neocfm.app.review.baby import Baby
from neocfm.app.review.patient_form import PatientTexts, usable_details
from neocfm.errors import CfmError
from neocfm.ui.qt.patient.baby_form import BabyForm


class BabyStep(BabyForm):
    """The form, tied to a baby. `problems` says why anything in it is not saved."""

    def __init__(self, baby: Baby) -> None:
        super().__init__(PatientTexts.of(baby.patient), baby.last_day)
        self._baby = baby
        self.saved = baby.patient
        self._last_seen = baby.patient
        self.problems: list[str] = []
        self.faulty_field: QLineEdit | None = None

    def follow_baby(self) -> None:
        """Takes in details that were entered elsewhere meanwhile, unless there are unsaved ones here."""
        patient = self._baby.patient
        if patient == self._last_seen:
            return
        self._last_seen = patient
        if self.texts() == PatientTexts.of(self.saved):
            self.saved = patient
            self.show_texts(PatientTexts.of(patient))

    def save(self) -> None:
        """One bad field does not cost the others, and stays in the form to be corrected."""
        patient, problems = usable_details(self.texts(), self.saved, self._baby.check)
        self.problems = list(problems.values())
        self.faulty_field = next((self.field_named(name) for name in problems), None)
        if patient == self.saved:
            return
        try:
            self._baby.save(patient)
        except CfmError as error:
            self.problems.insert(0, str(error))
            return
        self.saved = patient
        if not problems:
            self.show_texts(PatientTexts.of(patient))
