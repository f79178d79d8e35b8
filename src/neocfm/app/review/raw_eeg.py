"""The raw EEG: its montage and settings, and its pages, filtered for reading."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from neocfm.app.recordings.channels import Channel, read_channels_uv
from neocfm.app.recordings.montages import Montage, referential_montage, split_into_bands
from neocfm.app.recordings.recording import Recording, to_sample
from neocfm.app.review.cleaned_eeg import CleanedEeg
from neocfm.app.review.cleaning_choice import CleaningChoice
from neocfm.app.review.montage_choice import MontageChoice
from neocfm.app.review.other_traces import OtherTraces
from neocfm.app.review.preferences import EegView, Preferences
from neocfm.app.trends.cleaning import CleanedTrendMethod
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, true_runs
from neocfm.dsp.display_filter import DisplayFilter
from neocfm.dsp.qeeg.filters import band_passed
from neocfm.text import tr

# A detection can begin several seconds early, and a faster page would then show none of the seizure.
_BORROWED_MM_PER_S = 15.0


@dataclass(frozen=True)
class EegPage:
    """A stretch of filtered EEG. `eeg_uv` has the shape (channels, samples)."""

    channels: Sequence[Channel]
    start_s: float
    eeg_uv: Array


class RawEeg:
    """Reads the EEG with the montage and the filters that the user has chosen.

    A montage, a gain and a speed can be borrowed for a while. They never reach the preferences.
    """

    def __init__(
        self, recording: Recording, preferences: Preferences, montages: MontageChoice, cleaning: CleaningChoice
    ) -> None:
        self._recording = recording
        self.cleaning = cleaning
        self.others = OtherTraces(recording)
        self._cleaned = CleanedEeg(recording)
        self._preferences = preferences
        self._montages = montages
        self._borrowed_montage: Montage | None = None
        self._borrowed_view: EegView | None = None

    @property
    def view(self) -> EegView:
        own = self._preferences.eeg
        return _with_scale_of(self._borrowed_view, own) if self._borrowed_view else own

    @view.setter
    def view(self, view: EegView) -> None:
        if self._borrowed_view:
            self._borrowed_view = view
            view = _with_scale_of(self._preferences.eeg, view)
        self._preferences.eeg = view

    @property
    def montage(self) -> Montage:
        return self._borrowed_montage or self._montages.eeg

    @property
    def settling_s(self) -> float:
        """How far back new signal can change a page."""
        cleaning_s = CleanedTrendMethod.settling_samples / EEG_RATE_HZ if self.cleaning.shows_cleaned else 0
        return self.view.filter.margin_s + cleaning_s

    def borrow(self, montage: Montage) -> None:
        """Shows all of its channels at once. Changes of gain and speed now last only until `give_back`."""
        # A speed that was chosen for the while stays from one montage to the next.
        mm_per_s = self._borrowed_view.mm_per_s if self._borrowed_view else _BORROWED_MM_PER_S
        self._borrowed_view = replace(self.view, fit_channels=True, mm_per_s=mm_per_s)
        self._borrowed_montage = montage

    def give_back(self) -> None:
        self._borrowed_montage = None
        self._borrowed_view = None

    def montage_names(self) -> list[str]:
        """Those to choose from. The one in use is among them even if it was made for the moment."""
        names = [montage.name for montage in self._montages.available]
        return names if self.montage.name in names else [*names, self.montage.name]

    def choose_montage(self, name: str) -> None:
        if self._borrowed_montage and name == self._borrowed_montage.name:
            return
        self._borrowed_montage = None
        self._montages.choose_for_eeg(name)

    def splittable_channels(self) -> list[Channel]:
        channels = (*self.montage.channels, *referential_montage(self._recording).channels)
        return [channel for channel in channels if not channel.band_hz]

    def split(self, channel: Channel) -> None:
        """Shows one channel in bands, until a montage is chosen again."""
        self._borrowed_montage = None
        self._montages.eeg = split_into_bands(channel)

    def read_page(self, channels: Sequence[Channel], start_s: float, end_s: float) -> EegPage:
        display_filter = self.view.filter
        first, end = to_sample(start_s), to_sample(end_s)
        margin = to_sample(display_filter.margin_s)
        eeg_uv = display_filter.apply(self._read_uv(channels, first - margin, end + margin))
        for trace_uv, channel in zip(eeg_uv, channels, strict=True):
            if channel.band_hz:
                _keep_band(trace_uv, channel.band_hz)
        return EegPage(channels, first / EEG_RATE_HZ, eeg_uv[:, margin:-margin])

    def _read_uv(self, channels: Sequence[Channel], first: int, end: int) -> Array:
        if self.cleaning.shows_cleaned:
            return self._cleaned.read_uv(channels, first, end)
        return read_channels_uv(self._recording, channels, first, end)


def _with_scale_of(scaled: EegView, view: EegView) -> EegView:
    return replace(view, uv_per_mm=scaled.uv_per_mm, mm_per_s=scaled.mm_per_s, fit_channels=scaled.fit_channels)


def _keep_band(trace_uv: Array, band_hz: tuple[float, float]) -> None:
    """Filters in place. A piece of a second or less is too short for that, and is left out."""
    for start, stop in true_runs(np.isfinite(trace_uv)):
        long_enough = stop - start > EEG_RATE_HZ
        trace_uv[start:stop] = band_passed(trace_uv[start:stop], *band_hz) if long_enough else np.nan


def filter_text(chosen: DisplayFilter) -> str:
    notch = tr("notch {hz:g}", hz=chosen.notch_hz) if chosen.notch_hz else tr("no notch")
    return f"{chosen.high_pass_hz:g}–{chosen.low_pass_hz:g} Hz, {notch}"
