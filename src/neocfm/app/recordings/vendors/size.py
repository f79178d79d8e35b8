"""Whether EEG is of a size that a head can make. If not, its unit is probably wrong."""

import numpy as np

from neocfm.app.recordings.vendors.runs import Run
from neocfm.app.recordings.vendors.samples import Samples

_PROBES = 9
_PROBE_SAMPLES = 500
# Any amplifier's own noise is above the first, and no scalp gives the second for most of the time.
_PLAUSIBLE_UV = (0.1, 3000.0)


def doubt_about_size(samples: Samples, runs: list[Run], factors_uv: dict[int, float]) -> str:
    """`factors_uv` gives each EEG signal's microvolts per unit. Empty if there is no doubt."""
    if not factors_uv:
        return ""
    factors = np.array(list(factors_uv.values()))
    spreads_uv = np.array([samples.read(list(factors_uv), *probe).std(axis=1) * factors for probe in _probes(runs)])
    # A constant is flat in any unit.
    varying_uv = spreads_uv[spreads_uv > 1e-12]
    if not varying_uv.size:
        return ""
    size_uv = float(np.median(varying_uv))
    if _PLAUSIBLE_UV[0] <= size_uv <= _PLAUSIBLE_UV[1]:
        return ""
    return f"The EEG's size of about {size_uv:.2g} µV is impossible, so its unit may be wrong."


def _probes(runs: list[Run]) -> list[tuple[int, int]]:
    longest = max(runs, key=lambda run: run.end - run.first)
    firsts = np.linspace(longest.first, max(longest.end - _PROBE_SAMPLES, longest.first), _PROBES).astype(int)
    return [(first, min(first + _PROBE_SAMPLES, longest.end)) for first in firsts.tolist()]
