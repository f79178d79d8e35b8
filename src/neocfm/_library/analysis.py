"""`neocfm.analyze`"""

import os
from collections.abc import Sequence
from typing import Any, Protocol

from numpy.typing import ArrayLike

from neocfm._library.arguments import age_weeks, channel_names, one_of, typed_time
from neocfm._library.recording import FilePath, Recording, open
from neocfm._library.result import Result
from neocfm.app.recordings import recording as inner
from neocfm.app.recordings.array_recording import ArrayRecording
from neocfm.app.recordings.opening import recording_of_raw
from neocfm.app.review.analysis_results import Request, results_of
from neocfm.app.review.preferences import load_preferences
from neocfm.app.system.typed_values import parse_list, parse_unit
from neocfm.dsp.cfm_filter import CfmFilter
from neocfm.dsp.trend_settings import Algorithm, TrendSettings
from neocfm.errors import CfmError


class _Raw(Protocol):
    """An MNE `Raw`, described so that MNE need not be installed."""

    @property
    def ch_names(self) -> Any: ...

    def get_data(self) -> Any: ...


def analyze(
    source: FilePath | Recording | ArrayLike | _Raw,
    *,
    rate_hz: float | None = None,
    labels: Sequence[str] | None = None,
    unit: str | None = None,
    channels: str | Sequence[str] | None = None,
    start: float | str | None = None,
    end: float | str | None = None,
    weeks: float | str | None = None,
    algorithm: str = "partition",
    filter: str = "asymmetric",
    sample_ms: int = 500,
    epoch_ms: int = 500,
    band_hz: tuple[float, float] = (2, 15),
    trend_only: bool = False,
) -> Result:
    """Finds the trend, the background and the seizures, as `cfm analyze` does with the flags of these names.

    `source` is a path, a Recording, an MNE Raw, or an array of shape (signals, samples) with its `rate_hz` and
    `labels`. An array is in microvolts unless `unit` says otherwise. Raises CfmError for bad input.
    """
    trend = TrendSettings(
        one_of(Algorithm, algorithm, "algorithm"), one_of(CfmFilter, filter, "filter"), sample_ms, epoch_ms, band_hz
    )
    request = Request(channel_names(channels), trend, typed_time(start), typed_time(end), age_weeks(weeks), trend_only)
    recording, file = _recording_of(source, rate_hz, labels, parse_unit(unit or ""))
    return Result(results_of(recording, request, load_preferences()), file)


def _recording_of(
    source: Any, rate_hz: float | None, labels: Sequence[str] | None, unit: str
) -> tuple[inner.Recording, str | None]:
    """With the name of its file, if it has one."""
    is_path = isinstance(source, str | os.PathLike)
    if not (is_path or isinstance(source, Recording) or hasattr(source, "ch_names")):
        if rate_hz is None or labels is None:
            raise CfmError("Give a path, a Recording, an MNE Raw, or an array with its rate_hz and labels.")
        names = parse_list(labels) if isinstance(labels, str) else [str(label) for label in labels]
        return ArrayRecording(source, rate_hz, names, unit), None
    if rate_hz is not None or labels is not None:
        raise CfmError("rate_hz and labels are for an array. A file or a Raw has its own.")
    if unit and not is_path:
        raise CfmError("unit is for a path or an array. Give it to neocfm.open; a Raw is always in volts.")
    if is_path:
        source = open(source, unit=unit)
    if isinstance(source, Recording):
        return source._source, source._file
    return recording_of_raw(source), None
