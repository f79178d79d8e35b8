import numpy as np
import pytest

from neocfm.dsp.states.very_high import is_very_high, very_high_steps
from neocfm.dsp.steps import STEPS_PER_MINUTE


@pytest.mark.parametrize(
    ("margins_uv", "expected"),
    [
        ((9, 25), False),
        ((23, 43), False),
        ((4, 150), False),
        ((26, 40), True),
        ((23, 125), True),
        ((np.nan,) * 2, False),
    ],
)
def test_which_margins_are_very_high(margins_uv, expected):
    assert is_very_high(*margins_uv) == expected


def test_margins_that_hover_stay_very_high_and_a_real_fall_ends_it_at_once():
    lower_uv = np.repeat([23.0, 26, 23, 23, 26, 23, 9], 2 * STEPS_PER_MINUTE)
    steps = very_high_steps(lower_uv, lower_uv + 15)
    assert steps[:: 2 * STEPS_PER_MINUTE].tolist() == [False, True, True, True, True, True, False]
