"""Which of a file's signals are EEG that can be trusted, and with what reservations."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

from neocfm.app.recordings.edf.header import SignalHeader
from neocfm.app.recordings.labels import Lead, parse_leads
from neocfm.app.recordings.recording import Signal

_MICROVOLTS_PER_UNIT = {"v": 1e6, "mv": 1e3, "uv": 1.0, "µv": 1.0, "μv": 1.0, "nv": 1e-3}
_UNIT_WORDS = {
    "volt": "v",
    "millivolt": "mv",
    "microvolt": "uv",
    "microv": "uv",
    "uvolt": "uv",
    "mvolt": "mv",
}
_LOWEST_RATE_HZ = 64
_HIGHEST_HIGH_PASS_HZ = 1.6
_LOWEST_LOW_PASS_HZ = 30.0


def microvolts_per_unit(unit: str) -> float | None:
    text = unit.lower().removesuffix("s")
    # The header has room for eight letters, so "microvolt" arrives cut short.
    whole = next((short for word, short in _UNIT_WORDS.items() if text == word[:8]), text)
    return _MICROVOLTS_PER_UNIT.get(whole)


def describe_signals(headers: Sequence[SignalHeader], record_s: Fraction) -> tuple[tuple[Signal, ...], list[str]]:
    """The signals, and a warning for each one that looks like EEG but cannot be used."""
    signals: list[Signal] = []
    warnings = []
    seen: set[Lead] = set()
    for header, lead in zip(headers, parse_leads([header.label for header in headers]), strict=True):
        rate_hz = header.samples_per_record / record_s
        if lead and (problem := _problem(header, lead)):
            if lead.placed or "EEG" in header.label.upper() or microvolts_per_unit(header.unit):
                warnings.append(f"The signal {header.label!r} {problem}, and is not used.")
            lead = None
        if lead in seen:
            warnings.append(f"The label {header.label!r} occurs more than once; montages use the first.")
            lead = Lead(f"{lead.name} #{len(signals) + 1}", placed=False)
        if lead:
            seen.add(lead)
        signals.append(Signal(header.label, rate_hz, header.unit, lead, _caveats(header, rate_hz) if lead else ()))
    return tuple(signals), warnings


def _problem(header: SignalHeader, lead: Lead) -> str:
    if not header.samples_per_record:
        return "has no samples"
    if (
        not math.isfinite(header.gain + header.offset)
        or not 1e-15 < abs(header.gain) < 1e9
        or abs(header.offset) > 1e12
    ):
        return "has a broken range"
    if microvolts_per_unit(header.unit) is None:
        return f"has the unknown unit {header.unit!r}"
    if not lead.placed and re.search(r"ECG|EKG|RESP|THERM", header.transducer, re.IGNORECASE):
        return f"comes from a sensor that is not for EEG ({header.transducer})"
    return ""


def _corner_hz(prefilter: str, names: str) -> float | None:
    match = re.search(rf"(?:{names})\s*[:=]?\s*(\d+(?:[.,]\d+)?)\s*(kHz|s\b)?", prefilter, re.IGNORECASE)
    value = float(match[1].replace(",", ".")) if match else 0.0
    if not match or not value:
        return None
    unit = (match[2] or "").lower()
    return 1 / (2 * math.pi * value) if unit == "s" else value * (1000 if unit else 1)


def _caveats(header: SignalHeader, rate_hz: Fraction) -> tuple[str, ...]:
    caveats = []
    if rate_hz < _LOWEST_RATE_HZ:
        caveats.append(f"The sample rate of {float(rate_hz):g} Hz is too low for the trend, which may read low.")
    high_pass_hz = _corner_hz(header.prefilter, "HPF?|High.?pass")
    low_pass_hz = _corner_hz(header.prefilter, "LPF?|Low.?pass")
    if (high_pass_hz or 0) > _HIGHEST_HIGH_PASS_HZ or (low_pass_hz or math.inf) < _LOWEST_LOW_PASS_HZ:
        caveats.append(f"The EEG was recorded through a narrow filter ({header.prefilter}), so the trend may read low.")
    return tuple(caveats)
