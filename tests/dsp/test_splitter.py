import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neocfm.dsp.carrier import StreamFormat
from neocfm.dsp.splitter import Splitter
from neocfm.dsp.trend import TrendStage
from neocfm.dsp.trend_settings import TrendSettings
from tests.support.signals import cut, sine

STREAMS = [
    StreamFormat(500, 125, 6000, 2200, 22352),
    StreamFormat(500, 249, 6000, 0, 22352),
    StreamFormat(1000, 125, 24000, 5000, 44704),
    StreamFormat(1000, 333, 6000, 2200, 22352),
]
each_stream = pytest.mark.parametrize("stream", STREAMS, ids=lambda s: f"{s.rate_hz}-{s.carrier_hz}")


def split(signal_uv, stream, first=0):
    counts = np.rint(signal_uv / stream.microvolts_per_count).clip(-(2**23), 2**23 - 1).astype(np.int32)
    splitter = Splitter.starting_at(first, stream, len(counts))
    return joined([splitter.push(counts), splitter.restart(0)])


def joined(splits):
    return np.hstack([part.eeg_uv for part in splits]), np.hstack([part.impedance_kohm for part in splits])


def carrier(stream, impedance_kohm, duration_s):
    peak_uv = (impedance_kohm * 1e3 + stream.series_ohm) * stream.current_pa * 1e-6
    return sine(stream.carrier_hz, peak_uv, duration_s, stream.rate_hz, phase=0.7)


@each_stream
@pytest.mark.parametrize(("frequency_hz", "tolerance_db"), [(0.5, 0.05), (10, 0.05), (30, 0.05), (70, 0.5)])
@pytest.mark.parametrize("first", [0, 25, 1003])
def test_eeg_passes_flat_and_without_delay(stream, frequency_hz, tolerance_db, first):
    eeg_uv, _ = split(sine(frequency_hz, 100, 8, stream.rate_hz)[:, first:], stream, first)
    expected = sine(frequency_hz, 100, 8)[:, -(-first * 250 // stream.rate_hz) :]
    assert eeg_uv.shape == expected.shape
    assert np.abs(eeg_uv - expected)[:, 25:-25].max() < 100 * (10 ** (tolerance_db / 20) - 1)


@each_stream
def test_carrier_is_100_db_down_even_at_the_edges(stream):
    signal_uv = sine(stream.carrier_hz, 50_000, 3, stream.rate_hz, phase=0.7) + 100_000
    eeg_uv, _ = split(signal_uv, stream, first=25)
    assert np.abs(eeg_uv - 100_000).max() < 0.5


@each_stream
@pytest.mark.parametrize("impedance_kohm", [2, 5, 20, 100])
def test_impedance_within_5_percent_under_eeg_mains_and_drift(stream, impedance_kohm):
    noise = np.random.default_rng(0).normal(size=(1, 10 * stream.rate_hz))
    eeg_uv = 2 * np.cumsum(noise, axis=1) + 0.5 * noise[:, ::-1] + np.linspace(50_000, 52_000, noise.size)
    mains_uv = sine(60, 300, 10, stream.rate_hz) + sine(120, 30, 10, stream.rate_hz)
    _, measured = split(eeg_uv + mains_uv + carrier(stream, impedance_kohm, 10), stream)
    assert measured.shape == (1, 10)
    assert measured == pytest.approx(impedance_kohm, rel=0.05)


@each_stream
def test_carrier_leaves_no_trace_in_the_trend(stream):
    eeg_uv, _ = split(carrier(stream, 100, 10) + 30_000, stream)
    assert TrendStage(TrendSettings()).push(0, eeg_uv)[1].max() < 0.02


def test_impedance_is_never_negative_and_clipping_is_infinite():
    signal_uv = np.zeros((2, 1500))
    signal_uv[1, 700], signal_uv[1, 1200] = 1e6, -1e6
    assert split(signal_uv, STREAMS[0])[1].tolist() == [[0, 0, 0], [0, np.inf, np.inf]]


@given(
    stream=st.sampled_from(STREAMS),
    first=st.integers(0, 10**10),
    length=st.one_of(st.integers(1, 200), st.integers(1, 2500)),
    cuts=st.lists(st.one_of(st.integers(0, 200), st.integers(0, 2500)), max_size=12),
)
def test_any_cutting_and_any_resume_gives_the_same_output(stream, first, length, cuts):
    counts = np.random.default_rng(2).integers(-50_000, 50_000, (2, length), dtype=np.int32)
    whole = Splitter.starting_at(first, stream, 2)
    splitter, parts = Splitter(stream, whole.state), []
    for _, block in cut(counts, cuts):
        parts.append(splitter.push(block))
        splitter = Splitter(stream, splitter.state)
    parts.append(splitter.restart(0))
    for pieces, expected in zip(joined(parts), joined([whole.push(counts), whole.restart(0)]), strict=True):
        np.testing.assert_array_equal(pieces, expected)
