"""`neocfm.open`, and the recording that it gives."""

import os
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from neocfm._library.arguments import channel_names, typed_time
from neocfm._library.result import Event
from neocfm.app.chart.marks import all_marks
from neocfm.app.recordings import recording as inner
from neocfm.app.recordings.channels import Channel, ChannelFormer, caveats_of, read_channels_uv
from neocfm.app.recordings.opening import open_joined
from neocfm.app.recordings.typed_time import checked_span
from neocfm.app.system.typed_values import parse_unit
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.errors import CfmError

FilePath = str | os.PathLike[str]
# Eight gibibytes of results, which a recording with a gap of months would far exceed.
_MOST_VALUES = 2**30


class Recording:
    """The EEG of a file, which is read only when asked for. Get one from `neocfm.open`."""

    def __init__(self, source: inner.Recording, file: str) -> None:
        self._source = source
        self._file = file
        self._former = ChannelFormer(source)

    def __repr__(self) -> str:
        return f"<neocfm.Recording {self._file!r}: {len(self.channels)} channels, {self.span_s:g} s>"

    @property
    def channels(self) -> tuple[str, ...]:
        """The EEG signals as recorded, such as `C3` or `C3-P3`."""
        return tuple(channel.name for channel in self._former.as_recorded())

    @property
    def rate_hz(self) -> float:
        """Of what `read_uv` gives, whatever the file's own rate."""
        return float(EEG_RATE_HZ)

    @property
    def start(self) -> datetime | None:
        """None if the file does not tell the date."""
        return self._source.start if self._source.date_known else None

    @property
    def span_s(self) -> float:
        """From the start to the end, gaps included."""
        return self._source.timeline().span_s

    @property
    def events(self) -> tuple[Event, ...]:
        """The notes, marks and gaps. Finding them can mean reading the whole file."""
        return tuple(Event(mark.kind, "", mark.onset_s, mark.end_s, mark.label) for mark in all_marks(self._source))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know before trusting the file."""
        return (*self._source.warnings, *caveats_of(self._source, self._former.as_recorded()))

    def read_uv(
        self,
        channels: str | Sequence[str] | None = None,
        *,
        start: float | str | None = None,
        end: float | str | None = None,
    ) -> NDArray[np.float64]:
        """Microvolts at `rate_hz`, shape (channels, samples), with NaN in gaps. By default, all of `channels`."""
        formed = self._formed(channels)
        start_s, end_s = checked_span(self._source, typed_time(start), typed_time(end))
        first = inner.to_sample(start_s)
        stop = inner.to_sample(min(end_s, self.span_s))
        if len(formed) * (stop - first) > _MOST_VALUES:
            raise CfmError("That would take over 8 GiB. Read fewer channels, or a stretch from start to end.")
        return read_channels_uv(self._source, formed, first, stop)

    def _formed(self, channels: str | Sequence[str] | None) -> list[Channel]:
        formed = [self._former.form(name) for name in channel_names(channels)] or self._former.as_recorded()
        if not formed:
            raise CfmError(" ".join([f"{self._file} has no usable EEG.", *self._source.warnings]))
        return formed


def open(path: FilePath, *more_parts: FilePath, unit: str | None = None) -> Recording:
    """Opens any file that `cfm` reads. Several paths are the parts of one recording, as with `--join`.

    `unit` is `uV`, `mV` or `V`, for EEG whose own unit is missing or wrong. Raises CfmError for a bad file.
    """
    paths = [Path(each) for each in (path, *more_parts)]
    source = open_joined(paths, parse_unit(unit or ""))
    return Recording(source, str(source.path if more_parts else paths[0]))
