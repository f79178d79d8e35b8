"""Moves all that follows a gap into a new baby's study, in steps between which a crash does no harm.

1. The answer, with the new study's name, goes into the first study's journal.
2. The rest is copied to a draft, which gets that name once it is whole. From then on it is the one to record into.
3. One transaction ends the first study at the gap. Until then its readers leave the rest out by themselves.
"""

import logging
import math
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from neocfm.app.chart.journal import Entry, Journal, open_journal
from neocfm.app.chart.video import VideoLibrary
from neocfm.app.monitoring.babies import journal_parting
from neocfm.app.monitoring.trend_keeper import kept_length_before
from neocfm.app.recordings.recording import to_sample
from neocfm.app.recordings.study.baby_question import JOURNAL_KIND, BabyQuestion, first_new_baby, read_questions
from neocfm.app.recordings.study.database import read_facts, reading
from neocfm.app.recordings.study.naming import new_study_path
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.recordings.study.tail_copy import Parting, TailCopy, parting_of
from neocfm.app.recordings.study.tail_cut import TailCut
from neocfm.app.recordings.study.writer import StudyWriter, cut_study
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.errors import CfmError, describe

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Sequel:
    path: Path
    parting: Parting


class Move:
    """Step 2. It claims the new study for `writer` at once. Raises CfmError."""

    def __init__(self, study: StudyRecording, question: BabyQuestion) -> None:
        self._source = study.path
        self._question = question
        self.parting = _plan(study, question)
        self.writer = StudyWriter(study.path.resolve().with_name(question.study))
        self._copy: TailCopy | None = None

    @property
    def published(self) -> bool:
        return self.writer.path.exists()

    def copy_signal(self) -> None:
        with self._writing():
            self._copy = TailCopy(self._source, self.writer.path, self.parting)
            self._copy.copy_signal()

    def publish(self) -> None:
        """Nothing may be added to the first study from the moment that this is called."""
        assert self._copy
        offset_s = self.parting.offset_s
        study = StudyRecording(self._source)
        moving = _entries_to_move(study, self._question, self.parting)
        rows = [journal_parting.shifted(entry, offset_s).row for entry in moving]
        rows += [entry.row for entry in journal_parting.questions_since(study.questions, self._question, offset_s)]
        with self._writing():
            self._copy.publish(rows)

    def let_go(self) -> None:
        """Clears away a draft, and frees the new study for another writer."""
        try:
            with self._writing():
                if self._copy:
                    self._copy.close()
        finally:
            self.writer.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            cause = error if isinstance(error, sqlite3.Error) else describe(error)
            raise CfmError(f"Cannot write to {self.writer.path}: {cause}.") from error


def free_name(first: Path, question: BabyQuestion) -> str:
    """For the new study. The name of an earlier try is kept, so that its draft is cleared away."""
    folder = first.resolve().parent
    if question.study and not (folder / question.study).exists():
        return question.study
    return new_study_path(str(folder)).name


def end_first_study(path: Path) -> None:
    """Step 3, if it is due. Raises CfmError."""
    study = StudyRecording(path)
    sequel = _sequel_of(study)
    if sequel is None:
        return
    with reading(path) as connection:
        is_cut = "continued_in" in read_facts(connection)
        questions = read_questions(connection)
    if not is_cut:
        cut_study(path, _cut(study, StudyRecording(sequel.path), sequel.parting, questions))
    move_video(path)


def move_video(path: Path) -> None:
    """The clips that began in the new baby's time. It can be repeated, for one that was still being filmed."""
    study = StudyRecording(path)
    sequel = _sequel_of(study)
    if sequel is None:
        return
    offset_s = sequel.parting.offset_s
    old, new = (VideoLibrary(each, Journal(each)) for each in (study, StudyRecording(sequel.path)))
    try:
        old.reload()
        for clip in (each for each in old.clips if each.start_s >= offset_s):
            new.folder.mkdir(exist_ok=True)
            with suppress(FileNotFoundError):  # The window and the recorder both do this, and the other was first.
                new.complete_segment(clip.path, clip.start_s - offset_s, clip.duration_s, clip.simulated)
    except OSError as error:
        raise CfmError(f"The new baby's video is still in {old.folder}: {describe(error)}.") from error


