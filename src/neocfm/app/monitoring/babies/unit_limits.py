"""The limits with which a new baby starts."""

from collections.abc import Callable

from neocfm.app.alarms.limits import Limits
from neocfm.app.review.preferences import load_preferences


def unit_limits(complain: Callable[[str], None]) -> Limits:
    """From the settings file, and never from the last baby's recorder or window."""
    preferences, complaint = load_preferences()
    if complaint:
        complain(complaint)
    return Limits(preferences.limits, preferences.impedance)
