import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import welch as scipy_welch

from neocfm.app.engine.method import Walker, compute
from neocfm.app.recordings.montages import default_montage
from neocfm.app.recordings.recording import TimeGap
from neocfm.app.review.extra_trends import Extra, clean_spectra, finding_curves
from neocfm.app.review.stretch_spectrum import SpectrumJob
from neocfm.app.review.trend_rows import Grouping, group_rows
from neocfm.app.trends.rhythm import RhythmMethod
from neocfm.app.trends.spectra import Spectral, SpectrumMethod
from neocfm.dsp.spectral.rhythms import NEUTRAL, RHYTHM_NAMES, Colouring
from neocfm.dsp.spectral.welch import summarise_bands
from neocfm.dsp.trend_settings import TrendSettings
from tests.evaluation import frequency_colours
from tests.support.commands import cfm_json
from tests.support.edf_files import write_edf
from tests.support.real_data import needs_real_data
from tests.support.recordings import ArrayRecording, findings_of, scenario_recording, share
from tests.support.signals import sine

CENTRES_HZ = (3, 5, 7, 9, 11, 13.5, 17, 30)


def noise(duration_s):
    """With a smooth spectrum that falls as EEG does."""
    white = np.fft.rfft(np.random.default_rng(0).normal(size=duration_s * 250))
    return 70 * np.fft.irfft(white / (1 + np.linspace(0, 125, len(white))))[np.newaxis]


def colours(eeg_uv, colouring, **settings):
    recording = ArrayRecording(eeg_uv)
    return compute(RhythmMethod(recording, default_montage(recording).channels, colouring, TrendSettings(**settings)))[
        0
    ]


def spectrum(recording, span_s, findings=None):
    job = SpectrumJob(recording, default_montage(recording).channels, span_s, findings and (lambda: findings))
    while job.follow(recording.timeline()):
        pass
    return job.result


@pytest.mark.parametrize("sample_ms", [500, 750, 2000])
def test_dominant_names_each_of_the_eight_rhythms(sample_ms):
    found = [set(colours(sine(hz, 30, 10) + 9000, Colouring.DOMINANT, sample_ms=sample_ms)) for hz in CENTRES_HZ]
    assert found == [{index} for index in range(8)]


def test_dominant_is_taken_before_the_cfm_filter():
    assert set(colours(sine(30, 30, 10) + sine(9, 15, 10), Colouring.DOMINANT)) == {RHYTHM_NAMES.index("20-45")}


@pytest.mark.parametrize("mains_hz", [49.8, 60, 124])
def test_normalised_is_neutral_on_a_smooth_spectrum_and_mains_never_wins(mains_hz):
    assert share(colours(noise(300) + sine(mains_hz, 300, 300), Colouring.NORMALISED)[5:], NEUTRAL) > 0.95


def test_normalised_is_causal_and_lets_go():
    eeg_uv = noise(400)
    eeg_uv[:, 25_000:50_000] += sine(9, 4.3, 100)
    found = colours(eeg_uv, Colouring.NORMALISED)
    assert (set(found[5:50]), set(found[70:100]), set(found[140:])) == ({NEUTRAL}, {3}, {NEUTRAL})


@needs_real_data
def test_normalised_on_real_babies():
    plain_uv = frequency_colours.backgrounds()
    for frequency_hz in (5, 7, 11, 30):
        eeg_uv = plain_uv + frequency_colours.rhythm(frequency_hz, plain_uv.shape[1])
        hits = (frequency_colours.shipped(eeg_uv) == frequency_colours.band_of(frequency_hz)).mean(axis=1)
        assert (hits > 0.5).sum() >= (10 if frequency_hz == 5 else 12)
    assert frequency_colours.unsteady_share(frequency_colours.shipped(plain_uv)).mean() < 1 / 3


