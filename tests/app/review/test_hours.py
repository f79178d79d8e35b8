import numpy as np
import pytest

from neocfm.app.review.hours import _title
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.steps import STEPS_PER_MINUTE

SEIZURE = len(Pattern)


def labels_of(*spells):
    return np.concatenate([np.full(round(minutes * STEPS_PER_MINUTE), label) for label, minutes in spells])


def codes_of(*spells, is_last=False):
    return [spell.code for spell in _title(labels_of(*spells), is_last)]


@pytest.mark.parametrize(("minutes", "codes"), [(0.2, ["CNV", "SZ"]), (4, ["CNV", "SZ"]), (58, ["SZ"])])
def test_an_hour_with_any_seizure_is_not_just_normal(minutes, codes):
    assert codes_of((Pattern.CNV, 60 - minutes), (SEIZURE, minutes)) == codes


def test_a_brief_seizure_does_not_last_no_minutes():
    _, seizure = _title(labels_of((Pattern.CNV, 59), (SEIZURE, 0.2)))
    assert seizure.texts[0] == "Seizure <1 min"


def test_a_short_collapse_is_named():
    assert codes_of((Pattern.CNV, 14), (Pattern.DNV, 1), (Pattern.FT, 3), (Pattern.CNV, 9)) == ["CNV", "FT"]
    assert codes_of((Pattern.CNV, 50), (Pattern.CLV, 0.6), (Pattern.FT, 0.6)) == ["CNV", "FT"]


def test_a_collapse_and_a_seizure_are_both_named():
    assert codes_of((Pattern.CNV, 35), (SEIZURE, 5), (Pattern.FT, 11)) == ["CNV", "SZ", "FT"]
    assert codes_of((Pattern.CNV, 15), (SEIZURE, 40), (Pattern.FT, 3)) == ["SZ", "FT"]


@pytest.mark.parametrize("pattern", [Pattern.DNV, Pattern.FT])
def test_a_worse_pattern_at_the_very_end_is_named_however_brief(pattern):
    spells = ((Pattern.CNV, 20), (pattern, 0.2), (Pattern.NONE, 0.1))
    assert codes_of(*spells, is_last=True) == ["CNV", pattern.name]
    assert codes_of(*spells) == ["CNV"]
