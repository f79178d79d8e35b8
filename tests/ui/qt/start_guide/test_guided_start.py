import numpy as np
import pytest
from PySide6.QtCore import Qt

from neocfm.app.chart.patient import Patient, current_patient
from neocfm.app.review.electrodes_page import ElectrodesCheck
from neocfm.app.review.glance import electrodes_glance
from neocfm.errors import CfmError
from neocfm.ui.qt.start_guide.guided_start import GuidedStart, Step
from tests.support.headbox import SineSource, make_study, simulator
from tests.support.touch import assert_suits_a_finger, press_starting, tap_field, tap_text
from tests.support.windows import press, stop_recording, until


def open_guide(window, moment_s, test_sound=lambda: None):
    session = window.session
    parts = (session.time_base, session.contacts, session.montages, session.marks, session.findings)
    check = ElectrodesCheck(session.recording, *parts)
    guide = GuidedStart(
        window, session.baby, lambda: check.page(moment_s(), window.live_link()), window.ask_device, test_sound
    )
    guide.present()
    return guide


@pytest.fixture
def window(review_window, tmp_path):
    return review_window(make_study(tmp_path / "a.cfm", 5), wait=False)


def test_from_the_name_through_a_mended_electrode_to_the_monitor(monitor_window, qtbot):
    source = SineSource(kohm=(3, 3, 3, np.inf))
    sounds = []
    with simulator(source, speed=10) as headbox:
        window = monitor_window(headbox.port)
        guide = open_guide(window, lambda: window.card_moment()[0], lambda: sounds.append(True))
        tap_text(guide, "Test")
        tap_field(guide.form.gestation)
        press(guide, "28")
        press(guide, "Next step ›")
        until(qtbot, lambda: guide.check.findings[0].text() == "✕ Off: right back (P4)")
        assert not guide.next_button.isEnabled()
        assert guide.check.findings[0].width() > 500
        until(qtbot, lambda: window.session.baby.age_hint() == "Enter the birth date")
        source.kohm[3] = 3
        until(qtbot, guide.next_button.isEnabled)
        press(guide, "Next step ›")
        press(guide, "Enter the age")
        press_starting(guide, "Yesterday")
        press(guide, "Next step ›")
        press(guide, "Next step ›")
        press(guide, "Play the alarm sound")
        assert [line.symbol.text() for line in (guide.ready.name, guide.ready.age, guide.ready.electrodes)] == ["✓"] * 3
        press(guide, "Go to the monitor")
        until(qtbot, lambda: window.session.baby.age_hint() == "")
        stop_recording(window)
    assert sounds == [True]
    assert window.session.baby.patient.name == "Test"
    assert "of life" not in window.title.text() + window.subtitle.text()


def test_all_can_be_put_off_and_no_signal_is_not_good(window):
    guide = open_guide(window, lambda: None)
    assert_suits_a_finger(guide)
    press(guide, "Later")
    assert_suits_a_finger(guide)
    assert not guide.next_button.isEnabled()
    assert {word for word, _ in guide.check.head.readings.values()} == {"Not known"}
    press(guide, "Later")
    assert_suits_a_finger(guide)
    assert [line.symbol.text() for line in (guide.ready.name, guide.ready.age, guide.ready.electrodes)] == ["!"] * 3
    press(guide, "Go to the monitor")
    assert not window.session.journal.entries


def test_a_bad_field_costs_no_other_and_waits_to_be_corrected(window):
    guide = open_guide(window, lambda: None)
    tap_field(guide.form.weight)
    tap_text(guide, "34")
    tap_field(guide.form.name)
    tap_text(guide, "T")
    press(guide, "Next step ›")
    assert guide.step is Step.BABY
    assert guide.form.question.text() == "The weight in grams"
    assert_suits_a_finger(guide)
    press(guide, "Later")
    press(guide, "Later")
    assert current_patient(window.session.journal) == Patient("T")
    assert "weight is 34 g" in guide.ready.unsaved.remark.text()
    press(guide, "‹ Back")
    press(guide, "‹ Back")
    tap_text(guide, "00")
    press(guide, "Next step ›")
    assert current_patient(window.session.journal) == Patient("T", weight_g=3400)


def test_closing_saves_and_keeps_what_was_entered_elsewhere(window, qtbot):
    guide = open_guide(window, lambda: None)
    window.session.baby.save(Patient(identifier="A17"))
    until(qtbot, lambda: guide.form.identifier.text() == "A17")
    qtbot.keyClicks(guide.form.name, "Typed")
    qtbot.keyClick(guide.form.name, Qt.Key.Key_Escape)
    assert current_patient(window.session.journal) == Patient("Typed", "A17")


def test_details_that_the_disk_refuses_are_not_ticked(window, monkeypatch):
    def refuse(*_entry):
        raise CfmError("The disk does not answer.")

    guide = open_guide(window, lambda: None)
    tap_text(guide, "T")
    with monkeypatch.context() as patch:
        patch.setattr(window.session.journal, "add", refuse)
        press(guide, "Later")
        press(guide, "Later")
    assert guide.ready.name.symbol.text() == "!"
    assert guide.ready.unsaved.remark.text() == "The disk does not answer."
    press(guide, "Go to the monitor")
    assert current_patient(window.session.journal).name == "T"


class SpoiltSource(SineSource):
    """Every impedance is good, whatever `spoil` does to C4."""

    def __init__(self, spoil):
        super().__init__(peaks_uv=(30, 20, 5, 10), kohm=(3,))
        self.spoil = spoil

    def eeg_uv(self, first, end):
        eeg_uv = super().eeg_uv(first, end)
        if self.spoil:
            eeg_uv[1] = self.spoil(eeg_uv, np.arange(first, end) / 250)
        return eeg_uv


@pytest.mark.parametrize(
    ("spoil", "finding", "card", "marked"),
    [
        (lambda eeg_uv, _: eeg_uv[3], "✕ No signal: right front (C4), right back (P4)", "silent", ["C4", "P4"]),
        (lambda *_: 0, "✕ No signal: right front (C4)", "silent", ["C4"]),
        (
            lambda eeg_uv, times_s: eeg_uv[1] + 400 * np.sin(2 * np.pi * 50 * times_s),
            "! Electrical interference: right front (C4)",
            "noisy",
            ["C4"],
        ),
    ],
    ids=["bridged", "dead", "hum"],
)
def test_a_bad_signal_is_never_called_good_until_it_is_mended(monitor_window, qtbot, spoil, finding, card, marked):
    source = SpoiltSource(spoil)
    with simulator(source, speed=10) as headbox:
        window = monitor_window(headbox.port)
        guide = open_guide(window, lambda: window.card_moment()[0])
        press(guide, "Later")
        until(qtbot, lambda: guide.check.findings[0].text() == finding)
        assert not guide.next_button.isEnabled()
        assert [label for label, (word, _) in guide.check.head.readings.items() if word != "Good"] == marked
        assert electrodes_glance(window.session.contacts, window.card_moment()[0]).word == f"Electrode {card}"
        assert "fine" not in window.electrodes_page().advice
        source.spoil = None
        until(qtbot, guide.next_button.isEnabled)
        guide.close()
        stop_recording(window)
