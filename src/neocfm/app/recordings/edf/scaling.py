"""Settles the unit of each EEG signal. A wrong one would make a healthy brain flat, or a flat one healthy."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median

from neocfm.app.recordings.edf.conventions import own_remarks
from neocfm.app.recordings.edf.extents import measure_extents
from neocfm.app.recordings.edf.header import SignalHeader
from neocfm.app.recordings.edf.numbers import NARROWEST_AMPLIFIER_UV
from neocfm.app.recordings.edf.range_doubts import lopsided_doubts, overflow_doubts
from neocfm.app.recordings.edf.records import Records
from neocfm.app.recordings.edf.signals import names_eeg, problem_apart_from_unit
from neocfm.app.recordings.edf.sizes import may_pass_for_flat, measure_sizes
from neocfm.app.recordings.edf.units import microvolts_per_unit
from neocfm.app.recordings.labels import Lead, parse_leads
from neocfm.app.recordings.recording import UNIT_ADVICE
from neocfm.errors import CfmError

# As standard deviations. An amplifier's own noise is above the first, and no brain keeps up the second.
_SMALLEST_UV = 0.2
_LARGEST_UV = 1000.0
# A whole range below this could hold no EEG but a flat one.
_NARROWEST_SPAN_UV = 10.0
_LEEWAY = 5.0
# Of the range. Only a wave that leaps from limit to limit has such a standard deviation.
_SQUARE_WAVE_SHARE = 0.45
_MOST_NAMED = 4


@dataclass(frozen=True)
class Scaling:
    """`headers` are those of all signals but annotations, with the units that hold."""

    headers: list[SignalHeader]
    doubt: str
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Group:
    """Signals with one unit and range. They are judged together, since one dead electrode says nothing of the unit."""

    indices: tuple[int, ...]
    header: SignalHeader
    steps: float
    # Among sound signals, an odd one is more likely a bad electrode than a wrong unit.
    among_sound: bool = False
    # Our own exports fit each range to its signal, however flat.
    range_is_fitted: bool = False
    # The samples show that the range was not chosen to fit them, so it should be an amplifier's.
    range_is_fixed: bool = False
    # The peaks just touch the limits, as where another program fitted the range to a flat brain.
    range_is_tight: bool = False

    def in_unit(self, unit: str) -> "_Group":
        return replace(self, header=self.header.in_unit(unit))

    @property
    def size_uv(self) -> float:
        return self.steps * abs(self.header.gain) * (microvolts_per_unit(self.header.unit) or math.nan)

    @property
    def span_uv(self) -> float:
        low, high = self.header.physical_range
        return abs(high - low) * (microvolts_per_unit(self.header.unit) or math.nan)

    @property
    def is_narrow_and_low(self) -> bool:
        """A dead electrode among sound ones is not meant."""
        is_dead_electrode = self.among_sound and self.size_uv < _SMALLEST_UV / _LEEWAY
        return self.span_uv < NARROWEST_AMPLIFIER_UV and may_pass_for_flat(self.size_uv) and not is_dead_electrode

    @property
    def is_withheld(self) -> bool:
        """A warning is not enough where the fault could give a verdict. Too large a size counts as an artefact."""
        is_test_signal = self.size_uv > _SQUARE_WAVE_SHARE * self.span_uv
        is_flat_brain = self.range_is_tight and self.size_uv >= _SMALLEST_UV
        if self.range_is_fitted or is_test_signal or is_flat_brain or not self.fault:
            return False
        return self.is_narrow_and_low if self.among_sound else may_pass_for_flat(self.size_uv)

    @property
    def fault(self) -> str:
        """Completes a sentence about the EEG. Empty if the unit can be right."""
        unit = self.header.unit
        if microvolts_per_unit(unit) is None:
            return f"has the unknown unit {unit!r}" if unit else "has no unit"
        leeway = _LEEWAY if self.among_sound else 1
        if self.size_uv < _SMALLEST_UV / leeway or self.size_uv > _LARGEST_UV * leeway:
            return f"has a size of {self.size_uv:.4g} µV, impossible for EEG, so its unit {unit!r} may be wrong"
        span_uv = self.span_uv
        is_dead_electrode = self.among_sound and math.isnan(self.steps)
        if span_uv < _NARROWEST_SPAN_UV / leeway and not (is_dead_electrode or self.range_is_fitted):
            return f"has a range of {span_uv:.2g} µV, too small for EEG, so its unit {unit!r} may be wrong"
        if self.range_is_fixed and self.is_narrow_and_low:
            return f"has a range of {span_uv:.3g} µV, too small for an amplifier, so that or its unit may be wrong"
        return ""


def settle_scaling(records: Records, unit: str) -> Scaling:
    """`unit` is the user's word, or empty."""
    if unit and microvolts_per_unit(unit) is None:
        raise CfmError(f"The unit is {unit!r}; it must be uV, mV or V.")
    headers = [signal for signal in records.header.signals if not signal.is_annotation]
    indices = _eeg_indices(headers)
    sizes = dict(zip(indices, measure_sizes(records, [headers[index] for index in indices]), strict=True))
    for index, size in sizes.items():
        if size.wraps:
            # The range does not describe the samples, so nothing says how large they are.
            headers[index] = replace(headers[index], digital_range=(math.nan, math.nan))
    possible = {index: headers[index] for index in _possible_leads(headers)}
    is_own_export = own_remarks(records.header.recording) is not None
    doubts = {} if is_own_export else overflow_doubts(records, possible, indices) | lopsided_doubts(possible)
    for index, range_doubt in doubts.items():
        headers[index] = replace(headers[index], size_doubt=range_doubt)
    steps = {index: size.steps for index, size in sizes.items() if not size.wraps and index not in doubts}
    groups = _groups(headers, steps)
    if is_own_export:
        groups = [replace(group, range_is_fitted=True) for group in groups]
    else:
        groups = _with_fixed_ranges(records, headers, groups, unit)
    if unit:
        return _with_unit(headers, groups, unit)
    _withhold(headers, groups)
    doubt = _doubt(headers, groups)
    return Scaling(headers, doubt, (f"{doubt} {UNIT_ADVICE}",) if doubt else ())


