"""A page of raw EEG, filtered for reading."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neocfm.app.recordings.channels import Channel, read_channels_uv
from neocfm.app.recordings.recording import Recording, to_sample
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, true_runs
from neocfm.dsp.display_filter import DisplayFilter
from neocfm.dsp.qeeg.filters import band_passed


@dataclass(frozen=True)
class EegPage:
    channels: Sequence[Channel]
    start_s: float
    eeg_uv: Array


def read_page(
    recording: Recording, channels: Sequence[Channel], start_s: float, end_s: float, display_filter: DisplayFilter
) -> EegPage:
    first, end, margin = to_sample(start_s), to_sample(end_s), to_sample(display_filter.margin_s)
    eeg_uv = display_filter.apply(read_channels_uv(recording, channels, first - margin, end + margin))
    for row, channel in zip(eeg_uv, channels, strict=True):
        for start, stop in true_runs(np.isfinite(row)) if channel.band_hz else ():
            row[start:stop] = (
                band_passed(row[start:stop], *channel.band_hz or ()) if stop - start > EEG_RATE_HZ else np.nan
            )
    return EegPage(channels, first / EEG_RATE_HZ, eeg_uv[:, margin:-margin])
