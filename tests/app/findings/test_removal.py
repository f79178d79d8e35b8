import numpy as np
import pytest
from scipy.signal import resample_poly

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.engine.method import compute
from neocfm.app.findings.assessor import Assessor
from neocfm.app.findings.channel_plan import standard_plan
from neocfm.app.findings.event_numbers import explain
from neocfm.app.findings.measurements import Field, MeasurementMethod, usable_amplitudes_uv
from neocfm.app.findings.verdict import verdict_at, verdict_over
from neocfm.app.findings.verdict_words import detail
from neocfm.app.recordings.recording import TimeGap
from neocfm.app.review.cleaned_eeg import CleanedEeg
from neocfm.app.trends.cleaning import CleanedTrendMethod
from neocfm.dsp.removal.model import Removed
from neocfm.dsp.states.kinds import Artefact, Pattern, State
from neocfm.dsp.trend_settings import Algorithm, TrendSettings
from tests.evaluation.removal import NEARLY_NORMAL, PAIRS, brain_uv, judged, removal_of
from tests.support.added_artefacts import heartbeat_uv, mains_uv, oscillator_uv, paced_heartbeat_uv
from tests.support.commands import cfm_json
from tests.support.edf_files import write_edf
from tests.support.real_data import needs_real_data
from tests.support.recordings import USUAL_LIMITS, ArrayRecording, share, simulated_uv

BABIES = [("baby10", Pattern.FT), ("burst_suppression", Pattern.BS), ("baby57", Pattern.CNV)]


def changing_uv():
    """Six minutes of a flat brain. An oscillator starts, is set anew and stops, and a heartbeat comes and goes."""
    line_uv = np.r_[np.zeros(15_300), oscillator_uv(8, 9, 80), oscillator_uv(11, 6, 70), np.zeros(37_200)]
    heart_uv = np.r_[np.zeros(60_100), paced_heartbeat_uv((150,), 14, 80, 0.01), np.zeros(9_900)]
    return simulated_uv("flat", 360) + line_uv + heart_uv


def method_of(recording):
    return MeasurementMethod(recording, standard_plan(recording), *USUAL_LIMITS)


@needs_real_data
@pytest.mark.parametrize(("baby", "pattern"), BABIES)
@pytest.mark.parametrize(
    ("added_uv", "removed"),
    [
        (lambda: heartbeat_uv("baby25", 15, 200), Removed.HEARTBEAT),
        (lambda: heartbeat_uv("baby40", -6, 200, "mirrored"), Removed.HEARTBEAT),
        (lambda: oscillator_uv(6.2, 8, 200), Removed.VENTILATOR),
        (lambda: heartbeat_uv("baby44", 8, 200, "tiled") + oscillator_uv(13, 4, 200), ~Removed.NOTHING),
    ],
    ids=["heartbeat", "mirrored", "oscillator", "both"],
)
def test_a_real_background_is_seen_through_an_artefact(baby, pattern, added_uv, removed):
    verdict, findings = judged(brain_uv(baby, PAIRS[0], 200) + added_uv())
    assert (verdict.pattern, verdict.removed) == (pattern, removed)
    assert pattern is Pattern.CNV or Artefact.MUSCLE not in findings.artefact[0, :4]
    assert pattern is Pattern.CNV or share(findings.states, State.NORMAL) == 0


def test_no_change_of_an_artefact_passes_for_a_burst():
    verdict, findings = judged(changing_uv())
    assert set(findings.patterns[0]) == {Pattern.NONE, Pattern.FT}
    assert (verdict.usable_percent > 70, verdict.bursts.per_hour) == (True, 0)


def test_live_findings_equal_those_of_one_pass():
    recording = ArrayRecording(changing_uv())
    method = method_of(recording)
    values = compute(method)
    stage = method.begin_stretch(0)
    live = np.hstack([stage(first, first + 300)[1] for first in range(0, 90_000, 300)])
    np.testing.assert_allclose(live, values, rtol=0.003, atol=0.003)
    np.testing.assert_allclose(compute(method, span=(165, 180)), values[:, 165:], rtol=0.003, atol=0.003)
    assessor = Assessor(method, open_journal(recording))
    rounds = [assessor.assess(values[:, :end], only_grown=True) for end in range(1, 181)]
    np.testing.assert_array_equal(rounds[-1].states, judged(changing_uv())[1].states)


def test_what_cannot_be_removed_stays_an_artefact():
    verdict, _ = judged(simulated_uv("flat", 120) + oscillator_uv(10, 40, 120))
    assert (verdict.pattern, verdict.left_out.cause) == (Pattern.NONE, Artefact.VENTILATOR)