def _possible_leads(headers: Sequence[SignalHeader]) -> dict[int, Lead]:
    leads = parse_leads([header.label for header in headers])
    return {
        index: lead for index, lead in enumerate(leads) if lead and not problem_apart_from_unit(headers[index], lead)
    }


def _eeg_indices(headers: Sequence[SignalHeader]) -> list[int]:
    """Those whose labels say that they are EEG, or else all that may be."""
    possible = _possible_leads(headers)
    named = [index for index, lead in possible.items() if names_eeg(headers[index].label, lead)]
    in_volts = [index for index in possible if microvolts_per_unit(headers[index].unit)]
    return named or in_volts or list(possible)


def _groups(headers: Sequence[SignalHeader], steps: Mapping[int, float]) -> list[_Group]:
    members: dict[object, list[int]] = {}
    for index in steps:
        header = headers[index]
        members.setdefault((header.unit, header.physical_range, header.digital_range), []).append(index)
    groups = []
    for indices in members.values():
        moving = [steps[index] for index in indices if not math.isnan(steps[index])]
        groups.append(_Group(tuple(indices), headers[indices[0]], median(moving) if moving else math.nan))
    sound = Counter(group.header.unit for group in groups if not group.fault)
    return [replace(group, among_sound=2 * sound[group.header.unit] > len(groups)) for group in groups]


def _with_fixed_ranges(
    records: Records, headers: Sequence[SignalHeader], groups: Sequence[_Group], unit: str
) -> list[_Group]:
    """Only narrow ranges are searched, since that takes time."""
    narrow = [group for group in groups if group.is_narrow_and_low or group.in_unit(unit).is_narrow_and_low]
    indices = [index for group in narrow for index in group.indices]
    extents = measure_extents(records, [headers[index] for index in indices])
    fixed = {index for index, extent in zip(indices, extents, strict=True) if not extent.is_fitted}
    tight = {index for index, extent in zip(indices, extents, strict=True) if extent.is_fitted and extent.clipped_count}
    return [
        replace(
            group, range_is_fixed=fixed.issuperset(group.indices), range_is_tight=not tight.isdisjoint(group.indices)
        )
        for group in groups
    ]


def _withhold(headers: list[SignalHeader], groups: Sequence[_Group]) -> None:
    for group in groups:
        for index in group.indices if group.is_withheld else ():
            headers[index] = replace(headers[index], size_doubt="would read as a flat brain if its header is wrong")


def _with_unit(headers: list[SignalHeader], groups: Sequence[_Group], unit: str) -> Scaling:
    """A signal keeps its own unit where that is possible and the user's is not, as in a cohort of mixed files."""
    differing = [group for group in groups if microvolts_per_unit(group.header.unit) != microvolts_per_unit(unit)]
    changed = [group for group in differing if group.fault or not group.in_unit(unit).fault]
    kept = [group for group in differing if group not in changed]
    for group in changed:
        for index in group.indices:
            headers[index] = headers[index].in_unit(unit)
    warnings = []
    if changed:
        warnings.append(f"The EEG of {_names(headers, changed)} is read in {unit}, as you said.")
    if kept:
        warnings.append(f"The EEG of {_names(headers, kept)} keeps its own unit; in {unit} its size is impossible.")
    settled = [group.in_unit(unit) if group in changed else group for group in groups]
    _withhold(headers, settled)
    if doubt := _doubt(headers, settled):
        warnings.append(doubt)
    return Scaling(headers, "", tuple(warnings))


def _doubt(headers: Sequence[SignalHeader], groups: Sequence[_Group]) -> str:
    faulty = [group for group in groups if group.fault]
    return f"The EEG of {_names(headers, faulty)} {faulty[0].fault}." if faulty else ""


def _names(headers: Sequence[SignalHeader], groups: Sequence[_Group]) -> str:
    indices = sorted(index for group in groups for index in group.indices)
    names = ", ".join(repr(headers[index].label) for index in indices[:_MOST_NAMED])
    return f"{names} and {len(indices) - _MOST_NAMED} more" if len(indices) > _MOST_NAMED else names