@settings(max_examples=15)
@given(
    kind=st.sampled_from([Colouring.DOMINANT, Colouring.NORMALISED, None]),
    share_skipped=st.floats(0, 0.9),
    lengths=st.lists(st.integers(1, 3000), max_size=30),
)
def test_any_cutting_gives_the_same_colours_and_spectra(kind, share_skipped, lengths):
    recording = ArrayRecording(noise(150) + sine(7, 3, 150), gaps=[TimeGap(11.1, 15.3)])
    channels = default_montage(recording).channels
    method = (
        RhythmMethod(recording, channels, kind, TrendSettings(sample_ms=330))
        if kind
        else SpectrumMethod(recording, channels)
    )
    whole = compute(method)
    cursor = Walker(method, first := int(share_skipped * whole.shape[1]))
    pieces = [cursor.advance(min(cursor.sample + length, 37_500))[1] for length in [*lengths, 37_500]]
    np.testing.assert_allclose(np.hstack(pieces), whole[:, first:], atol=0.07)


def test_a_stretch_s_spectrum_is_welch_s():
    recording = ArrayRecording(noise(700))
    expected = scipy_welch(recording.eeg_uv[0, 2500:172_500], 250, nperseg=500)[1]
    np.testing.assert_allclose(spectrum(recording, (10, 690)).density[0, 1:-1], expected[1:-1], rtol=1e-3)


def test_band_powers_of_known_sines():
    eeg_uv = sine(2, 20, 20) + sine(6, 10, 20) + sine(10.5, 10, 20) + sine(20, 200**0.5, 20)
    bands = summarise_bands(spectrum(ArrayRecording(eeg_uv), (0, 20)).density[0])
    assert [(band.power_uv2, band.percent, band.dominant_hz) for band in bands] == [
        pytest.approx(each, rel=0.01) for each in ((200, 50, 2), (50, 12.5, 6), (50, 12.5, 10.5), (100, 25, 20))
    ]


def test_gaps_and_artefact_are_left_out_of_averages():
    recording = ArrayRecording(noise(200), gaps=[TimeGap(20, 60)])
    recording.eeg_uv[:, 25_000:30_000] += sine(1, 900, 20)
    findings = findings_of(recording)
    clean, everything = spectrum(recording, (0, 200), findings), spectrum(recording, (0, 200))
    assert summarise_bands(clean.density[0])[2].power_uv2 == pytest.approx(
        summarise_bands(spectrum(recording, (130, 200)).density[0])[2].power_uv2, rel=0.15
    )
    assert summarise_bands(clean.density[0])[0].power_uv2 < 100 < summarise_bands(everything.density[0])[0].power_uv2
    assert (clean.used_percent[0], everything.used_percent[0]) == (pytest.approx(67, abs=2), pytest.approx(80, abs=1))
    (row,) = group_rows(findings.channels, Grouping.CHANNEL)
    values = clean_spectra(
        compute(SpectrumMethod(recording, findings.channels)), findings, row, slice(None), np.arange(21)
    )
    assert np.flatnonzero(np.isnan(values[0])).tolist() == [2, 3, 4, 5, 10, 11, 12, 20]
    assert np.nanmedian(values[Spectral.EDGE_HZ]) == pytest.approx(14, abs=3)


def test_left_minus_right():
    recording = scenario_recording("term", 100)
    recording.eeg_uv[[1, 3]] = recording.eeg_uv[[0, 2]] / 3
    (curve,) = finding_curves(Extra.LEFT_RIGHT, findings_of(recording), [], None).curves
    assert curve.values == pytest.approx(50, abs=0.5)


@pytest.mark.parametrize(("colour", "expected"), [([], "2-4"), (["--colour", "normalised"], "15-20")])
def test_the_command_fills_the_rhythm(tmp_path, colour, expected):
    path = write_edf(tmp_path / "a.edf", {"C3-P3": (4 * noise(60) + sine(17, 4.3, 60))[0]})
    cfm_json("analyze", path, *colour, "--csv", tmp_path / "t.csv")
    assert (
        share([row["rhythm"] for row in csv.DictReader((tmp_path / "t.csv").read_text().splitlines())], expected) > 0.5
    )
