"""The baby's details as fields, beside the keys for whichever field is being filled."""

from dataclasses import dataclass
from datetime import date

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QLineEdit, QStackedWidget, QWidget

from neocfm.app.review.patient_form import PatientTexts
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, holding, label, row
from neocfm.ui.qt.common.dialog import form
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.patient.pickers import DayPicker, GestationPicker, TimePicker
from neocfm.ui.qt.touch.keyboard import Capitals, Keyboard
from neocfm.ui.qt.touch.keypad import Keypad
from neocfm.ui.qt.touch.keys import is_entering

_FIELDS_WIDTH_PX = 440


@dataclass(frozen=True)
class _Entry:
    """A field's caption, the question above its keys, and those keys."""

    caption: str
    question: str
    keys: QWidget


class BabyForm(QWidget):
    """Every field can be filled by touch, or typed into."""

    def __init__(self, texts: PatientTexts, last_day: date) -> None:
        super().__init__()
        self.name = QLineEdit(maxLength=80)
        self.identifier = QLineEdit(maxLength=40)
        self.birth_date = QLineEdit(maxLength=20, placeholderText=tr("tap to choose"))
        self.birth_time = QLineEdit(maxLength=10, placeholderText=tr("if known"))
        self.gestation = QLineEdit(maxLength=10, placeholderText=tr("tap to choose"))
        self.weight = QLineEdit(maxLength=10, placeholderText=tr("grams"))
        self.medication = QLineEdit(maxLength=200)
        self.condition = QLineEdit(maxLength=200)
        self.show_texts(texts)
        self._entries = self._build_entries(last_day)
        self._current = self.name
        self.question = label(role="heading")
        self.clear_button = button(tr("Clear"), lambda: self._current.clear())
        self.next_button = button("", self._go_to_next)
        self._keys = QStackedWidget()
        self._arrange()
        self._turn_to(self.name)

    def _build_entries(self, last_day: date) -> dict[QLineEdit, _Entry]:
        self.keyboard = keyboard = Keyboard()
        keyboard.attach(self.name, capitals=Capitals.WORDS)
        keyboard.attach(self.identifier, capitals=Capitals.ALL)
        keyboard.attach(self.medication)
        keyboard.attach(self.condition)
        keypad = Keypad()
        keypad.attach(self.weight, replace_whole=True)
        days = DayPicker(self.birth_date, last_day)
        times = TimePicker(self.birth_time)
        weeks = GestationPicker(self.gestation)
        return {
            self.name: _Entry(tr("Name"), tr("The baby's name"), keyboard),
            self.identifier: _Entry(tr("ID"), tr("The baby's hospital number"), keyboard),
            self.birth_date: _Entry(tr("Birth date"), tr("On which day was the baby born?"), days),
            self.birth_time: _Entry(tr("Birth time"), tr("At what time, if you know it?"), times),
            self.gestation: _Entry(tr("Gestation"), tr("The gestation at birth"), weeks),
            self.weight: _Entry(tr("Weight"), tr("The weight in grams"), keypad),
            self.medication: _Entry(tr("Medication"), tr("Which drugs is the baby on?"), keyboard),
            self.condition: _Entry(tr("Condition"), tr("Why is the baby monitored?"), keyboard),
        }

    def _arrange(self) -> None:
        for field, entry in self._entries.items():
            field.setAccessibleName(entry.caption)
            field.installEventFilter(self)
            if self._keys.indexOf(entry.keys) < 0:
                self._keys.addWidget(entry.keys)
        rows = form(*((entry.caption, field) for field, entry in self._entries.items()))
        rows.setVerticalSpacing(4)
        fields = holding(column(rows, STRETCH))
        fields.setFixedWidth(_FIELDS_WIDTH_PX)
        self.next_button.setStyleSheet("min-width: 140px;")
        heading = row((self.question, 1), self.clear_button, self.next_button, spacing=12)
        self.setLayout(row(fields, (column(heading, (self._keys, 1), spacing=8), 1), spacing=24))

    def texts(self) -> PatientTexts:
        return PatientTexts(*(field.text() for field in self._fields()))

    def show_texts(self, texts: PatientTexts) -> None:
        for field, text in zip(self._fields(), texts, strict=True):
            field.setText(text)

    def _fields(self) -> tuple[QLineEdit, ...]:
        """In the order of PatientTexts."""
        birth = (self.birth_date, self.birth_time, self.gestation)
        return self.name, self.identifier, *birth, self.weight, self.medication, self.condition

    def field_named(self, name: str) -> QLineEdit:
        """By its name in PatientTexts."""
        return self._fields()[PatientTexts._fields.index(name)]

    def go_to(self, field: QLineEdit) -> None:
        field.setFocus()
        self._turn_to(field)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if is_entering(event) and isinstance(watched, QLineEdit):
            self._turn_to(watched)
        return False

    def _next_field(self) -> QLineEdit:
        fields = self._fields()
        return fields[(fields.index(self._current) + 1) % len(fields)]

    def _go_to_next(self) -> None:
        self.go_to(self._next_field())

    def _turn_to(self, field: QLineEdit) -> None:
        self._current = field
        entry = self._entries[field]
        if entry.keys is self.keyboard:
            self.keyboard.turn_to(field)
        self._keys.setCurrentWidget(entry.keys)
        self.question.setText(entry.question)
        self.next_button.setText(tr("Next: {field}", field=self._entries[self._next_field()].caption))
        frame = f"border: 3px solid {theme().accent}; min-height: 38px; padding: 0 6px;"
        for each in self._entries:
            each.setStyleSheet("font-size: 18px;" + (frame if each is field else ""))
