"""Random excerpts of traces, played a little faster or slower."""

import numpy as np
from scipy.signal import resample_poly

from neocfm.dsp.seizure.band import BAND_STEP_SAMPLES
from neocfm.dsp.seizure.network import POOLED_STEPS, REACH_STEPS
from neocfm.dsp.seizure.views import LEVELLING_STEPS

EXCERPT_STEPS = LEVELLING_STEPS + REACH_STEPS + POOLED_STEPS
EXCERPT_SAMPLES = EXCERPT_STEPS * BAND_STEP_SAMPLES
# The first step that the detector scores.
FIRST_STEP = 5
# Finer samples, between which a straight line is good enough.
_FINENESS = 3
_LEAD_IN_SAMPLES = 8 * BAND_STEP_SAMPLES


def log_uniform(random, low, high, shape):
    return low * (high / low) ** random.random(shape)


class Pool:
    """An excerpt ends with a step of a row, and its `chances` say which. A short row is mirrored before its start."""

    def __init__(self, bands_uv, stretch, first_step=FIRST_STEP):
        self._stretch, self._first_step = stretch, first_step
        fine, ends, length = [], [], 0
        for band_uv in bands_uv:
            row_count, step_count, _ = band_uv.shape
            lead_in = _LEAD_IN_SAMPLES * (first_step < EXCERPT_STEPS)
            padded_uv = np.pad(band_uv.reshape(row_count, -1), ((0, 0), (lead_in, 4)), "reflect")
            fine.append(resample_poly(padded_uv, _FINENESS, 1, axis=1).astype(np.float32))
            last_samples = lead_in + np.arange(first_step + 1, step_count + 1) * BAND_STEP_SAMPLES - 1
            row_starts = length + np.arange(row_count)[:, np.newaxis] * fine[-1].shape[1]
            ends.append((row_starts + _FINENESS * last_samples).ravel())
            length += fine[-1].size
        self._fine_uv = np.concatenate([each.ravel() for each in fine])
        self._ends = np.concatenate(ends)
        self._chance_sums = np.arange(1, len(self._ends) + 1, dtype=float)

    def set_chances(self, chances):
        """An array of the shape (rows, steps) for each band."""
        self._chance_sums = np.cumsum(np.concatenate([each[:, self._first_step :].ravel() for each in chances]))

    def draw(self, random, count):
        chosen = np.searchsorted(self._chance_sums, random.random(count) * self._chance_sums[-1])
        ends = self._ends[chosen] - random.random(count) * _FINENESS * BAND_STEP_SAMPLES / 2
        speeds = log_uniform(random, 1 / self._stretch, self._stretch, (count, 1))
        places = ends[:, np.newaxis] - _FINENESS * speeds * np.arange(EXCERPT_SAMPLES)[::-1]
        whole = places.astype(np.intp)
        before_uv, after_uv = self._fine_uv[whole], self._fine_uv[whole + 1]
        excerpts_uv = before_uv + (after_uv - before_uv) * (places - whole).astype(np.float32)
        return excerpts_uv * random.choice(np.float32([-1, 1]), (count, 1))
