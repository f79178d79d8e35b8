"""Which of a source's inputs are EEG that can be trusted, and in what unit."""

import math
from collections.abc import Collection
from fractions import Fraction

from neocfm.app.recordings.bandwidth import is_narrow_band, narrow_filter_caveat, rate_caveats
from neocfm.app.recordings.edf.signals import names_eeg
from neocfm.app.recordings.edf.units import microvolts_per_unit
from neocfm.app.recordings.labels import Lead, parse_leads
from neocfm.app.recordings.recording import Signal
from neocfm.app.recordings.vendors.source import Source
from neocfm.app.recordings.vendors.units import Units


def find_leads(source: Source) -> tuple[dict[int, Lead], list[str]]:
    """The inputs that are EEG by their kind and their label, whatever their unit."""
    leads: dict[int, Lead] = {}
    warnings = []
    has_volts = any(microvolts_per_unit(each.unit) for each in source.inputs)
    parsed = parse_leads([each.label for each in source.inputs])
    for index, (each, lead) in enumerate(zip(source.inputs, parsed, strict=True)):
        if lead is None:
            continue
        if not each.may_be_eeg:
            if lead.placed:
                warnings.append(f"The signal {each.label!r} is not stored as EEG, and is not used.")
        elif lead in leads.values():
            warnings.append(f"The label {each.label!r} occurs more than once; montages use the first.")
            leads[index] = Lead(f"{lead.name} #{index + 1}", placed=False)
        elif names_eeg(each.label, lead) or microvolts_per_unit(each.unit) or not has_volts:
            leads[index] = lead
    return leads, warnings


def describe_inputs(
    source: Source, rate_hz: Fraction, leads: dict[int, Lead], units: Units, empty: Collection[int]
) -> tuple[tuple[Signal, ...], list[str]]:
    """The signals, and a warning for each lead that cannot be used."""
    signals = []
    warnings = []
    caveats = _caveats(source, rate_hz)
    for index, each in enumerate(source.inputs):
        lead = leads.get(index)
        unit = units.texts[index]
        withheld = index in units.withheld
        if lead and (problem := _problem(unit, index in empty, withheld)):
            warnings.append(f"The signal {each.label!r} {problem}, and is not used.")
            lead = None
        signals.append(Signal(each.label, rate_hz, unit, lead, (*caveats, *each.caveats) if lead else (), withheld))
    return tuple(signals), warnings


def _problem(unit: str, is_empty: bool, is_withheld: bool) -> str:
    if is_withheld:
        return "would read as a flat brain if its header is wrong"
    if is_empty:
        return "holds no numbers"
    return "" if microvolts_per_unit(unit) else "has no known unit"


def _caveats(source: Source, rate_hz: Fraction) -> tuple[str, ...]:
    if too_slow := rate_caveats(float(rate_hz)):
        return too_slow
    high_pass_hz = source.raw.info["highpass"]
    low_pass_hz = source.raw.info["lowpass"]
    if is_narrow_band(high_pass_hz, low_pass_hz if low_pass_hz > 0 else math.inf):
        return (narrow_filter_caveat(f"{high_pass_hz:g} to {low_pass_hz:g} Hz"),)
    return ()
