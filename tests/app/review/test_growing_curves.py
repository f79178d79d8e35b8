import numpy as np
import pytest

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark
from neocfm.app.engine.series import Series
from neocfm.app.findings.assessor import Assessor
from neocfm.app.review.extra_trends import Extra, edge_curves, finding_curves
from neocfm.app.review.growing_curves import GrowingCurves
from neocfm.app.review.trend_rows import Grouping, group_rows
from neocfm.app.trends.spectra import SpectrumMethod
from tests.support.measurements import long_values, method_for


@pytest.mark.parametrize("extra", [each for each in Extra if each not in (Extra.BAND_SHARES, Extra.SPECTROGRAM)])
def test_curves_that_grew_equal_those_made_at_once(extra):
    values, method, chance = long_values(0), method_for("term"), np.random.default_rng(0)
    journal, rows = open_journal(method.recording), group_rows(method.channels, Grouping.CHANNEL)
    spectra = Series(SpectrumMethod(method.recording, method.channels).row_count)
    assessor, growing = Assessor(method, journal), GrowingCurves(extra, rows, spectra)
    for turn, end in enumerate([0, *np.sort(chance.integers(values.shape[1], size=14))]):
        if turn == 9:
            save_mark(journal, Mark(float(end), MarkKind.CARE, duration_s=600))
        # The spectra are now behind the findings, now ahead, and once filled in anew.
        first = 0 if turn == 11 else spectra.length
        spectra.write(first, chance.random((len(spectra.values), max(end // 5 + chance.integers(-50, 50) - first, 0))))
        findings = assessor.assess(values[:, :end], only_grown=True)
        if extra is Extra.SPECTRAL_EDGE:
            whole = edge_curves(spectra.values, findings, rows)
        else:
            whole = finding_curves(extra, findings, rows, None)
        for grown, expected in zip(growing.of(findings, None).curves, whole.curves, strict=True):
            np.testing.assert_allclose(grown.values, expected.values, rtol=1e-6, atol=1e-6)
