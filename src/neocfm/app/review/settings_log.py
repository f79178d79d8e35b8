"""One baby's limits and view in the journal: a copy of the unit's defaults, and then every change."""

from dataclasses import asdict, dataclass, replace

from neocfm.app.alarms.limits import Limits
from neocfm.app.chart.journal import Entry, Journal
from neocfm.app.review.preferences import Settings, View
from neocfm.app.system.plain_values import from_plain
from neocfm.errors import CfmError
from neocfm.text import tr

JOURNAL_KIND = "settings"
_DEFAULTS_KEY = "defaults"
_LIMITS_KEY = "limits"
_VIEW_KEY = "view"


@dataclass(frozen=True)
class LimitsChange:
    """`time_s` is how far the recording had come, and `unix_s` is the computer's time."""

    time_s: float
    unix_s: float
    before: Limits
    after: Limits


@dataclass(frozen=True)
class ViewChange:
    """As a LimitsChange, for the view."""

    time_s: float
    unix_s: float
    before: View
    after: View


SettingsChange = LimitsChange | ViewChange


@dataclass(frozen=True)
class SettingsLog:
    """What a journal says of the settings. `problem` tells the user of an entry that cannot be read."""

    defaults: Settings
    changes: tuple[SettingsChange, ...] = ()
    problem: str = ""

    @property
    def current(self) -> Settings:
        settings = self.defaults
        for change in self.changes:
            if isinstance(change, LimitsChange):
                settings = replace(settings, limits=change.after)
            else:
                settings = replace(settings, view=change.after)
        return settings


@dataclass(frozen=True)
class DefaultsCopy:
    """The unit's defaults, on their way into a journal that may have a copy already."""

    defaults: Settings

    def store(self, journal: Journal) -> None:
        if _DEFAULTS_KEY not in journal.current(JOURNAL_KIND):
            journal.add(JOURNAL_KIND, _DEFAULTS_KEY, asdict(self.defaults))


def read_log(journal: Journal, unit_defaults: Settings) -> SettingsLog:
    """`unit_defaults` stand in where the journal has no copy of them, as for a file from another system."""
    copies: list[Settings] = []
    changes: list[SettingsChange] = []
    problem = ""
    for entry in journal.history(JOURNAL_KIND):
        try:
            if entry.key == _DEFAULTS_KEY:
                copies.append(from_plain(Settings, entry.body, entry.key))
            elif entry.key in (_LIMITS_KEY, _VIEW_KEY):
                changes.append(_change_of(entry))
        except CfmError as error:
            problem = tr(
                "Some of this recording's own settings cannot be read, and are not used ({cause}).",
                cause=str(error).rstrip("."),
            )
    # A recorder that could not read the journal may have added a later copy.
    return SettingsLog(copies[0] if copies else unit_defaults, tuple(changes), problem)


def log_change(journal: Journal, time_s: float, before: Limits | View, after: Limits | View) -> None:
    key = _LIMITS_KEY if isinstance(after, Limits) else _VIEW_KEY
    journal.add(JOURNAL_KIND, key, {"time_s": time_s, "before": asdict(before), "after": asdict(after)})


def is_limits_change(kind: str, key: str) -> bool:
    return (kind, key) == (JOURNAL_KIND, _LIMITS_KEY)


def _change_of(entry: Entry) -> SettingsChange:
    body = entry.body if isinstance(entry.body, dict) else {}
    values = {name: body.get(name) for name in ("time_s", "before", "after")}
    kind = LimitsChange if entry.key == _LIMITS_KEY else ViewChange
    change: SettingsChange = from_plain(kind, values | {"unix_s": entry.unix_s}, entry.key)
    return change
