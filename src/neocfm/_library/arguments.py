"""Reads a caller's arguments by the rules of the command's flags."""

from collections.abc import Sequence
from enum import StrEnum
from typing import TypeVar

from neocfm.app.recordings.typed_channels import parse_channel_names, plain_channel_name
from neocfm.app.recordings.typed_time import TypedTime, parse_time
from neocfm.app.system.typed_values import WEEKS_LIMITS, parse_weeks, plain_word
from neocfm.errors import CfmError, require_within

Word = TypeVar("Word", bound=StrEnum)


def channel_names(channels: str | Sequence[str] | None) -> tuple[str, ...]:
    if channels is None:
        return ()
    names = parse_channel_names(channels) if isinstance(channels, str) else list(map(plain_channel_name, channels))
    if not names:
        raise CfmError("channels names no channel. Leave it out for the usual ones.")
    return tuple(names)


def typed_time(time: float | str | None) -> TypedTime | None:
    return None if time is None else parse_time(str(time))


def age_weeks(weeks: float | str | None) -> float | None:
    if weeks is None:
        return None
    number = parse_weeks(weeks) if isinstance(weeks, str) else float(weeks)
    require_within("postmenstrual age", number, WEEKS_LIMITS, "weeks")
    return number


def one_of(kind: type[Word], text: str, name: str) -> Word:
    try:
        return kind(plain_word(text))
    except ValueError:
        raise CfmError(f"The {name} must be one of {', '.join(kind)}, not {text!r}.") from None
