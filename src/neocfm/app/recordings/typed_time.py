"""A moment of a recording as it is typed: in seconds, as the time elapsed, or as it reads on the clock."""

import math
import re
from dataclasses import dataclass
from datetime import date

from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.recording import Recording
from neocfm.app.system.typed_values import parse_number, plain_text
from neocfm.errors import CfmError

_AMOUNT = r"\d+(?:[.,]\d+)?"
_WITH_UNITS = re.compile(
    rf"\+?(?:(?P<h>{_AMOUNT}) ?(?:hours?|hrs?|h) ?)?(?:(?P<min>{_AMOUNT}) ?(?:minutes?|mins?|m) ?)?"
    rf"(?:(?P<s>{_AMOUNT}) ?(?:seconds?|secs?|s))?"
)
_UNITS_S = {"h": 3600, "min": 60, "s": 1}
_WITH_COLONS = re.compile(
    r"(?:(?P<day>\d{4}-\d\d-\d\d)[ t]|(?P<sign>[+@]) ?)?"
    r"(?P<h>\d{1,4}):(?P<min>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))? ?(?P<half>am|pm)?"
)
_DAY_S = 86_400
# Two readings this close are the same moment.
_SAME_S = 0.01


class StretchError(CfmError):
    """A stretch that holds none of the recording. `edge` is the one at fault, `start` or `end`."""

    def __init__(self, edge: str, cause: str) -> None:
        super().__init__(f"The {edge} is wrong: {cause}")
        self.edge = edge
        self.cause = cause


@dataclass(frozen=True)
class TypedTime:
    """What `text` can mean before the recording is known: the time elapsed, a reading of the clock, or either."""

    text: str
    elapsed_s: float | None
    second_of_day: float | None = None
    day: date | None = None

    def seconds_in(self, recording: Recording, after_s: float = -math.inf) -> float:
        """From the recording's start. Of several meanings, the only one inside the recording and after `after_s`."""
        clock = Clock.of(recording)
        if self.elapsed_s is not None and (self.second_of_day is None or clock.start is None):
            return self.elapsed_s
        if clock.start is None:
            raise CfmError(f"The recording has no clock time, so {self.text} is not in it. Give the time elapsed.")
        span_s = recording.timeline().span_s
        meanings = self._meanings(clock, span_s)
        if not meanings:
            raise CfmError(
                f"{self.text} is outside the recording, which runs from {clock.full_text(0)} to "
                f"{clock.full_text(span_s)}, or from +0:00:00 to {Clock(None).time_text(span_s)}."
            )
        later = [time_s for time_s in meanings if time_s > after_s]
        if len(later) > 1:
            choices = " or ".join(f"{time_s:.10g} s ({meanings[time_s]})" for time_s in later[:4])
            raise CfmError(
                f"{self.text} is ambiguous: it can mean {choices}. Give the seconds, or put the date first, "
                "or + for the time elapsed, or @ for the clock."
            )
        return later[0] if later else max(meanings)

    def _meanings(self, clock: Clock, span_s: float) -> dict[float, str]:
        meanings = {}
        if self.second_of_day is not None:
            for time_s in clock.moments_reading(self.second_of_day, span_s, self.day):
                meanings[time_s] = f"the clock at {clock.full_text(time_s)}"
        elapsed_s = self.elapsed_s
        if elapsed_s is not None and elapsed_s <= span_s and all(abs(elapsed_s - each) > _SAME_S for each in meanings):
            meanings[elapsed_s] = "the time elapsed"
        return meanings


def parse_time(text: str) -> TypedTime:
    """`90`, `1.5 min`, `1h 30min`, `0:01:30`, `+0:01:30`, `22:45`, `@22:45`, `10:45 pm` or `2026-03-28 22:45`."""
    typed = plain_text(text).lower()
    if match := _WITH_COLONS.fullmatch(typed):
        return _with_colons(match)
    match = _WITH_UNITS.fullmatch(typed)
    if match and any(match.groups()):
        return TypedTime(typed, _total_s(match))
    if not re.fullmatch(r"[-+]?[\d.,' _]+(?:e[-+]?\d+)?|[-+]?(?:nan|inf|infinity)", typed):
        raise CfmError(
            f"{text!r} is not a time. Write seconds, a time elapsed like 0:01:30, or a clock time like 22:45."
        )
    elapsed_s = parse_number(typed)
    if elapsed_s < 0:
        raise CfmError(f"{typed} is before the recording's start, which is 0.")
    return TypedTime(typed, elapsed_s)


def _total_s(match: re.Match[str]) -> float:
    return sum(parse_number(match[unit]) * unit_s for unit, unit_s in _UNITS_S.items() if match[unit])


def _with_colons(match: re.Match[str]) -> TypedTime:
    text = match[0]
    # After two colons, a comma cannot be one of thousands.
    total_s = int(match["h"]) * 3600 + int(match["min"]) * 60 + float((match["s"] or "0").replace(",", "."))
    is_clock = match["day"] or match["half"] or match["sign"] == "@"
    if not is_clock:
        may_be_clock = not match["sign"] and total_s < _DAY_S
        return TypedTime(text, total_s, total_s if may_be_clock else None)
    if match["sign"] == "+" or int(match["h"]) > (12 if match["half"] else 23):
        raise CfmError(f"{text} is not a time of day.")
    if match["half"]:
        total_s = total_s % (_DAY_S / 2) + (_DAY_S / 2 if match["half"] == "pm" else 0)
    try:
        day = date.fromisoformat(match["day"]) if match["day"] else None
    except ValueError:
        raise CfmError(f"{match['day']} is not a date. Write it like 2026-03-28.") from None
    return TypedTime(text, None, total_s, day)


def span_between(recording: Recording, start: TypedTime | None, end: TypedTime | None) -> tuple[float, float]:
    """In seconds. Without an `end`, it runs to infinity."""
    start_s = start.seconds_in(recording) if start else 0.0
    end_s = end.seconds_in(recording, after_s=start_s) if end else math.inf
    return start_s, end_s


def checked_span(recording: Recording, start: TypedTime | None, end: TypedTime | None) -> tuple[float, float]:
    """As `span_between`, for a stretch that must hold some of the recording."""
    start_s, end_s = span_between(recording, start, end)
    if end_s <= start_s:
        raise StretchError("end", f"it must come after the start, which is {start_s:g} s.")
    span_s = recording.timeline().span_s
    if start_s and start_s >= span_s:
        raise StretchError("start", f"the recording spans only {span_s:g} s.")
    return start_s, end_s
