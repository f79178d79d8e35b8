"""Synthetic recordings with all 19 electrodes."""

import numpy as np

from neocfm.dsp.electrodes import TEN_TWENTY
from tests.support.signals import sine


def awake_head(duration_s=60):
    """Noise, with alpha at the back."""
    spectra = np.fft.rfft(np.random.default_rng(3).normal(size=(19, duration_s * 250)))
    noise_uv = 45 * np.fft.irfft(spectra / (3 + np.linspace(0, 125, spectra.shape[1])))
    alpha_uv = {name: 30 if name[0] == "O" else 16 if name[0] == "P" else 6 for name in TEN_TWENTY}
    return {
        name: row + sine(10, alpha_uv[name], duration_s, phase=index)[0]
        for index, (name, row) in enumerate(zip(TEN_TWENTY, noise_uv, strict=True))
    }


def with_right_temporal_focus(head):
    duration_s = len(head["T4"]) // 250
    return head | {
        name: head[name] + sine(2, peak_uv, duration_s)[0] for name, peak_uv in (("T4", 60), ("F8", 25), ("T6", 25))
    }
