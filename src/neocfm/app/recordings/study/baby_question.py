"""The question whether it is still the same baby, as a study's journal holds it and its results tell it."""

import json
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from neocfm.app.recordings.clock_time import Clock
from neocfm.app.system.plain_values import from_plain
from neocfm.text import tr

JOURNAL_KIND = "baby"
UNCONFIRMED_TEXT = "Not confirmed as the same baby from here on"


class BabyAnswer(StrEnum):
    NONE = "none"
    SAME = "same"
    NEW = "new"


@dataclass(frozen=True)
class BabyQuestion:
    """From `gap_s` on, the signal may be another baby's. `text` gives the cause in plain words."""

    gap_s: float
    text: str
    # It speaks for every break that begins before this.
    until_s: float = 0.0
    # When the gap began, to tell what was typed in since.
    gap_unix_s: float = 0.0
    answer: BabyAnswer = BabyAnswer.NONE
    # The file name of the new baby's study, which lies in the same folder.
    study: str = ""
    # What the answer "New baby" will do. Only a question that is put to the user has it.
    consequence: str = ""

    @property
    def key(self) -> str:
        return f"{self.gap_s:.3f}"


def read_questions(connection: sqlite3.Connection) -> list[BabyQuestion]:
    """The newest state of each, in order of time."""
    rows = connection.execute("SELECT key, body FROM journal WHERE kind = ? ORDER BY rowid", (JOURNAL_KIND,))
    bodies = map(json.loads, dict(rows.fetchall()).values())
    questions = (from_plain(BabyQuestion, body, "a question about the baby") for body in bodies if body)
    return sorted(questions, key=lambda question: question.gap_s)


def first_new_baby(questions: Iterable[BabyQuestion]) -> BabyQuestion | None:
    return next((question for question in questions if question.answer is BabyAnswer.NEW), None)


def doubt_texts(questions: Iterable[BabyQuestion], clock: Clock) -> tuple[str, ...]:
    """For a study that still holds the signal after these gaps. The first of each kind says it all."""
    first_of_kind = {question.answer: question for question in reversed(list(questions))}
    texts = []
    if question := first_of_kind.get(BabyAnswer.NONE):
        warning = tr("Nobody has confirmed that it is the same baby since then, so results may mix two babies.")
        texts.append(f"{question.text} {warning}")
    if question := first_of_kind.get(BabyAnswer.NEW):
        texts.append(
            tr(
                "The signal after {time} is ANOTHER BABY'S, and is not yet moved to a study of its own.",
                time=clock.time_text(question.gap_s, seconds=False),
            )
        )
    return tuple(texts)


def parting_text(question: BabyQuestion, clock: Clock) -> str:
    return tr(
        "This study ends at {time}, when the monitor went to another baby. What was recorded after that is in {study}.",
        time=clock.time_text(question.gap_s, seconds=False),
        study=question.study,
    )
