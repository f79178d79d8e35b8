"""Keeps the further trends up to date, and reads their values at a moment."""

from collections.abc import Hashable

import numpy as np

from neocfm.app.engine.series_job import SeriesJob
from neocfm.app.findings.event_numbers import number
from neocfm.app.review.baby import Baby
from neocfm.app.review.extra_trends import NEED_SPECTRA, Curve, Curves, Extra, clean_spectra
from neocfm.app.review.growing_curves import GrowingCurves
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.time_base import TimeBase
from neocfm.app.review.trend_jobs import TrendJobs, job_version
from neocfm.app.review.trend_rows import Row
from neocfm.app.trends.spectra import SPECTRUM_STEP_S, Spectral
from neocfm.dsp.arrays import Array
from neocfm.dsp.spectral.welch import BANDS_HZ
from neocfm.text import tr

BAND_SHARES = slice(Spectral.SHARES_PERCENT, Spectral.EDGE_HZ)
_MOST_CURVES_ON_A_CARD = 4
# The newest value stands for a few steps after it, which are still being measured.
_STEPS_AHEAD = 5
_STEPS_IN_A_SHARE = 3


class ShownExtras:
    """Gives the curves and spectra under the aEEG, and the texts of their cards."""

    def __init__(self, trends: TrendJobs, findings: ShownFindings, baby: Baby, time_base: TimeBase) -> None:
        self._trends = trends
        self._findings = findings
        self._baby = baby
        self._time_base = time_base
        self._curves: dict[Extra, Curves] = {}
        self._curves_key: Hashable = None
        self._growing: dict[Extra, GrowingCurves] = {}
        self._growing_revision = trends.revision

    @property
    def version(self) -> Hashable:
        """Changes with anything that a card could say."""
        spectra_job = self._trends.spectra_job
        spectra_version = job_version(spectra_job) if spectra_job else None
        return spectra_version, self._findings.version, self._baby.patient

    def jobs_behind(self, extra: Extra) -> list[SeriesJob]:
        spectra_job = self._trends.spectra_job
        if spectra_job and extra in NEED_SPECTRA:
            return [self._findings.job, spectra_job]
        return [self._findings.job]

    def curves(self, extra: Extra) -> Curves:
        spectra_job = self._trends.spectra_job
        spectra_version = spectra_job.series.version if spectra_job else None
        key = (self._trends.revision, self._findings.job.version, spectra_version, self._baby.patient)
        if key != self._curves_key:
            self._curves_key = key
            self._curves = {}
        if extra not in self._curves:
            self._curves[extra] = self._compute_curves(extra)
        return self._curves[extra]

    def curve_texts(self, extra: Extra, time_s: float) -> list[tuple[Curve, str]]:
        curves = self.curves(extra)
        step = int(time_s / curves.step_s)
        return [
            (curve, f"{curve.name}  {number(_value_at(curve, step), curves.unit)}")
            for curve in curves.curves[:_MOST_CURVES_ON_A_CARD]
        ]

    def mean_spectra(self, row: Row, quantities: slice, steps: Array) -> Array:
        """The mean over the last axis of `steps`, leaving out what is unknown or artefact."""
        spectra_job = self._trends.spectra_job
        assert spectra_job
        values = clean_spectra(spectra_job.series.values, self._findings.current, row, quantities, steps.ravel())
        grouped = values.reshape(len(values), *steps.shape)
        counts = np.isfinite(grouped).sum(axis=-1)
        means: Array = np.nan_to_num(grouped).sum(axis=-1) / np.where(counts, counts, np.nan)
        return means

    def band_share_texts(self, row: Row, time_s: float) -> list[str]:
        """One for each band, from the slowest."""
        steps = int(time_s / SPECTRUM_STEP_S) - np.arange(_STEPS_IN_A_SHARE)
        texts = []
        for name, percent in zip(BANDS_HZ, self.mean_spectra(row, BAND_SHARES, steps), strict=True):
            share = f"{percent:.0f} %" if np.isfinite(percent) else "–"
            texts.append(f"{tr(name)}  {share}")
        return texts

    def _compute_curves(self, extra: Extra) -> Curves:
        if self._trends.revision != self._growing_revision:
            self._growing_revision = self._trends.revision
            self._growing = {}
        if extra not in self._growing:
            spectra_job = self._trends.spectra_job
            self._growing[extra] = GrowingCurves(extra, self._trends.rows, spectra_job.series if spectra_job else None)
        weeks = self._baby.postmenstrual_weeks(self._time_base.span_s)
        return self._growing[extra].of(self._findings.current, weeks)


def _value_at(curve: Curve, step: int) -> float:
    length = len(curve.values)
    if length == 0 or step >= length + _STEPS_AHEAD:
        return np.nan
    return float(curve.values[min(step, length - 1)])
