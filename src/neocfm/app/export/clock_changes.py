"""Finds where daylight saving begins or ends inside an export, for which EDF has no field."""

from bisect import bisect_left
from datetime import timedelta
from itertools import pairwise

from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.edf.conventions import clock_change_text
from neocfm.app.recordings.recording import Annotation

_DAY_S = 86_400


def clock_changes(clock: Clock, first_s: int, end_s: int) -> list[Annotation]:
    """Times count from `first_s`."""
    changes = []
    for before_s, after_s in pairwise([*range(first_s, end_s, _DAY_S), end_s]):
        old = _offset_at(clock, before_s)
        new = _offset_at(clock, after_s)
        if old != new:
            change_s = _first_second_with(new, clock, range(before_s, after_s))
            changes.append(Annotation(change_s - first_s, clock_change_text(old, new)))
    return changes


def _first_second_with(offset: timedelta, clock: Clock, seconds: range) -> int:
    return seconds.start + bisect_left(seconds, True, key=lambda time_s: _offset_at(clock, time_s) == offset)


def _offset_at(clock: Clock, time_s: int) -> timedelta:
    moment = clock.at(time_s)
    return (moment.utcoffset() if moment else None) or timedelta()
