"""Which of a file's signals are EEG that can be trusted, and with what reservations."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

from neocfm.app.recordings.bandwidth import narrow_filter_caveat, rate_caveats
from neocfm.app.recordings.edf.header import SignalHeader
from neocfm.app.recordings.edf.prefilter import is_narrow
from neocfm.app.recordings.edf.units import microvolts_per_unit as microvolts_per_unit
from neocfm.app.recordings.labels import Lead, parse_leads, side_named
from neocfm.app.recordings.recording import Signal
from neocfm.dsp.electrodes import Side, side_of


def describe_signals(headers: Sequence[SignalHeader], record_s: Fraction) -> tuple[tuple[Signal, ...], list[str]]:
    """The signals, and a warning for each one that looks like EEG but cannot be used."""
    signals: list[Signal] = []
    warnings = []
    seen: set[Lead] = set()
    for header, lead in zip(headers, parse_leads([header.label for header in headers]), strict=True):
        rate_hz = header.samples_per_record / record_s
        if lead and (problem := _problem(header, lead)):
            if names_eeg(header.label, lead) or microvolts_per_unit(header.unit):
                warnings.append(f"The signal {header.label!r} {problem}, and is not used.")
            lead = None
        if lead in seen:
            warnings.append(f"The label {header.label!r} occurs more than once; montages use the first.")
            lead = Lead(f"{lead.name} #{len(signals) + 1}", placed=False)
        if lead:
            seen.add(lead)
            warnings += _side_conflicts(header.label, lead)
        caveats = _caveats(header, rate_hz) if lead else ()
        signals.append(Signal(header.label, rate_hz, header.unit, lead, caveats, bool(header.size_doubt)))
    return tuple(signals), warnings


def names_eeg(label: str, lead: Lead) -> bool:
    """Whether a label says that its signal is EEG. Others only fail to say that it is not."""
    return lead.placed or lead.side is not Side.NEITHER or bool(re.search("EEG|CROSS", label, re.IGNORECASE))


def problem_apart_from_unit(header: SignalHeader, lead: Lead) -> str:
    if not header.samples_per_record:
        return "has no samples"
    if (
        not math.isfinite(header.gain + header.offset)
        or not 1e-15 < abs(header.gain) < 1e9
        or abs(header.offset) > 1e12
        or not header.range_fits
    ):
        return "has a broken range"
    if header.size_doubt:
        return header.size_doubt
    if not lead.placed and re.search(r"ECG|EKG|RESP|THERM", header.transducer, re.IGNORECASE):
        return f"comes from a sensor that is not for EEG ({header.transducer})"
    return ""


def _problem(header: SignalHeader, lead: Lead) -> str:
    if problem := problem_apart_from_unit(header, lead):
        return problem
    return "" if microvolts_per_unit(header.unit) else f"has the unknown unit {header.unit!r}"


def _side_conflicts(label: str, lead: Lead) -> list[str]:
    sides = {side_named(label), side_of(lead.active, lead.reference)}
    if not lead.placed or sides != {Side.LEFT, Side.RIGHT}:
        return []
    return [f"The label {label!r} names one side and electrodes of the other; the electrodes decide."]


def _caveats(header: SignalHeader, rate_hz: Fraction) -> tuple[str, ...]:
    caveats = list(rate_caveats(float(rate_hz)))
    if is_narrow(header.prefilter):
        caveats.append(narrow_filter_caveat(header.prefilter))
    if header.doubtful_limits:
        low, high = header.physical_range
        caveats.append(
            f"A comma in the EEG's range may mark thousands or decimals. The range is read as {low:g} to {high:g} "
            f"{header.unit}; if that is wrong, amplitudes are wrong by a factor of 1000."
        )
    if header.is_unsigned:
        caveats.append("The EEG's digital range is beyond that of signed samples, so they are read as unsigned.")
    return tuple(caveats)
