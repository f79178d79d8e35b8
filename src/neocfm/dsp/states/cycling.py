"""Sleep-wake cycling: the band widens in quiet sleep and narrows again, about once an hour."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from neocfm.dsp.arrays import Array

WINDOW_MIN = 240
_FEWEST_MIN = 120
_SUPPRESSED_SHARE = 0.15
_SMOOTHING_MIN = 9
_SHORTEST_PHASE_MIN = 10
_LONGEST_PHASE_MIN = 120
# Quiet sleep lasts about half of this. A band that stays wide for longer has changed for another reason.
_LONGEST_WIDE_MIN = 60
# By what factor the ratio of the margins must swing.
_IMMATURE_SWING, _DEVELOPED_SWING = 1.3, 1.6


class Cycling(StrEnum):
    UNKNOWN = "unknown"
    NONE = "none"
    IMMATURE = "immature"
    DEVELOPED = "developed"


@dataclass(frozen=True)
class CyclingResult:
    grade: Cycling
    period_min: float | None = None


def grade_cycling(lower_uv: Array, upper_uv: Array, suppressed: Array) -> CyclingResult:
    """One value a minute for up to the last four hours, with NaN where unknown."""
    known = np.isfinite(lower_uv)
    if known.sum() < _FEWEST_MIN:
        return CyclingResult(Cycling.UNKNOWN)
    # Suppression coming and going widens and narrows the band too, but that is no sleep. Only what follows it counts.
    if max(suppressed[known].mean(), suppressed[known][-60:].mean()) > _SUPPRESSED_SHARE:
        since = np.flatnonzero(suppressed & known)[-1] + 1
        if known[since:].sum() < _FEWEST_MIN:
            return CyclingResult(Cycling.NONE)
        return grade_cycling(lower_uv[since:], upper_uv[since:], suppressed[since:])
    minutes = np.arange(len(known))
    width = np.interp(minutes, minutes[known], np.log((upper_uv[known] + 0.1) / (lower_uv[known] + 0.1)))
    smooth = np.median(np.lib.stride_tricks.sliding_window_view(width, _SMOOTHING_MIN), axis=1)
    narrow, wide = np.percentile(smooth, [15, 85])
    phases_min, goes_on = _phases(smooth, narrow, wide)
    swing = np.exp(wide - narrow)
    regular = (phases_min >= _SHORTEST_PHASE_MIN) & (phases_min <= _LONGEST_PHASE_MIN)
    # Random wandering has no more swing over ten minutes than from one minute to the next.
    distinct = wide - narrow > 4 * np.median(np.abs(width[2:] - width[:-2]))
    if swing < _IMMATURE_SWING or regular.sum() < 2 or not distinct or not goes_on:
        return CyclingResult(Cycling.NONE)
    developed = swing >= _DEVELOPED_SWING and regular.all()
    return CyclingResult(Cycling.DEVELOPED if developed else Cycling.IMMATURE, float(2 * phases_min[regular].mean()))


def _phases(width: Array, narrow: float, wide: float) -> tuple[Array, bool]:
    """The minutes between successive changes from narrow to wide or back, and whether the next can still come."""
    third = (wide - narrow) / 3
    decided = np.flatnonzero((width < narrow + third) | (width > wide - third))
    is_wide = width[decided] > narrow + third
    changes = decided[1:][is_wide[1:] != is_wide[:-1]]
    goes_on = changes.size and len(width) - changes[-1] <= (_LONGEST_WIDE_MIN if is_wide[-1] else _LONGEST_PHASE_MIN)
    return np.diff(changes), bool(goes_on)
