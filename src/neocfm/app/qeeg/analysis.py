"""Runs cordance and the interval-amplitude analysis on a recording."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from itertools import compress

import numpy as np

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.qeeg.montage import HeadMontage
from neocfm.app.qeeg.stretches import Span, allowed_seconds, cleanest_start_s, rhythm_stretches
from neocfm.app.recordings.recording import Recording
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.qeeg.cordance import STRETCH_S, band_powers_uv2
from neocfm.dsp.qeeg.filters import band_passed, without_mains
from neocfm.dsp.qeeg.half_waves import ElectrodeFigures, analyse_electrode
from neocfm.dsp.qeeg.transients import find_transients
from neocfm.errors import CfmError
from neocfm.text import tr

_SAME_TRANSIENT_S = 0.06
# An electrode is flat with under a tenth of the usual amplitude, if that is also under 0.5 µV RMS.
_FLAT_SHARE, _FLAT_UV2 = 0.01, 0.25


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
    """`start_s` begins the 30 s of `cordance`, and is None if there are none. The rest covers `stretches`."""

    montage: HeadMontage
    start_s: float | None
    cordance: Array | None
    stretches: list[Span]
    powers_uv2: Array
    figures: dict[str, ElectrodeFigures]
    spikes: list[Spike]
    notes: list[str]

    def values(self, quantity: Quantity) -> Array | None:
        """Shape (bands, electrodes)."""
        return self.cordance if quantity is Quantity.CORDANCE else from_powers(quantity, self.powers_uv2)

    def mapped(self, quantity: Quantity, values: Array) -> tuple[list[str], Array]:
        """The electrodes that a map shows, and their values. A flat one's relative power is that of noise."""
        kept = ~(_flat(self.powers_uv2) & (quantity is Quantity.RELATIVE))
        return list(compress(self.montage.electrodes, kept)), values[..., kept]


def _flat(powers_uv2: Array) -> Array:
    totals_uv2 = powers_uv2.sum(axis=0)
    flat: Array = totals_uv2 < min(_FLAT_SHARE * np.median(totals_uv2), _FLAT_UV2)
    return flat


def analyse_head(
    recording: Recording,
    start_s: float | None,
    limits: ImpedanceLimits,
    on_progress: Callable[[float], None] = lambda _share: None,
) -> Qeeg:
    """With `start_s`, everything comes from the 30 s from there."""
    montage = HeadMontage(recording)
    allowed, notes = allowed_seconds(montage, limits), list(montage.notes)
    if start_s is None:
        start_s = cleanest_start_s(montage, allowed, on_progress)
    else:
        notes += _keep_only(allowed, recording, start_s)
    stretches = rhythm_stretches(montage, allowed)
    if not stretches:
        raise CfmError(f"{recording.path} has no two seconds here that are free of gaps and artefact.")
    eeg_uv = [without_mains(band_passed(montage.read_uv(*span))) for span in stretches]
    powers_uv2 = np.average(
        [band_powers_uv2(each) for each in eeg_uv], axis=0, weights=[end - first for first, end in stretches]
    )
    if flat := ", ".join(compress(montage.electrodes, _flat(powers_uv2))):
        notes.append(
            tr("Flat, as a reference or a dead lead is, and left out of the relative maps: {names}.", names=flat)
        )
    if montage.missing:
        notes.append(tr("Cordance needs all 19 electrodes; missing: {names}.", names=", ".join(montage.missing)))
    elif start_s is None:
        notes.append(tr("Cordance needs 30 s without a gap or an artefact, and there are none."))
    figures = {
        name: analyse_electrode([each[index] for each in eeg_uv]) for index, name in enumerate(montage.electrodes)
    }
    spikes = [
        spike
        for span, each in zip(stretches, eeg_uv, strict=True)
        for spike in _spikes(montage.electrodes, each, span[0])
    ]
    cordance = None if montage.missing or start_s is None else montage.cordance_at(start_s)
    return Qeeg(montage, start_s, cordance, stretches, powers_uv2, figures, spikes, notes)


def _keep_only(allowed: Array, recording: Recording, start_s: float) -> list[str]:
    timeline, first = recording.timeline(), round(start_s * EEG_RATE_HZ)
    wanted = (first, first + STRETCH_S * EEG_RATE_HZ)
    if timeline.eeg_stretches(*wanted) != [wanted]:
        raise CfmError(
            f"The 30 s from {start_s:g} s are not all recorded EEG; the recording spans {timeline.span_s:g} s."
        )
    allowed[: math.ceil(start_s)] = allowed[int(start_s + STRETCH_S) :] = False
    whole = allowed[math.ceil(start_s) : int(start_s + STRETCH_S)].all()
    return (
        []
        if whole
        else [tr("Part of this stretch is marked as artefact, or has a failed electrode; cordance includes it.")]
    )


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
