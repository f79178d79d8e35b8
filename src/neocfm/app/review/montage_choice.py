"""The montages that a recording offers, and which of them the trend and the raw EEG use."""

from collections.abc import Sequence
from dataclasses import replace

from neocfm.app.recordings.montages import Montage, available_montages, check_own_montage
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.preferences import Preferences, View


class MontageChoice:
    """Holds the montages in use, and saves the user's own to the preferences."""

    available: Sequence[Montage]
    trend: Montage
    eeg: Montage

    def __init__(self, recording: Recording, preferences: Preferences) -> None:
        self._recording = recording
        self._preferences = preferences
        self.follow_preferences()

    def follow_preferences(self) -> None:
        self.available = available_montages(self._recording, self._preferences.montages)
        by_name = {montage.name: montage for montage in self.available}
        self.trend = by_name.get(self._preferences.trend.montage, self.available[0])
        self.eeg = by_name.get(self._preferences.eeg.montage, self.trend)

    def shown_view(self) -> View:
        """The view with the montages that are really in use, since one that it names may have been deleted."""
        trend_name = "" if self.trend is self.available[0] else self.trend.name
        eeg_name = "" if self.eeg is self.trend else self.eeg.name
        trend = replace(self._preferences.trend, montage=trend_name)
        return View(trend, replace(self._preferences.eeg, montage=eeg_name))

    def choose_for_eeg(self, name: str) -> None:
        # With the trend's montage, the raw EEG goes on following the trend.
        self._prefer_for_eeg("" if name == self.trend.name else name)
        self.follow_preferences()

    def own_channel_names(self, name: str) -> tuple[str, ...]:
        """Empty for a standard montage."""
        return self._preferences.montages.get(name, ())

    def save_own(self, name: str, channel_names: tuple[str, ...], edited_name: str) -> None:
        """Also prefers it for the raw EEG. Of the names that are taken, it may have only `edited_name`."""
        check_own_montage(name, channel_names, taken=set(self._preferences.montages) - {edited_name})
        self._preferences.montages[name] = channel_names
        self._prefer_for_eeg(name)

    def delete_own(self, name: str) -> None:
        del self._preferences.montages[name]
        self._prefer_for_eeg("")

    def _prefer_for_eeg(self, name: str) -> None:
        self._preferences.eeg = replace(self._preferences.eeg, montage=name)
