"""Studies whose recording was cut off."""

from collections.abc import Iterable
from pathlib import Path

from neocfm.app.monitoring.recorder import Recorder
from neocfm.app.study.batch import Batch
from neocfm.app.study.schema import SUFFIX
from neocfm.app.study.writer import StudyWriter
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
            recorder = Recorder(
                Batch(study.start, study.timeline().end_sample, study.simulated), study.checkpoint(), None
            )
            recorder.finish()
            writer.commit(recorder.batch, recorder.checkpoint, closed=True)
    finally:
        writer.close()
