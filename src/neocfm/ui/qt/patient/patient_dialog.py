"""The baby's details. All of them may be left for later."""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from neocfm.app.chart.patient import Patient, weeks_text
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import column, row
from neocfm.ui.qt.common.dialog import Dialog, form


def _field(text: object, hint: str = "", longest: int = 200) -> QLineEdit:
    return QLineEdit(str(text or ""), placeholderText=hint, maxLength=longest)


class PatientDialog(Dialog):
    def __init__(self, parent: QWidget, patient: Patient, history: Sequence[tuple[float, Patient]]) -> None:
        super().__init__(parent, tr("The baby"))
        self.name, self.identifier = _field(patient.name, longest=80), _field(patient.identifier, longest=40)
        self.birth_date = _field(patient.born and f"{patient.born:%Y-%m-%d}", tr("year-month-day"))
        self.birth_time = _field(patient.born and f"{patient.born:%H:%M}", "hh:mm")
        self.gestation = _field(
            patient.gestation_days and weeks_text(patient.gestation_days), tr("weeks+days, such as 39+2")
        )
        self.weight = _field(patient.weight_g, tr("grams"))
        self.medication, self.condition = _field(patient.medication), _field(patient.condition)
        entries = form(
            (tr("Name"), self.name),
            (tr("ID"), self.identifier),
            (tr("Born"), row(self.birth_date, self.birth_time)),
            (tr("Gestational age"), self.gestation),
            (tr("Weight"), self.weight),
            (tr("Medication"), self.medication),
            (tr("Condition"), self.condition),
        )
        self.corrections = QPlainTextEdit("\n".join(_corrections(history)), readOnly=True)
        self.corrections.setMaximumHeight(90)
        self.setMinimumWidth(620)
        self.lay_out(column(entries, self.corrections), tr("Save"))
        self.corrections.setHidden(not self.corrections.toPlainText())
        self.name.setFocus()

    def value(self) -> Patient:
        name, identifier, medication, condition = (
            each.text().strip() for each in (self.name, self.identifier, self.medication, self.condition)
        )
        return Patient(name, identifier, self._born(), self._gestation_days(), self._weight_g(), medication, condition)

    def _born(self) -> datetime | None:
        text = f"{self.birth_date.text().strip()} {self.birth_time.text().strip().replace('.', ':')}".strip()
        try:
            return datetime.strptime(text, "%Y-%m-%d %H:%M") if text else None
        except ValueError:
            raise CfmError(tr("Write the birth as a date and a time, such as 2026-03-28 and 14:05.")) from None

    def _gestation_days(self) -> int | None:
        text = self.gestation.text().strip()
        match = re.fullmatch(r"(\d{1,2})(?:\s*\+\s*([0-6]))?", text)
        if text and not match:
            raise CfmError(tr("Write the gestational age as weeks and days, such as 39+2."))
        return 7 * int(match[1]) + int(match[2] or 0) if match else None

    def _weight_g(self) -> int | None:
        text = self.weight.text().strip().removesuffix("g").strip()
        if text and not text.isdecimal():
            raise CfmError(tr("Write the weight in whole grams, such as 3400."))
        return int(text) if text else None


def _corrections(history: Sequence[tuple[float, Patient]]) -> list[str]:
    lines = []
    for (_, before), (unix_s, after) in pairwise(history):
        changes = [
            f"{old} → {new or '–'}"
            for (_, old), (_, new) in zip(before.rows(), after.rows(), strict=True)
            if old and old != new
        ]
        if changes:
            lines.append(
                tr(
                    "Corrected on {time:%d %b %H:%M}: {changes}",
                    time=datetime.fromtimestamp(unix_s),
                    changes="; ".join(changes),
                )
            )
    return lines