def test_a_residue_does_not_lift_a_margin_over_its_limit():
    noise_uv = np.convolve(np.random.default_rng(0).normal(size=75_000), np.hanning(12), "same")
    brain = noise_uv * np.where(np.arange(75_000) % 5000 < 2500, 1, 3)
    brain *= 4.9 / judged(brain)[0].margins_uv[0]
    assert judged(brain)[0].pattern is Pattern.DNV
    verdict, _ = judged(brain + paced_heartbeat_uv((120, 160), 15, 300, 0.03))
    assert verdict.pattern in (Pattern.DNV, Pattern.NONE)


@needs_real_data
def test_a_noisy_heartbeat_does_not_make_a_discontinuous_baby_normal():
    brain = 0.9 * brain_uv("baby35", PAIRS[1])
    assert judged(brain)[0].pattern is Pattern.DNV
    verdict, findings = judged(brain + heartbeat_uv("baby58", 15, 300))
    assert (verdict.pattern, verdict.left_out.cause) == (Pattern.NONE, Artefact.HEARTBEAT)
    assert detail(verdict_at(findings, [0], 120)) == "Heartbeat artefact may remain"


@needs_real_data
@pytest.mark.parametrize(("baby", "side"), NEARLY_NORMAL)
@pytest.mark.parametrize(("trace", "rms_uv"), [("baby49", 8), ("baby49", 15), ("baby58", 4), ("baby58", 12)])
def test_the_chests_movements_and_muscles_make_no_baby_normal(baby, side, trace, rms_uv):
    verdict, _ = judged(brain_uv(baby, PAIRS[side]) + heartbeat_uv(trace, rms_uv, 300))
    assert verdict.pattern is not Pattern.CNV


@needs_real_data
def test_a_heartbeat_that_is_too_noisy_to_be_learnt_makes_no_baby_normal():
    eeg_uv = brain_uv("baby42", PAIRS[1]) + heartbeat_uv("baby58", 4, 300, "tiled")
    verdict, _ = judged(eeg_uv)
    assert (verdict.removed, verdict.pattern) == (Removed.NOTHING, Pattern.NONE)
    assert removal_of(eeg_uv)[1].unseen_uv[0, 20:].mean() > 3
    method = method_of(ArrayRecording(eeg_uv))
    stage = method.begin_stretch(0)
    live = np.hstack([stage(first, first + 300)[1] for first in range(0, 75_000, 300)])
    np.testing.assert_array_equal(live[Field.ARTEFACT], compute(method)[Field.ARTEFACT])


@needs_real_data
def test_its_own_lead_vouches_for_a_barely_normal_baby():
    heart_uv = heartbeat_uv("baby51", 15, 300)
    eeg_uv = brain_uv("baby35", PAIRS[0]) + heart_uv
    assert (judged(eeg_uv)[0].pattern, judged(eeg_uv, 20 * heart_uv)[0].pattern) == (Pattern.NONE, Pattern.CNV)


@needs_real_data
def test_spells_of_the_chests_muscles_are_no_activity_of_a_flat_brain():
    assert judged(brain_uv("baby53", PAIRS[0]) + heartbeat_uv("baby29", 8, 300))[0].pattern is Pattern.FT


@needs_real_data
@pytest.mark.parametrize(("baby", "side"), NEARLY_NORMAL)
@pytest.mark.parametrize(("rate_hz", "wander_hz"), [(5.3, 0), (5.6, 0.3), (6.25, 0.3), (7.3, 0)])
def test_a_faint_oscillator_makes_no_baby_normal(baby, side, rate_hz, wander_hz):
    verdict, _ = judged(brain_uv(baby, PAIRS[side]) + oscillator_uv(rate_hz, 2, 300, wander_hz=wander_hz))
    assert verdict.pattern is not Pattern.CNV


@needs_real_data
def test_a_faint_oscillator_is_named_live_as_in_one_pass():
    line_uv = oscillator_uv(5.6, 2, 480, wander_hz=0.3) * (np.arange(120_000) > 30_000)
    method = method_of(ArrayRecording(brain_uv("baby42", PAIRS[1], 480) + line_uv))
    whole = compute(method)[Field.ARTEFACT]
    stage = method.begin_stretch(0)
    live = np.hstack([stage(first, first + 1200)[1] for first in range(0, 120_000, 1200)])
    assert (set(whole[:60]), set(whole[-60:])) == ({Artefact.NONE}, {Artefact.VENTILATOR})
    np.testing.assert_array_equal(live[Field.ARTEFACT], whole)
    np.testing.assert_array_equal(compute(method, span=(225, 240))[Field.ARTEFACT], whole[225:])


@needs_real_data
def test_a_faint_oscillator_does_not_hide_a_clearly_normal_baby():
    verdict, _ = judged(brain_uv("baby48", PAIRS[0]) + oscillator_uv(7.3, 2, 300, wander_hz=0.3))
    assert verdict.pattern is Pattern.CNV


