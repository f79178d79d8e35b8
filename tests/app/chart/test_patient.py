from datetime import datetime

import pytest

from neocfm.app.chart.patient import Patient
from neocfm.errors import CfmError

BABY = Patient("Example", "17", datetime(2024, 3, 2, 8, 0), 39 * 7 + 6)


@pytest.mark.parametrize(
    ("patient", "moment", "text"),
    [
        (BABY, datetime(2024, 3, 2, 22, 10), "39+6 wk, 14 h of life"),
        (BABY, datetime(2024, 3, 3, 8, 0), "40+0 wk, 24 h of life"),
        (BABY, datetime(2024, 3, 16, 9, 0), "41+6 wk, day 15 of life"),
        (Patient(gestation_days=196), datetime(2024, 3, 2), "born at 28+0 wk"),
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
