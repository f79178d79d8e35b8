"""Keeps one further trend up to date, without computing days of it for each new step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from neocfm.app.engine.series import Series
from neocfm.app.findings.findings import STEPS_PER_HOUR, Findings
from neocfm.app.review.extra_trends import Curves, Extra, edge_curves, finding_curves
from neocfm.app.review.trend_rows import Row
from neocfm.app.trends.spectra import SPECTRUM_STEP_S
from neocfm.dsp.steps import STEP_S, STEPS_PER_MINUTE

# No curve looks further back than the seizure burden does.
_LOOK_BACK_STEPS = STEPS_PER_HOUR
_STEPS_PER_SPECTRUM = SPECTRUM_STEP_S // STEP_S


class GrowingCurves:
    """Gives a further trend's curves for one job's findings as they come, and keeps them in a series."""

    def __init__(self, extra: Extra, rows: Sequence[Row], spectra: Series | None) -> None:
        self._extra = extra
        self._rows = rows
        self._spectra = spectra if extra is Extra.SPECTRAL_EDGE else None
        self._values: Series | None = None
        self._round = 0
        self._spectra_rewrites = 0
        self._spectra_length = 0

    def of(self, findings: Findings, weeks: float | None) -> Curves:
        changed_step = self._take_changes(findings)
        first_step = max(changed_step - _LOOK_BACK_STEPS, 0)
        newest = self._curves_from(first_step, findings, weeks)
        steps_per_value = round(newest.step_s / STEP_S)
        unchanged_count = (changed_step - first_step) // steps_per_value
        if self._values is None:
            self._values = Series(len(newest.curves))
        changed = np.array([curve.values[unchanged_count:] for curve in newest.curves])
        self._values.write(changed_step // steps_per_value, changed)
        pairs = zip(newest.curves, self._values.values, strict=True)
        return replace(newest, curves=[replace(curve, values=values) for curve, values in pairs])

    def _take_changes(self, findings: Findings) -> int:
        """The step that begins the first minute in which anything has changed since the last call."""
        step = findings.unchanged_since(self._round)
        self._round = findings.round
        if self._spectra:
            rewrites = self._spectra.rewrites
            unchanged_count = self._spectra_length if rewrites == self._spectra_rewrites else 0
            step = min(step, unchanged_count * _STEPS_PER_SPECTRUM)
            self._spectra_rewrites = rewrites
            self._spectra_length = self._spectra.length
        return step - step % STEPS_PER_MINUTE

    def _curves_from(self, first_step: int, findings: Findings, weeks: float | None) -> Curves:
        newest = findings.starting_at(first_step)
        if self._spectra:
            return edge_curves(self._spectra.values[:, first_step // _STEPS_PER_SPECTRUM :], newest, self._rows)
        return finding_curves(self._extra, newest, self._rows, weeks)