def is_interrupted(path: Path) -> bool:
    study = _if_readable(path)
    return study is not None and study.can_grow


def study_to_resume(path: Path) -> tuple[Path, float]:
    """Where a recording into `path` went on, if it did, and how much later that study begins."""
    later_s = 0.0
    while (study := _if_readable(path)) and (sequel := _sequel_of(study)):
        try:
            end_first_study(path)
        except CfmError:
            _log.exception("A study could not be ended at its gap")  # Its readers leave the rest out.
        path = sequel.path
        later_s += sequel.parting.offset_s
    return path, later_s


def finish_moves(path: Path) -> None:
    """For a study without a recorder, whose answer could not be carried out while it had one. Raises CfmError."""
    study = StudyRecording(path)
    while question := first_new_baby(study.questions):
        named = replace(question, study=free_name(study.path, question))
        open_journal(study).add(JOURNAL_KIND, named.key, vars(named))
        move = Move(study, named)
        try:
            move.copy_signal()
            move.publish()
        finally:
            move.let_go()
        end_first_study(study.path)
        study = StudyRecording(move.writer.path)


def _sequel_of(study: StudyRecording) -> _Sequel | None:
    path = study.continued_in
    parting = parting_of(path, study.identity) if path else None
    return _Sequel(path, parting) if path and parting else None


def _entries_to_move(study: StudyRecording, question: BabyQuestion, parting: Parting) -> list[Entry]:
    entries = open_journal(study).entries
    return [
        *journal_parting.notes_since(entries, question.gap_s),
        *journal_parting.alarms_since(entries, parting.offset_s),
    ]


def _if_readable(path: Path) -> StudyRecording | None:
    try:
        return StudyRecording(path) if path.is_file() else None
    except (CfmError, OSError):
        return None  # Whoever goes on to record into it says why that cannot be done.


def _plan(study: StudyRecording, question: BabyQuestion) -> Parting:
    """The new study begins with its first signal, or with a mark that was made in the gap before that."""
    timeline = study.timeline()
    end_sample = min(to_sample(question.gap_s), timeline.end_sample)
    stretches = timeline.stretches(end_sample, timeline.end_sample)
    offset_sample = stretches[0][0] if stretches else timeline.end_sample
    note_s = journal_parting.first_note_s(open_journal(study).entries, question.gap_s)
    if note_s is not None:
        offset_sample = max(min(offset_sample, math.floor(note_s * EEG_RATE_HZ)), end_sample)
    # As the batcher numbers the seconds of impedance, so that those to come follow on.
    origin_sample = study.checkpoint().origin_sample
    offset_second = round(origin_sample / EEG_RATE_HZ) - round((origin_sample - offset_sample) / EEG_RATE_HZ)
    return Parting(end_sample, offset_sample, offset_second)


def _cut(first: StudyRecording, second: StudyRecording, parting: Parting, questions: list[BabyQuestion]) -> TailCut:
    question = first_new_baby(questions)
    assert question
    entries = open_journal(first).entries
    moving = _entries_to_move(first, question, parting)
    arrived = {(entry.kind, entry.key) for entry in open_journal(second).entries}
    moved_keys = sorted({(entry.kind, entry.key) for entry in moving} & arrived)
    moved_keys += [(JOURNAL_KIND, each.key) for each in questions if each.gap_s > question.gap_s]
    put_back = [
        *journal_parting.details_put_back(entries, question.gap_unix_s),
        *journal_parting.settings_put_back(entries, question),
    ]
    added_rows = [entry.row for entry in put_back]
    return TailCut(parting, second.path, moved_keys, added_rows, kept_length_before(parting.end_sample))
