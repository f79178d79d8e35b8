"""Studies whose recording was cut off."""

from collections.abc import Iterable
from pathlib import Path

from neocfm.app.monitoring.batcher import Batcher
from neocfm.app.recordings.study.batch import Batch
from neocfm.app.recordings.study.schema import SUFFIX
from neocfm.app.recordings.study.writer import StudyWriter
from neocfm.errors import CfmError


def find_interrupted(paths: Iterable[str]) -> Path | None:
    """The first study that is neither closed nor being recorded."""
    for path in map(Path, paths):
        if path.suffix == SUFFIX and path.is_file() and _is_interrupted(path):
            return path
    return None


def _is_interrupted(path: Path) -> bool:
    try:
        writer = StudyWriter(path)
    except CfmError:
        return False
    writer.close()
    return writer.interrupted is not None


def close_interrupted(path: Path) -> None:
    """Ends a study where it stopped, without its headbox."""
    writer = StudyWriter(path)
    try:
        if (study := writer.interrupted) and study.start:
            batcher = Batcher(
                Batch(study.start, study.timeline().end_sample, study.simulated), study.checkpoint(), None
            )
            batcher.finish()
            writer.commit(batcher.batch, batcher.checkpoint, closed=True)
    finally:
        writer.close()
