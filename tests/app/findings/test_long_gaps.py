"""A gap costs no work, and skipping it changes no result."""

import numpy as np
import pytest

from neocfm.app.engine.method import recorded_pieces
from neocfm.app.findings import verdict
from neocfm.app.findings.channel_plan import standard_plan
from neocfm.app.findings.measurements import usable_amplitudes_uv
from neocfm.app.findings.whole_recording import find_states
from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.montages import default_montage
from neocfm.app.trends.amplitude import TrendMethod
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.states.bursts import burst_trends, find_bursts
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.trend_settings import TrendSettings
from tests.support.edf_files import write_edf


@pytest.fixture
def interrupted(tmp_path):
    def make(gap_s):
        bursts = np.where(np.arange(300 * 250) % 3000 < 500, 40, 1)
        signals = {
            "C3-P3": np.convolve(np.random.default_rng(0).normal(size=len(bursts)), np.hanning(25) / 3, "same") * bursts
        }
        onsets_s = [second + gap_s * (second >= 150) for second in range(300)]
        return EdfRecording(write_edf(tmp_path / "file.edf", signals, onsets_s=onsets_s))

    return make


def test_only_the_hours_with_signal_are_computed(interrupted):
    recording = interrupted(100 * 86_400 + 1800)
    method = TrendMethod(recording, default_montage(recording).channels, TrendSettings())
    assert len(recorded_pieces(method, 0, method.complete_before(recording.timeline().end_sample))) == 2


def test_figures_across_a_gap_are_those_of_every_step(interrupted, monkeypatch):
    recording = interrupted(7 * 3600)
    findings = find_states(recording, standard_plan(recording), (StateLimits(), ImpedanceLimits()))
    amplitudes_uv = usable_amplitudes_uv(findings.measured[:, 0], findings.usable[0])
    trends = burst_trends(find_bursts(amplitudes_uv, findings.limits))
    np.testing.assert_array_equal(verdict.burst_trends_over(findings, 0, 0, findings.end_s), trends)
    np.testing.assert_array_equal(findings.bursts[0], trends)
    quick = verdict.verdict_over(findings, [0], 0, findings.end_s)
    assert quick.pattern is Pattern.BS
    monkeypatch.setattr(verdict, "_closed_up_amplitudes_uv", verdict._amplitudes_uv)
    assert verdict.verdict_over(findings, [0], 0, findings.end_s) == quick