@pytest.mark.parametrize("centre_hz", [5, 7, 10])
def test_a_broad_rhythm_of_a_barely_normal_brain_is_no_faint_oscillator(centre_hz):
    frequencies_hz = np.fft.rfftfreq(75_000, 1 / 250)
    shape = 2 / (2 + frequencies_hz) + 2.2 / (1 + ((frequencies_hz - centre_hz) / 1.6) ** 2)
    brain = np.fft.irfft(np.fft.rfft(np.random.default_rng(0).normal(size=75_000)) * shape)
    verdict, _ = judged(brain * 70 / judged(10 * brain)[0].margins_uv[0])
    assert (verdict.pattern, verdict.usable_percent > 90) == (Pattern.CNV, True)


@pytest.mark.parametrize("rate_hz", [49.5, 50, 50.3, 59.6, 60, 60.3])
def test_mains_is_a_notice_and_hides_nothing(rate_hz):
    brain = simulated_uv("flat", 60)
    verdict, findings = judged(brain + mains_uv(rate_hz, 200, 60))
    assert not findings.artefact.any()
    assert (verdict.pattern, verdict.hums, verdict.removed) == (Pattern.FT, True, Removed.NOTHING)
    assert verdict.margins_uv == pytest.approx(judged(brain)[0].margins_uv, abs=0.35)
    assert findings.judged_s([0], slice(0, 30)) == judged(brain)[1].judged_s([0], slice(0, 30))


def test_hum_that_is_cut_off_by_the_converter_is_still_clipping():
    _, findings = judged(np.clip(simulated_uv("flat", 30) + mains_uv(50.1, 200, 30), -150, 150))
    assert share(findings.artefact, Artefact.CLIPPING) == 1


@pytest.mark.parametrize("rate_hz", [128, 512])
def test_half_a_minute_at_another_rate_through_the_command(tmp_path, rate_hz):
    added_uv = {"C3": paced_heartbeat_uv((135,), 10, 30, 0.01), "C4": oscillator_uv(10, 5, 30), "Cz": 0}
    signals = {
        f"{name}-Pz": resample_poly(simulated_uv("flat", 30) + uv, rate_hz, 250) for name, uv in added_uv.items()
    }
    path = write_edf(tmp_path / "short.edf", signals, rate_hz)
    channels = cfm_json("analyze", path, "--channels", ",".join(signals))["channels"]
    assert [(each["pattern"], each["removed"]) for each in channels] == [
        ("FT", ["heartbeat"]),
        ("FT", ["ventilator"]),
        ("FT", []),
    ]
    assert "heartbeat artefact removed" in channels[0]["whole"]["text"]
    assert channels[0]["lower_uv"] > 5


def test_the_drawn_trend_and_eeg_are_those_that_were_judged():
    recording = ArrayRecording(changing_uv(), gaps=[TimeGap(20, 24)])
    method = method_of(recording)
    findings = Assessor(method, open_journal(recording)).assess(compute(method))
    judged_uv = usable_amplitudes_uv(findings.measured[:, 0], findings.usable[0])
    drawn_uv = compute(CleanedTrendMethod(recording, method.channels, TrendSettings(Algorithm.CLASSIC)))[0]
    np.testing.assert_allclose(drawn_uv[np.isfinite(judged_uv)], judged_uv[np.isfinite(judged_uv)], rtol=0.03)
    assert verdict_over(findings, [0], 0, 20).removed is Removed.NOTHING
    pages = CleanedEeg(recording)
    cleaned_uv = removal_of(recording.eeg_uv)[0]
    for first in (70_123, 71_000, 30_001, 88_000):
        page_uv = pages.read_uv(method.channels, first, first + 2000)
        np.testing.assert_allclose(page_uv, cleaned_uv[:, first : first + 2000], atol=0.01)
    assert np.isnan(pages.read_uv(method.channels, 4000, 7000)).sum() == 1000


@needs_real_data
def test_the_evidence_is_of_the_seizure_and_not_of_the_heartbeat_on_it():
    def evidence(eeg_uv):
        rows = dict(explain(ArrayRecording(eeg_uv), judged(eeg_uv)[1], Mark(60, MarkKind.SEIZURE, duration_s=10), None))
        return [float(rows[title].split()[0]) for title in ("Repetition rate", "Typical wave, peak to peak")]

    seizure_uv = brain_uv("baby52", PAIRS[1], 90)
    assert evidence(seizure_uv + paced_heartbeat_uv((160,), 15, 90, 0.01)) == pytest.approx(
        evidence(seizure_uv), rel=0.15
    )
