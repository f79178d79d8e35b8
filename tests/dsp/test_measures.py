from dataclasses import asdict

import numpy as np
import pytest

from neocfm.dsp.states.measures import MeasureStage
from tests.support.signals import cut, sine


def measure(eeg_uv, cuts=()):
    stage = MeasureStage(0, eeg_uv[:, 0])
    parts = [asdict(stage.push(block)) for _, block in cut(eeg_uv, cuts)]
    return {name: np.concatenate([part[name] for part in parts], axis=1) for name in parts[0]}


def test_a_sine_and_mains_read_their_own_sizes():
    measures = measure(sine(10, 20, 20) + sine(50, 100, 20) + 80_000)
    expected = {
        "classic_uv": 40,
        "mains_uv": 100 / 2**0.5,
        "eeg_uv": 20 / 2**0.5,
        "periodic_share": 1,
        "spikiness": 1.5,
    }
    for name, value in expected.items():
        assert measures[name][0, 3:] == pytest.approx(value, rel=0.01), name


def test_the_cutting_changes_no_measure():
    eeg_uv = np.random.default_rng(0).normal(0, 20, (3, 20_000))
    whole = measure(eeg_uv)
    for name, values in measure(eeg_uv, [1, 1000, 1000, 3000, 3700, 9000]).items():
        np.testing.assert_allclose(values, whole[name], rtol=1e-12, err_msg=name)
