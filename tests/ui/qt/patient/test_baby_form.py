from datetime import date, datetime, time, timedelta

import pytest
from PySide6.QtWidgets import QWidget

from neocfm.app.chart.patient import Patient
from neocfm.ui.qt.patient.patient_dialog import PatientDialog
from tests.support.touch import assert_suits_a_finger, faces, press_starting, tap_field, tap_text
from tests.support.windows import click, press, shown

TODAY = date.today()


@pytest.fixture
def open_form(qtbot, preferences):
    window = QWidget()
    qtbot.addWidget(window)
    shown(qtbot, window)

    def open_form(history=(), last_day=TODAY):
        dialog = PatientDialog(window, history[-1][1] if history else Patient(), history, last_day)
        dialog.ask(dialog.value)
        return dialog

    return open_form


def test_every_field_is_filled_by_touch_and_none_by_itself(open_form):
    dialog = open_form()
    for _ in range(8):
        assert_suits_a_finger(dialog)
        click(dialog.form.next_button)
    assert dialog.value() == Patient()
    tap_text(dialog, "Tést-B")
    press(dialog, "Next: ID")
    tap_text(dialog, "A17")
    press(dialog, "Next: Birth date")
    press_starting(dialog, "Yesterday")
    press(dialog, "− 1 week")
    tap_field(dialog.form.birth_time)
    for face in ("14", ":05", "+ 1 min", "Next: Gestation", "+2", "39", "Next: Weight", *"3400", "Next: Medication"):
        press(dialog, face)
    tap_text(dialog, "No")
    tap_field(dialog.form.condition)
    tap_text(dialog, "HIE")
    born = datetime.combine(TODAY - timedelta(days=8), time(14, 6))
    assert dialog.value() == Patient("Tést-B", "A17", born, 275, 3400, "No", "HIE")


def test_half_a_time_is_not_completed_by_a_guess(open_form):
    dialog = open_form()
    tap_field(dialog.form.birth_date)
    press(dialog, "+ 1 day")
    tap_field(dialog.form.birth_time)
    press(dialog, "14")
    press(dialog, "Save")
    assert "an hour and minutes" in dialog.problem.text()
    press(dialog, "Clear")
    assert dialog.value().born_iso == TODAY.isoformat()


def test_an_old_recording_offers_its_own_days(open_form):
    dialog = open_form(last_day=date(2024, 3, 2))
    tap_field(dialog.form.birth_date)
    assert not any(face.startswith("Today") for face in faces(dialog))
    press(dialog, "Friday\n1 Mar")
    assert dialog.value().born_iso == "2024-03-01"


def test_the_form_fits_with_corrections_and_a_problem(open_form):
    dialog = open_form([(0.0, Patient("First")), (60.0, Patient("Second"))])
    tap_field(dialog.form.gestation)
    press(dialog, "+2")
    press(dialog, "Save")
    assert dialog.problem.isVisible() and dialog.corrections.isVisible()
    assert_suits_a_finger(dialog)
