"""Which video belongs to a recording, and when.

A segment's name holds its place in time, and it gets that name only once it is complete. So the folder is
its own index, and a crash can cost only the segment that was being written.
"""

import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from neocfm.app.chart.journal import Journal
from neocfm.app.recordings.recording import Recording
from neocfm.errors import CfmError
from neocfm.text import tr

SEGMENT_S = 30.0
# Video stops well before the EEG's own disk alarm, and leaves it days of room.
_LEAST_FREE_BYTES = 2e9
_JOURNAL_KIND = "video"
_JOINED_S = 1.0


@dataclass(frozen=True)
class Clip:
    path: Path
    start_s: float
    duration_s: float
    simulated: bool = False
    attached: bool = False

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s


class VideoLibrary:
    def __init__(self, recording: Recording, journal: Journal) -> None:
        self.folder = recording.path.with_name(recording.path.name + "-video")
        # A later study may get the same name, and must not inherit another baby's video.
        self._prefix, self._journal = recording.identity[:8], journal
        self._name = re.compile(rf"{self._prefix}_(\d+)_(\d+)(_simulated)?\.mp4")
        self._key: object = None
        self.clips: list[Clip] = []
        self.spans_s: tuple[tuple[float, float], ...] = ()

    def reload(self) -> None:
        changed = self.folder.stat().st_mtime_ns if self.folder.is_dir() else None
        if (key := (changed, len(self._journal.entries))) == self._key:
            return
        self._key = key
        matches = filter(None, (self._name.fullmatch(path.name) for path in self.folder.glob("*.mp4")))
        own = [Clip(self.folder / each[0], int(each[1]) / 1000, int(each[2]) / 1000, bool(each[3])) for each in matches]
        attached = [
            Clip(Path(path), body["start_s"], body["duration_s"], attached=True)
            for path, body in self._journal.current(_JOURNAL_KIND).items()
        ]
        self.clips = sorted(own + attached, key=lambda clip: clip.start_s)
        spans: list[tuple[float, float]] = []
        for clip in self.clips:
            joins = spans and clip.start_s <= spans[-1][1] + _JOINED_S
            start_s, end_s = spans.pop() if joins else (clip.start_s, clip.end_s)
            spans.append((start_s, max(end_s, clip.end_s)))
        self.spans_s = tuple(spans)

    def clip_at(self, time_s: float) -> Clip | None:
        return next((clip for clip in reversed(self.clips) if clip.start_s <= time_s < clip.end_s), None)

    def new_segment(self, start_s: float) -> Path:
        """Where to write it. Raises CfmError or OSError if there is no room."""
        self.folder.mkdir(exist_ok=True)
        if shutil.disk_usage(self.folder).free < _LEAST_FREE_BYTES:
            raise CfmError(tr("the disk has under 2 GB left, which is kept for the EEG"))
        return self.folder / f"{self._prefix}_{round(start_s * 1000)}_unfinished.mp4"

    def complete_segment(self, draft: Path, start_s: float, duration_s: float, simulated: bool) -> None:
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.rename(
            self.folder
            / f"{self._prefix}_{round(start_s * 1000)}_{round(duration_s * 1000)}{'_simulated' * simulated}.mp4"
        )
        self._key = None

    def attach(self, path: Path, start_s: float, duration_s: float) -> None:
        """The file stays where it is. Attaching it again corrects its time."""
        self._journal.add(_JOURNAL_KIND, str(path.absolute()), {"start_s": start_s, "duration_s": duration_s})

    def detach(self, clip: Clip) -> None:
        self._journal.add(_JOURNAL_KIND, str(clip.path), None)
