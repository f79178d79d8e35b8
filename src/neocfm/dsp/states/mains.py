"""When mains hum matters. The trend's filter takes it out, so by itself it hides no state."""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.states.measures import clipped_share

# From here up the filter lets enough through to lift a flat trace, and the electrode is as good as loose.
OVERWHELMING_UV = 260.0
# Hum that comes or goes at once makes the filter ring, which would pass for a burst.
SUDDEN_CHANGE_UV = 50.0
_STUCK_WITHIN_UV = 0.02


def clipped_share_despite_hum(signals_uv: Array) -> Array:
    """As `clipped_share`. Hum has few samples to a wave, so one of them can come near its peak time after time."""
    share = clipped_share(signals_uv)
    suspect = share > 0.1
    if not suspect.any():
        return share
    steps_uv = signals_uv[suspect]
    hums = np.diff(steps_uv).std(axis=1) > 0.8 * steps_uv.std(axis=1)
    at_top = steps_uv >= steps_uv.max(axis=1, keepdims=True) - _STUCK_WITHIN_UV
    at_bottom = steps_uv <= steps_uv.min(axis=1, keepdims=True) + _STUCK_WITHIN_UV
    share[suspect] = np.where(hums, (at_top | at_bottom).mean(axis=1), share[suspect])
    return share
