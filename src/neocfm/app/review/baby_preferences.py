"""The preferences as one baby's window sees them: the computer's own, with the limits and the view of that study."""

import time
from contextlib import suppress
from dataclasses import fields, replace

from neocfm.app.chart.journal import Entry, Journal, open_journal
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.preferences import Preferences, Settings
from neocfm.app.review.settings_log import DefaultsCopy, SettingsLog, log_change, read_log
from neocfm.errors import CfmError
from neocfm.text import tr

# A try can wait for the disk, and the window with it.
_RETRY_S = 30.0


class BabyPreferences(Preferences):
    """Limits and view are saved to the journal, and never to the unit's defaults.

    The theme, the screen's calibration and the user's montages are still the computer's.
    """

    def __init__(self, preferences: Preferences, recording: Recording, journal: Journal) -> None:
        unit = preferences.unit
        super().__init__(**{each.name: getattr(unit, each.name) for each in fields(unit)})
        self._unit = unit
        self._recording = recording
        self._journal = journal
        self._entries_read: tuple[Entry, ...] = journal.entries
        self.log = read_log(journal, unit.settings)
        self._saved = self.log.current
        self._retry_at_s: float | None = None
        self.use(self._saved)

    @property
    def unit(self) -> Preferences:
        return self._unit

    @property
    def problems(self) -> list[str]:
        """What the user should know about the keeping of these settings."""
        unsaved = tr("A change of the limits or the view is in use, but NOT SAVED with the recording yet.")
        return list(filter(None, (self.log.problem, "" if self._retry_at_s is None else unsaved)))

    def save(self) -> None:
        self._unit.theme = self.theme
        try:
            self._log_changes()
        finally:
            self._unit.save()

    def keep_up(self) -> bool:
        """True if another window has changed the limits, which are then in use here too.

        Its view is not taken over, so that nobody's screen changes under their eyes.
        """
        self._retry_if_due()
        if self._journal.entries is self._entries_read:
            return False
        self._entries_read = self._journal.entries
        self.log = read_log(self._journal, self.log.defaults)
        limits = self.log.current.limits
        if limits == self._saved.limits:
            return False
        self._saved = replace(self._saved, limits=limits)
        self.use(replace(self.settings, limits=limits))
        return True

    def _retry_if_due(self) -> None:
        if self._retry_at_s is not None and time.monotonic() >= self._retry_at_s:
            with suppress(CfmError):  # `problems` goes on saying so.
                self._log_changes()

    def _log_changes(self) -> None:
        self._retry_at_s = time.monotonic() + _RETRY_S
        wanted = self.settings
        if wanted != self._saved:
            DefaultsCopy(self.log.defaults).store(self._journal)
            time_s = self._recording.timeline().span_s
            if wanted.limits != self._saved.limits:
                log_change(self._journal, time_s, self._saved.limits, wanted.limits)
                self._saved = replace(self._saved, limits=wanted.limits)
            if wanted.view != self._saved.view:
                log_change(self._journal, time_s, self._saved.view, wanted.view)
                self._saved = wanted
        self._retry_at_s = None


def settings_log_of(recording: Recording, preferences: Preferences) -> SettingsLog:
    """For a command, which only reads: nothing is added to the recording or its notes."""
    return read_log(open_journal(recording), preferences.unit.settings)


def settings_in_use(recording: Recording, preferences: Preferences) -> Settings:
    """Those on screen if `preferences` are a window's, and otherwise those kept with the recording."""
    if isinstance(preferences, BabyPreferences):
        return preferences.settings
    return settings_log_of(recording, preferences).current
