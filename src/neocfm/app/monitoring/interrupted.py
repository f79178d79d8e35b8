"""Finds and ends studies whose recording was cut off, by a crash or by the system shutting down."""

from collections.abc import Iterable
from pathlib import Path

from neocfm.app.monitoring.babies.move import finish_moves, study_to_resume
from neocfm.app.monitoring.batcher import Batcher
from neocfm.app.recordings.study.batch import Batch
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.recordings.study.schema import SUFFIX
from neocfm.app.recordings.study.writer import StudyWriter
from neocfm.errors import CfmError


def find_interrupted(paths: Iterable[str]) -> StudyRecording | None:
    """The first study that could be continued, and is not being recorded."""
    for path in map(Path, paths):
        if path.suffix == SUFFIX and path.is_file() and (study := _if_interrupted(path)):
            return study
    return None


def _if_interrupted(path: Path) -> StudyRecording | None:
    try:
        # The recording may have gone on in a new baby's study that no window has shown yet.
        writer = StudyWriter(study_to_resume(path)[0], reopen=True)
    except CfmError:
        return None
    writer.close()
    return writer.interrupted


def close_interrupted(path: Path) -> None:
    """Ends a study where it stopped, without its headbox."""
    writer = StudyWriter(path, reopen=True)
    try:
        if (study := writer.interrupted) and study.start:
            batcher = Batcher(
                Batch(study.start, study.timeline().end_sample, study.simulated), study.checkpoint(), None
            )
            batcher.finish()
            writer.commit(batcher.batch, batcher.checkpoint, closed=True)
    finally:
        writer.close()
    finish_moves(path)
