"""Runs cordance and the interval-amplitude analysis on a recording."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from itertools import compress

import numpy as np

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.findings.channel_plan import standard_plan
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import MeasurementMethod
from neocfm.app.findings.summary import Summary
from neocfm.app.findings.whole_recording import find_states
from neocfm.app.qeeg.background import Background, age_of, findings_around
from neocfm.app.qeeg.faults import Faults, find_faults
from neocfm.app.qeeg.montage import HeadMontage
from neocfm.app.qeeg.neighbours import Pair
from neocfm.app.qeeg.stretches import (
    Span,
    allowed_seconds,
    cleanest_start_s,
    gross_swings,
    of_the_last_state,
    pooled_seconds,
    stretches_of,
)
from neocfm.app.recordings.recording import Recording
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.qeeg.cordance import BANDS_HZ, STRETCH_S, band_powers_uv2
from neocfm.dsp.qeeg.filters import band_passed, without_mains
from neocfm.dsp.qeeg.half_waves import ElectrodeFigures, analyse_electrode
from neocfm.dsp.qeeg.transients import find_transients
from neocfm.dsp.states.limits import StateLimits
from neocfm.errors import CfmError
from neocfm.text import tr

_SAME_TRANSIENT_S = 0.06
_USUAL_LIMITS = StateLimits()


class Quantity(StrEnum):
    AMPLITUDE = "amplitude_uv"
    ABSOLUTE = "absolute_power_uv2"
    RELATIVE = "relative_power_percent"
    CORDANCE = "cordance"


def from_powers(quantity: Quantity, powers_uv2: Array) -> Array:
    """Amplitude is the peak-to-peak value of a sine with the band's power."""
    if quantity is Quantity.RELATIVE:
        shares: Array = 100 * powers_uv2 / np.maximum(powers_uv2.sum(axis=0), 1e-30)
        return shares
    return np.sqrt(8 * powers_uv2) if quantity is Quantity.AMPLITUDE else powers_uv2


@dataclass(frozen=True)
class Spike:
    """One transient, with the electrodes that show it, the clearest first."""

    time_s: float
    electrodes: tuple[str, ...]
    with_slow_wave: bool

    @property
    def mark(self) -> Mark:
        text = tr("Spike-wave") if self.with_slow_wave else tr("Steep transient")
        return Mark(self.time_s, MarkKind.TRANSIENT, f"{text} {self.electrodes[0]}", channels=self.electrodes[1:])


@dataclass(frozen=True)
class Qeeg:
    """`start_s` begins the 30 s of `cordance`, and is None if there are none. The rest covers `stretches`.

    An electrode in `left_out` has NaN in the arrays, and is in neither `figures` nor `pair_powers_uv2`.
    `spoilt` says that artefact was pooled, since there was nothing else.
    """

    montage: HeadMontage
    start_s: float | None
    cordance: Array | None
    stretches: list[Span]
    powers_uv2: Array
    pair_powers_uv2: dict[Pair, Array]
    figures: dict[str, ElectrodeFigures]
    spikes: list[Spike]
    notes: list[str]
    background: Background
    left_out: dict[str, str]
    reference: str | None
    spoilt: bool

    @property
    def pooled_s(self) -> int:
        return sum(end - first for first, end in self.stretches)

    @property
    def sound_electrodes(self) -> list[str]:
        """Those with an EEG of their own."""
        return [name for name in self.figures if name != self.reference]

    def values(self, quantity: Quantity) -> Array | None:
        """Shape (bands, electrodes)."""
        return self.cordance if quantity is Quantity.CORDANCE else from_powers(quantity, self.powers_uv2)

    def mapped(self, quantity: Quantity, values: Array) -> tuple[list[str], Array]:
        """The electrodes that a map shows, and their values. The reference's relative power is that of noise."""
        whole = self.values(quantity)
        assert whole is not None
        kept = np.isfinite(whole[0])
        if quantity is Quantity.RELATIVE:
            kept &= [name != self.reference for name in self.montage.electrodes]
        return list(compress(self.montage.electrodes, kept)), values[..., kept]


def analyse_head(
    recording: Recording,
    start_s: float | None,
    limits: ImpedanceLimits,
    on_progress: Callable[[float], None] = lambda _share: None,
    state_limits: StateLimits = _USUAL_LIMITS,
    findings: Findings | None = None,
) -> Qeeg:
    """With `start_s`, everything comes from the 30 s from there.

    `findings` are those of the whole recording, from a caller that has them. They bring their own limits.
    """
    montage = HeadMontage(recording)
    both_limits = (findings.limits if findings else state_limits, limits)
    allowed = allowed_seconds(montage)
    if start_s is None:
        _require_stretches(recording, allowed)
        findings = findings or find_states(recording, standard_plan(recording), both_limits, on_progress)
        whole = Summary(findings, 0, recording.timeline().span_s, age_of(recording))
        preferred = of_the_last_state(allowed, whole)
        start_s = cleanest_start_s(montage, preferred)
        return _analyse(montage, pooled_seconds(allowed, preferred, start_s), start_s, findings, whole, both_limits)
    _keep_only(allowed, recording, start_s)
    method = MeasurementMethod(recording, standard_plan(recording), *both_limits)
    findings = findings or findings_around(method, start_s, start_s + STRETCH_S, on_progress)
    return _analyse(montage, allowed, start_s, findings, None, both_limits)


