"""Samples that are in memory already, as a recording."""

import math
import secrets
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from neocfm.app.recordings.labels import parse_leads
from neocfm.app.recordings.recording import Annotation, Recording, Signal, TimeGap, Timeline, to_sample
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.resample import resampler_for
from neocfm.errors import CfmError, require_within

_MICROVOLTS = {"uV": 1.0, "mV": 1e3, "V": 1e6}
_RATE_LIMITS_HZ = (64, 100_000)
# No amplifier is as quiet as this, so such numbers are in a larger unit.
_LEAST_SPREAD_UV = 0.1
_SAMPLES_TO_JUDGE = 100_000


class ArrayRecording(Recording):
    """`samples` has shape (signals, samples), and is not copied. Where all EEG is NaN, there is a gap."""

    format_name = "array"
    start = None

    def __init__(self, samples: ArrayLike, rate_hz: float, labels: Sequence[str], unit: str = "") -> None:
        require_within("sample rate", rate_hz, _RATE_LIMITS_HZ, "Hz")
        self.path = Path("array")
        # No stored notes can belong to an array.
        self.identity = f"array-{secrets.token_hex(8)}"
        self._samples = _as_table(samples, len(labels))
        self._rate_hz = Fraction(float(rate_hz)).limit_denominator(10_000)
        self._microvolts = _MICROVOLTS[unit or "uV"]
        self.signals = _describe(labels, self._rate_hz, unit or "uV")
        self._runs = self._find_runs()
        if not unit:
            self._require_microvolts()
        edges_s = [0.0, *(self._seconds(edge) for run in self._runs for edge in run)]
        span_s = self._seconds(self._samples.shape[1])
        between = list(pairwise([*edges_s, span_s]))[::2]
        self._timeline = Timeline(
            span_s, tuple(TimeGap(start_s, end_s) for start_s, end_s in between if start_s < end_s)
        )

    def timeline(self) -> Timeline:
        return self._timeline

    def annotation_batches(self) -> Iterator[list[Annotation]]:
        return iter(())

    def read_uv(self, signals: Sequence[int], first: int, end: int) -> Array:
        def fetch(start: int, stop: int) -> Array:
            return self._samples[list(signals), start:stop].astype(np.float64) * self._microvolts

        eeg_uv = np.full((len(signals), end - first), np.nan, np.float32)
        resampler = resampler_for(self._rate_hz, EEG_RATE_HZ)
        for run_first, run_end in self._runs:
            start = max(first, to_sample(self._seconds(run_first)))
            stop = min(end, to_sample(self._seconds(run_end)))
            if start < stop:
                eeg_uv[:, start - first : stop - first] = resampler.read(fetch, (run_first, run_end), start, stop)
        return eeg_uv

    def _seconds(self, sample: int) -> float:
        return round(sample / float(self._rate_hz), 7)

    def _eeg_rows(self) -> Iterator[tuple[str, Array]]:
        return ((signal.label, row) for signal, row in zip(self.signals, self._samples, strict=True) if signal.lead)

    def _find_runs(self) -> list[tuple[int, int]]:
        """The ranges of samples between the gaps."""
        recorded = np.zeros(self._samples.shape[1], bool)
        for _, row in self._eeg_rows():
            recorded |= ~np.isnan(row)
        if not recorded.any():
            raise CfmError("The array holds no EEG: it is all NaN, or no label is one of EEG.")
        for label, row in self._eeg_rows():
            if (wrong := recorded & ~np.isfinite(row)).any():
                raise CfmError(
                    f"{label} is not a finite number at {self._seconds(int(wrong.argmax())):g} s. "
                    "Leave that signal out, or make all signals NaN there, which marks a gap."
                )
        edges = np.flatnonzero(np.diff(recorded, prepend=False, append=False)).tolist()
        return list(pairwise(edges))[::2]

    def _require_microvolts(self) -> None:
        """Volts that are taken for microvolts would read as a flat brain."""
        step = math.ceil(self._samples.shape[1] / _SAMPLES_TO_JUDGE)
        thinned = (row[::step][np.isfinite(row[::step])] for _, row in self._eeg_rows())
        spreads = [np.std(values, dtype=np.float64) for values in thinned if values.size and np.ptp(values)]
        if spreads and np.median(spreads) < _LEAST_SPREAD_UV:
            raise CfmError(
                f"The array varies by only {np.median(spreads):.2g}, too little for EEG in microvolts. "
                'Say which unit it has: unit="V", "mV" or "uV".'
            )


def _as_table(samples: ArrayLike, label_count: int) -> Array:
    try:
        table = np.atleast_2d(np.asanyarray(samples))
    except ValueError as error:
        raise CfmError("The signals of an array must all have the same length.") from error
    if table.dtype.kind not in "fiu":
        raise CfmError(f"The array must hold real numbers, not {table.dtype}.")
    if table.ndim != 2 or len(table) != label_count or not table.size:
        advice = " Transpose it." if table.ndim == 2 and table.shape[1] == label_count else ""
        raise CfmError(
            f"The array has shape {table.shape}, but needs ({label_count}, samples), a row for each label.{advice}"
        )
    return np.ma.filled(table.astype(float), np.nan) if np.ma.is_masked(table) else np.asarray(table)


def _describe(labels: Sequence[str], rate_hz: Fraction, unit: str) -> tuple[Signal, ...]:
    leads = parse_leads(labels)
    for index, lead in enumerate(leads):
        if lead and lead in leads[:index]:
            raise CfmError(f"The labels {labels[leads.index(lead)]!r} and {labels[index]!r} name the same signal.")
    return tuple(Signal(label, rate_hz, unit, lead) for label, lead in zip(labels, leads, strict=True))
