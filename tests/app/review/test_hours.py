import numpy as np
import pytest

from neocfm.app.review.hours import _title
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.steps import STEPS_PER_MINUTE

SEIZURE = len(Pattern)


@pytest.mark.parametrize(("minutes", "codes"), [(4, ["CNV"]), (6, ["CNV", "SZ"]), (40, ["CNV", "SZ"]), (58, ["SZ"])])
def test_an_hour_with_five_minutes_of_seizure_is_not_just_normal(minutes, codes):
    labels = np.repeat([Pattern.CNV, SEIZURE], np.array([60 - minutes, minutes]) * STEPS_PER_MINUTE)
    assert [spell.code for spell in _title(labels)] == codes
