from datetime import datetime

import pytest

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.patient import Patient, patient_of
from neocfm.app.findings.age import Age
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.opening import open_recording
from neocfm.errors import CfmError
from tests.support.edf_files import sines, write_edf

BABY = Patient("Example", "17", datetime(2024, 3, 2, 8, 0), 39 * 7 + 6)
DATE_ONLY = Patient(born=datetime(2024, 3, 2), gestation_days=196, birth_time_known=False)


@pytest.mark.parametrize(
    ("patient", "moment", "text"),
    [
        (BABY, datetime(2024, 3, 2, 22, 10), "39+6 wk, 14 h of life"),
        (BABY, datetime(2024, 3, 3, 8, 0), "40+0 wk, 24 h of life"),
        (BABY, datetime(2024, 3, 16, 9, 0), "41+6 wk, day 15 of life"),
        (Patient(gestation_days=196), datetime(2024, 3, 2), "born at 28+0 wk, age unknown"),
        (DATE_ONLY, datetime(2024, 3, 3, 9, 0), "28+1 wk, born 2 Mar, time unknown"),
        (Patient(), None, ""),
    ],
)
def test_age(patient, moment, text):
    assert patient.age_text(moment) == text


@pytest.mark.parametrize(
    ("patient", "cause"),
    [(BABY, "before the recording"), (Patient(weight_g=3), "weight is 3 g"), (Patient(gestation_days=39), "5 weeks")],
)
def test_impossible_details_are_refused(patient, cause):
    with pytest.raises(CfmError, match=cause):
        patient.check(datetime(2024, 3, 1))


def test_a_date_of_birth_alone_gives_weeks_but_no_hours_of_life():
    age = Age(Clock(datetime(2024, 3, 2, 21, 30)), DATE_ONLY)
    assert (int(age.weeks_at(0)), age.hours_of_life_at(0)) == (28, None)
    assert dict(DATE_ONLY.rows())["Born"] == "2024-03-02 (time unknown)"


@pytest.mark.parametrize(("born", "time_known"), [("2024-03-02T00:00", True), ("2024-03-02", False)])
def test_a_birth_at_midnight_is_kept_apart_from_one_without_a_time(born, time_known):
    patient = Patient.from_plain({"name": "Example", "born": born})
    assert (patient.born, patient.birth_time_known) == (datetime(2024, 3, 2), time_known)
    assert patient.plain()["born"] == born


@pytest.mark.parametrize(("written", "born"), [("01-MAR-2024", "2024-03-01"), ("01-JAN-1900", None), ("X", None)])
def test_the_birth_date_of_a_header_is_offered_if_it_suits_a_baby(tmp_path, written, born):
    recording = open_recording(write_edf(tmp_path / "a.edf", sines(["C3"]), notes={}, patient=f"17 F {written} Ada"))
    assert patient_of(recording, open_journal(recording)).born_iso == born
