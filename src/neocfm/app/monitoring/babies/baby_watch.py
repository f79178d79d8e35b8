"""The thread that asks whether it is still the same baby, and carries out the answer. Nothing waits for it."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from neocfm.app.alarms.limits import Limits
from neocfm.app.chart.journal import Journal
from neocfm.app.monitoring.babies.move import Move, end_first_study, finish_moves, free_name
from neocfm.app.monitoring.babies.questions import Questions
from neocfm.app.monitoring.pipeline import Pipeline
from neocfm.app.recordings.study.baby_question import BabyAnswer, BabyQuestion, first_new_baby
from neocfm.errors import CfmError, ProgramFaultError, describe
from neocfm.text import tr

_log = logging.getLogger(__name__)
_TICK_S = 0.25
_RETRY_S = 5.0


class Bedside(Protocol):
    """What the baby watch needs of its recorder."""

    @property
    def limits(self) -> Limits: ...

    def announce(self, question: BabyQuestion) -> None: ...

    def change_study(self, move: Move) -> None:
        """Called while the pipeline is paused. It must call `follow` for the new study."""


class BabyWatch:
    """Any thread may call in."""

    def __init__(self, pipeline: Pipeline, bedside: Bedside) -> None:
        self._pipeline = pipeline
        self._bedside = bedside
        self._questions: Questions | None = None
        self._unended: list[Path] = []
        self._told: set[str] = set()
        self._retry_at_s = 0.0
        self._answering = threading.Lock()
        self._wake = threading.Event()
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="baby", daemon=True)

    @property
    def questions(self) -> tuple[BabyQuestion, ...]:
        return self._questions.all if self._questions else ()

    def follow(self, journal: Journal) -> None:
        """Turns to the study that the pipeline now records into."""
        pipeline = self._pipeline
        assert pipeline.recording
        # All the gaps of a study that was parted just now are news, unless a question came along with them.
        resumed_at_s = 0.0 if pipeline.is_new_study else pipeline.resumed_at_s
        questions = Questions(pipeline.recording, journal, resumed_at_s)
        if pipeline.request.same_baby or pipeline.request.other_headbox:
            questions.vouch_for_gap_at(pipeline.resumed_at_s)
        self._questions = questions
        for question in questions.all:
            self._announce(question)
        if self._thread.ident is None:
            self._thread.start()

    def vouch_for_next_signal(self) -> None:
        if self._questions:
            self._questions.vouch_for_gap_at(self._pipeline.span_s)

    def answer(self, until_s: float, answer: BabyAnswer) -> None:
        with self._answering:
            if self._questions and self._questions.answer(until_s, answer) and answer is BabyAnswer.NEW:
                self._pipeline.held_open = True
                self._retry_at_s = 0.0
        self._wake.set()

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        if self._thread.ident is not None:
            self._thread.join()

    def _run(self) -> None:
        last_round = False
        while not last_round:
            self._wake.wait(_TICK_S)
            self._wake.clear()
            last_round = self._closing
            self._try(self._look, tr("A change of baby may go unnoticed."))
            if last_round or time.monotonic() >= self._retry_at_s:
                self._do_disk_work()
        if first_new_baby(self.questions) and self._pipeline.finished.is_set():
            path = self._pipeline.request.study_path
            self._try(lambda: finish_moves(path), tr("The new baby's signal is still in the first baby's study."))

    def _look(self) -> None:
        assert self._questions
        self._questions.look_for_breaks(self._bedside.limits.impedance.off_kohm, self._announce)

    def _announce(self, question: BabyQuestion) -> None:
        if question.answer is BabyAnswer.NONE:
            self._bedside.announce(question)

    def _do_disk_work(self) -> None:
        waits = tr("The new baby's study cannot be started yet, and is tried again. Recording goes on.")
        unended = tr("The first baby's study still holds a copy of the later signal, which its results leave out.")
        moved = self._try(self._store_and_move, waits if first_new_baby(self.questions) else "")
        with self._answering:
            # Stop waits for a new baby's study, but not for a disk that fails.
            self._pipeline.held_open = moved and first_new_baby(self.questions) is not None
        if not (self._try(self._end_first_studies, unended) and moved):
            self._retry_at_s = time.monotonic() + _RETRY_S

    def _try(self, work: Callable[[], None], consequence: str) -> bool:
        """With no `consequence` to tell, the alarm about the disk says it all."""
        try:
            work()
        except Exception as error:
            is_fault = not isinstance(error, CfmError)
            if (consequence or is_fault) and consequence not in self._told:
                self._told.add(consequence)
                _log.exception("The baby watch failed")
                self._pipeline.tell(f"{consequence} {describe(error)}".strip())
            return False
        self._told.discard(consequence)
        return True

    def _store_and_move(self) -> None:
        questions, study = self._questions, self._pipeline.recording
        assert questions and study
        question = first_new_baby(questions.all)
        if question:
            question = questions.name_study(question, free_name(study.path, question))
        questions.store()
        if question and not self._pipeline.closing:
            self._move(Move(study, question), study.path)

    def _move(self, move: Move, first_path: Path) -> None:
        try:
            move.copy_signal()
            with self._pipeline.paused():
                self._change_over(move)
        except Exception:
            move.let_go()
            raise
        self._unended.append(first_path)

    def _change_over(self, move: Move) -> None:
        try:
            self._pipeline.storer.hand_over(move.publish)
            self._bedside.change_study(move)
        except Exception as error:
            if move.published:
                # The first study must take no more signal. A new recorder finds the second one, and resumes it.
                self._pipeline.fail(ProgramFaultError(f"The new baby's study cannot be opened: {describe(error)}"))
            raise

    def _end_first_studies(self) -> None:
        while self._unended:
            end_first_study(self._unended[0])
            del self._unended[0]
