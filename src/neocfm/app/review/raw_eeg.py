"""The raw EEG: its montage and settings, and its pages, filtered for reading."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neocfm.app.recordings.channels import Channel, read_channels_uv
from neocfm.app.recordings.montages import Montage, referential_montage, split_into_bands
from neocfm.app.recordings.recording import Recording, to_sample
from neocfm.app.review.montage_choice import MontageChoice
from neocfm.app.review.preferences import EegView, Preferences
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, true_runs
from neocfm.dsp.display_filter import DisplayFilter
from neocfm.dsp.qeeg.filters import band_passed
from neocfm.text import tr


@dataclass(frozen=True)
class EegPage:
    """A stretch of filtered EEG. `eeg_uv` has the shape (channels, samples)."""

    channels: Sequence[Channel]
    start_s: float
    eeg_uv: Array


class RawEeg:
    """Reads the EEG with the montage and the filters that the user has chosen."""

    def __init__(self, recording: Recording, preferences: Preferences, montages: MontageChoice) -> None:
        self._recording = recording
        self._preferences = preferences
        self._montages = montages

    @property
    def view(self) -> EegView:
        return self._preferences.eeg

    @view.setter
    def view(self, view: EegView) -> None:
        self._preferences.eeg = view

    @property
    def montage(self) -> Montage:
        return self._montages.eeg

    def montage_names(self) -> list[str]:
        """Those to choose from. The one in use is among them even if it was made for the moment."""
        names = [montage.name for montage in self._montages.available]
        return names if self.montage.name in names else [*names, self.montage.name]

    def choose_montage(self, name: str) -> None:
        self._montages.choose_for_eeg(name)

    def splittable_channels(self) -> list[Channel]:
        channels = (*self.montage.channels, *referential_montage(self._recording).channels)
        return [channel for channel in channels if not channel.band_hz]

    def split(self, channel: Channel) -> None:
        """Shows one channel in bands, until a montage is chosen again."""
        self._montages.eeg = split_into_bands(channel)

    def read_page(self, channels: Sequence[Channel], start_s: float, end_s: float) -> EegPage:
        display_filter = self.view.filter
        first, end = to_sample(start_s), to_sample(end_s)
        margin = to_sample(display_filter.margin_s)
        eeg_uv = display_filter.apply(read_channels_uv(self._recording, channels, first - margin, end + margin))
        for trace_uv, channel in zip(eeg_uv, channels, strict=True):
            if channel.band_hz:
                _keep_band(trace_uv, channel.band_hz)
        return EegPage(channels, first / EEG_RATE_HZ, eeg_uv[:, margin:-margin])


def _keep_band(trace_uv: Array, band_hz: tuple[float, float]) -> None:
    """Filters in place. A piece of a second or less is too short for that, and is left out."""
    for start, stop in true_runs(np.isfinite(trace_uv)):
        long_enough = stop - start > EEG_RATE_HZ
        trace_uv[start:stop] = band_passed(trace_uv[start:stop], *band_hz) if long_enough else np.nan


def filter_text(chosen: DisplayFilter) -> str:
    notch = tr("notch {hz:g}", hz=chosen.notch_hz) if chosen.notch_hz else tr("no notch")
    return f"{chosen.high_pass_hz:g}–{chosen.low_pass_hz:g} Hz, {notch}"
