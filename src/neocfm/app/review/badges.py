"""What the screen, the handover and the report say of settings that are not the standard ones."""

from dataclasses import dataclass

from neocfm.app.alarms.limits import Limits
from neocfm.app.review.preferences import Settings, View
from neocfm.app.review.settings_words import differences
from neocfm.text import tr


@dataclass(frozen=True)
class Badge:
    """`title` fits a small label, and `detail` names every value. Only limits `change_results`."""

    title: str
    detail: str
    changes_results: bool = False


def badges_of(settings: Settings, defaults: Settings) -> list[Badge]:
    """Standard is what neocfm comes with, so a unit's own `defaults` get a badge too. Limits come first."""
    badges = []
    if values := _unusual_values(Limits(), settings.limits):
        detail = tr("The whole recording is judged with unusual limits. {values}.", values=values)
        origin = _origin_text(settings.limits == defaults.limits)
        badges.append(Badge(tr("Limits changed"), f"{detail} {origin}", changes_results=True))
    if values := _unusual_values(View(), settings.view):
        detail = tr("The view is not the standard one. {values}.", values=values)
        origin = _origin_text(settings.view == defaults.view)
        badges.append(Badge(tr("View changed"), f"{detail} {origin}"))
    return badges


def _unusual_values(usual: Limits | View, used: Limits | View) -> str:
    # A limit's title runs on into its value, as in "Burst from 9 µV".
    is_limit = isinstance(used, Limits)
    wording = tr("{title} {value} (usually {usual})") if is_limit else tr("{title}: {value} (usually {usual})")
    return "; ".join(
        wording.format(title=each.title, value=each.after, usual=each.before) for each in differences(usual, used)
    )


def _origin_text(as_defaults: bool) -> str:
    return tr("This comes from the unit's defaults.") if as_defaults else tr("This was set for this baby.")