def _analyse(
    montage: HeadMontage,
    seconds: Array,
    start_s: float | None,
    findings: Findings,
    whole: Summary | None,
    limits: tuple[StateLimits, ImpedanceLimits],
) -> Qeeg:
    """`whole` is None if the user chose the 30 s from `start_s`."""
    offered = _require_stretches(montage.recording, seconds)
    faults = find_faults(montage, offered, limits)
    left_out = faults.left_out
    stretches, spoilt = _without_artefact(montage, seconds, faults)
    chosen_s = start_s if whole is None else None
    period_s = (offered[0][0], offered[-1][1]) if chosen_s is None else (chosen_s, chosen_s + STRETCH_S)
    kept = [name not in left_out for name in montage.electrodes]
    names = tuple(compress(montage.electrodes, kept))
    eeg_uv = [_filtered(montage.read_uv(*span, left_out)[kept]) for span in stretches]
    powers_uv2 = np.full((len(BANDS_HZ), len(kept)), np.nan)
    powers_uv2[:, kept] = _mean_powers_uv2(eeg_uv)
    return Qeeg(
        montage=montage,
        start_s=start_s,
        cordance=None if montage.missing or start_s is None else montage.cordance_at(start_s, left_out),
        stretches=stretches,
        powers_uv2=powers_uv2,
        pair_powers_uv2=_pair_powers_uv2(montage, stretches, left_out),
        figures={name: analyse_electrode([each[index] for each in eeg_uv]) for index, name in enumerate(names)},
        spikes=[spike for span, each in zip(stretches, eeg_uv, strict=True) for spike in _spikes(names, each, span[0])],
        notes=[*montage.notes, *_fault_notes(faults), *_cordance_notes(montage, start_s, stretches)],
        background=Background(findings, stretches, period_s, age_of(montage.recording), whole),
        left_out=left_out,
        reference=faults.reference,
        spoilt=spoilt,
    )


def _require_stretches(recording: Recording, seconds: Array) -> list[Span]:
    if stretches := stretches_of(seconds):
        return stretches
    raise CfmError(f"{recording.path} has no two seconds here that are free of gaps and artefact.")


def _without_artefact(montage: HeadMontage, seconds: Array, faults: Faults) -> tuple[list[Span], bool]:
    """The stretches, and whether they had to keep their artefact."""
    gross = gross_swings(montage, stretches_of(seconds), faults.left_out)
    calm = seconds[: len(gross)] & ~gross
    if clean := stretches_of(calm & ~faults.spoilt):
        return clean, False
    return _require_stretches(montage.recording, calm), True


def _filtered(eeg_uv: Array) -> Array:
    return without_mains(band_passed(eeg_uv))


def _mean_powers_uv2(stretches_uv: list[Array]) -> Array:
    lengths = [each.shape[1] for each in stretches_uv]
    powers_uv2: Array = np.average(list(map(band_powers_uv2, stretches_uv)), axis=0, weights=lengths)
    return powers_uv2


def _pair_powers_uv2(montage: HeadMontage, stretches: list[Span], left_out: dict[str, str]) -> dict[Pair, Array]:
    sound = [left_out.keys().isdisjoint(pair) for pair in montage.pairs]
    if not any(sound):
        return {}
    powers_uv2 = _mean_powers_uv2([_filtered(montage.read_pairs_uv(*span)[sound]) for span in stretches])
    return dict(zip(compress(montage.pairs, sound), powers_uv2.T, strict=True))


def _fault_notes(faults: Faults) -> list[str]:
    if faults.everywhere:
        return [tr("No electrode can be trusted here: {reason}.", reason=faults.everywhere)]
    if faults.reference is None:
        return []
    text = tr("Flat, as a reference or a dead lead is, and left out of the relative maps: {names}.")
    return [text.format(names=faults.reference)]


def _cordance_notes(montage: HeadMontage, start_s: float | None, stretches: list[Span]) -> list[str]:
    if montage.missing:
        return [tr("Cordance needs all 19 electrodes; missing: {names}.", names=", ".join(montage.missing))]
    if start_s is None:
        return [tr("Cordance needs 30 s without a gap or an artefact, and there are none.")]
    if any(first <= math.ceil(start_s) and int(start_s + STRETCH_S) <= end for first, end in stretches):
        return []
    return [tr("Part of this stretch has artefact, or is marked so; cordance includes it.")]


def _keep_only(allowed: Array, recording: Recording, start_s: float) -> None:
    timeline = recording.timeline()
    first = round(start_s * EEG_RATE_HZ)
    wanted = (first, first + STRETCH_S * EEG_RATE_HZ)
    if timeline.eeg_stretches(*wanted) != [wanted]:
        raise CfmError(
            f"The 30 s from {start_s:g} s are not all recorded EEG; the recording spans {timeline.span_s:g} s."
        )
    allowed[: math.ceil(start_s)] = False
    allowed[int(start_s + STRETCH_S) :] = False


def _spikes(electrodes: tuple[str, ...], eeg_uv: Array, start_s: float) -> list[Spike]:
    found = sorted(
        ((each, name) for name, row in zip(electrodes, eeg_uv, strict=True) for each in find_transients(row)),
        key=lambda pair: pair[0].sample,
    )
    spikes = []
    while found:
        together = [pair for pair in found if pair[0].sample - found[0][0].sample <= _SAME_TRANSIENT_S * EEG_RATE_HZ]
        found = found[len(together) :]
        together.sort(key=lambda pair: -pair[0].size_uv)
        clearest = together[0][0]
        spikes.append(
            Spike(start_s + clearest.sample / EEG_RATE_HZ, tuple(name for _, name in together), clearest.with_slow_wave)
        )
    return spikes
