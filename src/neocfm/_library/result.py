"""What `neocfm.analyze` gives. All but the arrays is read from the JSON, so the two cannot differ."""

import json
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from neocfm.app.recordings.recording import to_sample
from neocfm.app.review.analysis_results import Results


@dataclass(frozen=True)
class Event:
    """Something that was found or noted, in seconds from the recording's start. `channel` may be empty."""

    kind: str
    channel: str
    start_s: float
    end_s: float
    detail: str


@dataclass(frozen=True)
class Verdict:
    """The background of one channel over all that was analysed. What was not assessed is None."""

    pattern: str | None
    voltage_class: str | None
    standard_lower_uv: float | None
    standard_upper_uv: float | None
    usable_percent: float
    text: str


_Record = TypeVar("_Record", Event, Verdict)


class Result:
    """The analysis of one recording. Get one from `neocfm.analyze`."""

    def __init__(self, results: Results, file: str | None) -> None:
        self._json = json.dumps(results.plain(file))
        self._plain = self.as_dict()
        analysis = results.analysis
        start_s, _ = analysis.span_s
        sample_s = analysis.settings.sample_s
        first = analysis.settings.complete_before(to_sample(start_s))
        self._amplitude_uv = np.array(analysis.amplitudes_uv[:, first:], np.float64)
        self._time_s = (first + np.arange(self._amplitude_uv.shape[1], dtype=np.float64)) * sample_s

    def __repr__(self) -> str:
        return f"<neocfm.Result: {self._plain.get('course_text', 'the trend alone')}>"

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(channel["name"] for channel in self._plain["channels"])

    @property
    def amplitude_uv(self) -> NDArray[np.float64]:
        """The trend, shape (channels, CFM samples), with NaN in gaps."""
        return self._amplitude_uv

    @property
    def time_s(self) -> NDArray[np.float64]:
        """When each CFM sample begins."""
        return self._time_s

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """By channel. Empty for the trend alone."""
        return {each["name"]: _record(Verdict, each["whole"]) for each in self._plain["channels"] if "whole" in each}

    @property
    def events(self) -> tuple[Event, ...]:
        """Seizures, artefacts and abnormal backgrounds, each on its own channel."""
        return tuple(_record(Event, event) for event in self._plain["events"])

    @property
    def seizure_count(self) -> int | None:
        """Joined across channels. None, and not 0, where seizures could not be looked for."""
        seizures = self._plain.get("seizures")
        return seizures["count"] if seizures and (seizures["assessed"] or seizures["count"]) else None

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._plain["warnings"])

    def as_dict(self) -> dict[str, Any]:
        """A new copy of what `cfm analyze --json` prints. `file` is None for an array or a Raw."""
        plain: dict[str, Any] = json.loads(self._json)
        return plain


def _record(kind: type[_Record], plain: dict[str, Any]) -> _Record:
    return kind(**{field.name: plain[field.name] for field in fields(kind)})
