"""Where in time each part lies."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from neocfm.app.recordings.edf.header import LONGEST_SPAN_S
from neocfm.app.recordings.recording import Recording
from neocfm.app.recordings.spans import TOUCHING_S, Span, recorded_spans
from neocfm.errors import CfmError

_DAY_S = 86_400


@dataclass(frozen=True)
class Part:
    """A recording, and how long after the start of the whole it begins."""

    recording: Recording
    offset_s: float

    @property
    def end_s(self) -> float:
        return self.offset_s + self.recording.timeline().span_s

    @property
    def spans(self) -> list[Span]:
        return recorded_spans(self.recording.timeline(), self.offset_s)

    def overlap_s(self, other: "Part") -> float:
        shared_s = min(self.end_s, other.end_s) - max(self.offset_s, other.offset_s)
        return shared_s if shared_s > TOUCHING_S else 0.0


def place(recordings: Sequence[Recording]) -> tuple[list[Part], list[str]]:
    """The parts in an order that does not depend on how they were given, and warnings."""
    by_name = sorted(recordings, key=lambda each: (each.path.name, each.identity))
    if all(each.start is None for each in by_name):
        return _side_by_side(by_name), ["No part gives its start, so they are taken to begin together."]
    parts = _by_clock(by_name)
    span_s = max(part.end_s for part in parts)
    if span_s > LONGEST_SPAN_S:
        raise CfmError(
            f"{parts[0].recording.path} and {parts[-1].recording.path} cannot be joined: together they span "
            f"{span_s / _DAY_S:.0f} days, and the limit is {LONGEST_SPAN_S // _DAY_S} days."
        )
    return parts, _check_dates(parts)


def _side_by_side(recordings: list[Recording]) -> list[Part]:
    if len({each.timeline().span_s for each in recordings}) > 1:
        raise _no_start(recordings[0])
    return [Part(each, 0.0) for each in recordings]


def _by_clock(recordings: list[Recording]) -> list[Part]:
    ordered = sorted(recordings, key=_start_of)
    origin = _start_of(ordered[0])
    parts: list[Part] = []
    for start, together in groupby(ordered, key=_start_of):
        offset_s = (start - origin).total_seconds()
        early_s = max((part.end_s for part in parts), default=0.0) - offset_s
        # A header that counts whole seconds puts a part up to a second too early.
        if not start.microsecond and 0 < early_s < 1:
            offset_s += early_s
        parts += [Part(each, offset_s) for each in together]
    return parts


def _start_of(recording: Recording) -> datetime:
    if recording.start is None:
        raise _no_start(recording)
    return recording.start.replace(tzinfo=None)


def _no_start(recording: Recording) -> CfmError:
    return CfmError(f"{recording.path} cannot be joined: it does not give its start, so its place in time is unknown.")


def _check_dates(parts: list[Part]) -> list[str]:
    undated = [part.recording for part in parts if not part.recording.date_known]
    if not undated or not parts[-1].offset_s:
        return []
    # Parts on either side of midnight would come out in the wrong order, and most of a day apart.
    if len(undated) < len(parts) or parts[-1].offset_s > _DAY_S / 2:
        raise CfmError(f"{undated[0].path} cannot be joined: it does not give its date, so the order is unknown.")
    return ["The parts do not give their dates, so they are taken to be of one day."]
