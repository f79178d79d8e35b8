"""Heads with all 19 electrodes, synthetic and real."""

import numpy as np

from neocfm.app.recordings.channels import ChannelFormer, read_channels_uv
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.electrodes import TEN_TWENTY, side_of
from tests.support.real_data import DATA
from tests.support.recordings import ArrayRecording
from tests.support.signals import sine


def awake_head(duration_s=60):
    """Noise, with alpha at the back."""
    spectra = np.fft.rfft(np.random.default_rng(3).normal(size=(19, duration_s * 250)))
    noise_uv = 45 * np.fft.irfft(spectra / (3 + np.linspace(0, 125, spectra.shape[1])))
    alpha_uv = {name: 30 if name[0] == "O" else 16 if name[0] == "P" else 6 for name in TEN_TWENTY}
    # Alpha wanders a little, or it would be taken out as a ventilator's line.
    times_s = np.arange(duration_s * 250) / 250
    angles = 2 * np.pi * 10 * times_s + 2 * np.sin(2 * np.pi * times_s / 6)
    return {
        name: row + alpha_uv[name] * np.sin(angles + index)
        for index, (name, row) in enumerate(zip(TEN_TWENTY, noise_uv, strict=True))
    }


def with_right_temporal_focus(head):
    duration_s = len(head["T4"]) // 250
    return head | {
        name: head[name] + sine(2, peak_uv, duration_s)[0] for name, peak_uv in (("T4", 60), ("F8", 25), ("T6", 25))
    }


def baby_head(name):
    """A real baby's electrodes, against the recorded reference."""
    recording = open_recording(DATA / "neonatal" / f"{name}.edf")
    channels = list(map(ChannelFormer(recording).form, TEN_TWENTY))
    return dict(zip(TEN_TWENTY, read_channels_uv(recording, channels, 0, recording.timeline().end_sample), strict=True))


def with_side_scaled(head, side, factor):
    return {name: row * factor if side_of(name) is side else row for name, row in head.items()}


def referred_to(head, reference):
    """To an electrode, to "average", or as it is for None."""
    references_uv = head | {None: 0, "average": np.mean(list(head.values()), axis=0)}
    return {name: row - references_uv[reference] for name, row in head.items()}


def head_recording(head, **options):
    return ArrayRecording(np.array(list(head.values())), list(head), **options)
