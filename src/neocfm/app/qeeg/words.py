"""The limits at which the written finding chooses its words. They are conventions, and have not been validated."""

import math
from collections.abc import Iterable, Mapping

from neocfm.app.recordings.channels import side_text
from neocfm.dsp.electrodes import side_of
from neocfm.text import tr

# Each word holds up to and including its limit.
SHARE_PERCENT = {"rare": 10, "occasional": 25, "frequent": 50, "dominant": math.inf}
AMPLITUDE_UV = {
    "delta": {"low": 50, "medium": 100, "high": math.inf},
    "theta": {"low": 40, "medium": 80, "high": math.inf},
    "alpha": {"very low": 20, "low": 40, "medium": 80, "high": math.inf},
    "beta": {"low": 20, "medium": 40, "high": math.inf},
}
ABSENT_UNDER_PERCENT = 1.0
# A rhythm is compared between the sides only where it fills this much of the time on both.
COMPARED_FROM_PERCENT = 15.0
AMPLITUDE_DIFFERS_UNDER = 0.5
ALPHA_DIFFERS_FROM_HZ = 1.0
FOCUS_OVER_OTHER_SIDE = 2.5
FOCUS_OVER_WHOLE_HEAD = 1.3
# The power of a sine of 20 µV from peak to peak. Smaller slow waves are no focus, whatever lies opposite.
FOCUS_FROM_UV2 = 50.0
# Of a pair of neighbours, from 4 Hz up: a sine of about 14 µV from peak to peak.
RHYTHMS_FROM_UV2 = 25.0
SIDE_SUPPRESSED_UNDER_PERCENT = 50.0
TRAIN_COMPLEXES, TRAIN_INTERVAL_S, TRAIN_JITTER = 3, (0.18, 0.8), 0.15
# The pre-selection, for awake adults.
SLOW_ALPHA_UNDER_HZ = 8.5
BORDERLINE_SLOW_PERCENT, ABNORMAL_SLOW_PERCENT = 50.0, 70.0
FAST_LOST_UNDER_PERCENT = 10.0
SLOW_COUNTS_FROM_UV = 50.0
BORDERLINE_TRANSIENTS_PER_MIN = 3.0


def word_for(value: float, limits: Mapping[str, float]) -> str:
    return tr(next(word for word, limit in limits.items() if value <= limit))


def place_text(electrodes: Iterable[str]) -> str:
    """Such as "right temporal (T4, T6)". The first electrode names the region."""
    names = list(electrodes)
    regions = {"F": tr("frontal"), "C": tr("central"), "T": tr("temporal"), "P": tr("parietal"), "O": tr("occipital")}
    region = regions["T"] if names[0] in ("F7", "F8") else regions.get(names[0][0], "")
    return f"{side_text(side_of(*names)).lower()} {region} ({', '.join(names)})".strip()
