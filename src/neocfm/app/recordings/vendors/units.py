"""Settles the unit of each EEG signal, by the rules that hold for EDF."""

import math
from dataclasses import dataclass

import numpy as np

from neocfm.app.recordings.edf.sizes import may_pass_for_flat
from neocfm.app.recordings.edf.units import microvolts_per_unit
from neocfm.app.recordings.recording import UNIT_ADVICE
from neocfm.app.recordings.vendors.samples import Samples
from neocfm.app.recordings.vendors.source import Source
from neocfm.errors import CfmError

_PROBES = 16
_PROBE_S = 2
# As standard deviations. An amplifier's own noise is above the first, and no brain keeps up the second.
_POSSIBLE_UV = (0.2, 1000.0)
_MOST_NAMED = 4


@dataclass(frozen=True)
class Units:
    """The unit that holds for each input, and why that of the EEG is in doubt."""

    texts: list[str]
    doubt: str
    warnings: list[str]
    # The inputs that would read as a flat brain if their unit is wrong.
    withheld: list[int]


def settle_units(source: Source, samples: Samples, eeg: list[int], chosen: str) -> Units:
    """`chosen` is the user's word, or empty. Signals of one unit are judged together."""
    if chosen and not microvolts_per_unit(chosen):
        raise CfmError(f"The unit is {chosen!r}; it must be uV, mV or V.")
    texts = [each.unit for each in source.inputs]
    warnings = []
    doubts = []
    withheld = []
    for unit in dict.fromkeys([texts[index] for index in eeg]):
        group = [index for index in eeg if source.inputs[index].unit == unit]
        size = _size_of(source, samples, group)
        subject = f"The EEG of {_names(source, group)}"
        settled = _better_unit(size, unit, chosen)
        if settled != unit:
            warnings.append(f"{subject} is read in {chosen}, as you said.")
        elif chosen and microvolts_per_unit(chosen) != microvolts_per_unit(unit):
            warnings.append(f"{subject} keeps its own unit; in {chosen} its size is impossible.")
        if fault := _fault(size, settled):
            doubts.append(f"{subject} {fault}.")
            if may_pass_for_flat(size * (microvolts_per_unit(settled) or math.nan)):
                withheld += group
        for index in group:
            texts[index] = settled
    if chosen:
        return Units(texts, "", [*warnings, *doubts], withheld)
    return Units(texts, " ".join(doubts), [f"{doubt} {UNIT_ADVICE}" for doubt in doubts], withheld)


def _better_unit(size: float, own: str, chosen: str) -> str:
    """A file keeps its own unit where that is possible and the user's is not, as in a cohort of mixed files."""
    if not chosen or microvolts_per_unit(chosen) == microvolts_per_unit(own):
        return own
    return chosen if _fault(size, own) or not _fault(size, chosen) else own


def _fault(size: float, unit: str) -> str:
    factor = microvolts_per_unit(unit)
    if not factor:
        return f"has the unknown unit {unit!r}" if unit else "has no unit"
    size_uv = size * factor
    if size_uv < _POSSIBLE_UV[0] or size_uv > _POSSIBLE_UV[1]:
        return f"has a size of {size_uv:.2g} µV, impossible for EEG, so its unit {unit!r} may be wrong"
    return ""


def _size_of(source: Source, samples: Samples, signals: list[int]) -> float:
    """The usual standard deviation of the file's own numbers. NaN for constants, which are flat in any unit."""
    length = min(math.ceil(_PROBE_S * source.rate_hz), source.sample_count)
    firsts = np.unique(np.linspace(0, source.sample_count - length, _PROBES).astype(int)).tolist()
    rows = np.concatenate([samples.read(signals, first, first + length) for first in firsts])
    whole = rows[np.isfinite(rows).all(axis=1)]
    moving = whole[np.ptp(whole, axis=1) > 0]
    return float(np.median(moving.std(axis=1))) if len(moving) else math.nan


def _names(source: Source, signals: list[int]) -> str:
    names = ", ".join(repr(source.inputs[index].label) for index in signals[:_MOST_NAMED])
    return f"{names} and {len(signals) - _MOST_NAMED} more" if len(signals) > _MOST_NAMED else names
