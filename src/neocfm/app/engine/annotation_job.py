"""Collects a recording's own annotations in the background."""

from collections.abc import Iterator

from neocfm.app.engine.worker import Job
from neocfm.app.recordings.recording import Annotation, Recording, Timeline


class AnnotationJob(Job):
    def __init__(self, recording: Recording) -> None:
        self.found: tuple[Annotation, ...] = ()
        self._recording = recording
        self._batches: Iterator[list[Annotation]] | None = (
            None if recording.can_grow else recording.annotation_batches()
        )

    @property
    def progress(self) -> float:
        return 0.0 if self._batches else 1.0

    def follow(self, timeline: Timeline) -> bool:
        if self._recording.can_grow:
            self.found = tuple(self._recording.annotations())
        return False

    def catch_up(self) -> bool:
        if self._batches and (batch := next(self._batches, None)) is not None:
            self.found += tuple(batch)
            return True
        self._batches = None
        return False
