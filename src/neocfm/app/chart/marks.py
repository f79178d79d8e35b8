"""Everything that has a time and a text: the file's annotations, its gaps, and people's own marks."""

import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from neocfm.app.chart.journal import Journal, open_journal
from neocfm.app.recordings.recording import Annotation, Recording, TimeGap
from neocfm.dsp.arrays import Array
from neocfm.errors import CfmError
from neocfm.text import tr

LONGEST_TEXT = 480
_JOURNAL_KIND = "mark"


class MarkKind(StrEnum):
    ANNOTATION = "annotation"
    DEVICE = "device"
    GAP = "gap"
    SEIZURE = "seizure"
    REJECTED = "rejected_seizure"
    STATE = "state"
    TRANSIENT = "transient"
    CALIBRATION = "calibration"
    NOTE = "note"
    CARE = "care"
    FEEDING = "feeding"
    DRUG = "drug"
    CLINICAL_SEIZURE = "clinical_seizure"
    COOLING = "cooling"
    REWARMING = "rewarming"
    ARTEFACT = "artefact"


FOUND_KINDS = (MarkKind.SEIZURE, MarkKind.REJECTED, MarkKind.STATE)
# One press cannot know how long care will take, so this is assumed until someone corrects it.
USUAL_DURATION_S = {MarkKind.CARE: 300.0, MarkKind.ARTEFACT: 60.0}


def kind_titles() -> dict[MarkKind, str]:
    """The marks that a user can make."""
    return {
        MarkKind.CARE: tr("Care"),
        MarkKind.FEEDING: tr("Feeding"),
        MarkKind.DRUG: tr("Drug"),
        MarkKind.CLINICAL_SEIZURE: tr("Clinical seizure"),
        MarkKind.COOLING: tr("Cooling begins"),
        MarkKind.REWARMING: tr("Rewarming begins"),
        MarkKind.ARTEFACT: tr("Artefact"),
        MarkKind.NOTE: tr("Note"),
    }


@dataclass(frozen=True)
class Mark:
    """Only a mark with a `key` was added by a user, and can be corrected. It may stand in for an `annotation`."""

    onset_s: float
    kind: MarkKind
    text: str = ""
    duration_s: float = 0.0
    key: str = ""
    channels: tuple[str, ...] = ()
    # The onset and the text, as the file has them.
    annotation: tuple[float, str] | None = None

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def label(self) -> str:
        title = "" if self.kind is MarkKind.NOTE else kind_titles().get(self.kind, "")
        return ": ".join(filter(None, (title, self.text)))

    @property
    def anonymous_label(self) -> str:
        """Without anything that a person typed."""
        if self.kind in (MarkKind.DEVICE, MarkKind.GAP, MarkKind.CALIBRATION, *FOUND_KINDS):
            return self.text
        return kind_titles().get(self.kind, tr("Note"))


class MarkIndex:
    """Thousands of marks, in order of time, with what is needed to draw them as arrays."""

    def __init__(self, marks: Iterable[Mark]) -> None:
        self.marks = list(marks)
        self.onsets_s = np.array([mark.onset_s for mark in self.marks], float)
        self.ends_s = self.onsets_s + [mark.duration_s for mark in self.marks]
        self.is_seizure, self.is_rejected = (
            np.array([mark.kind is kind for mark in self.marks], bool) for kind in (MarkKind.SEIZURE, MarkKind.REJECTED)
        )

    def between(self, start_s: float, end_s: float) -> Array:
        """The positions of the marks that touch a stretch."""
        positions: Array = ((self.ends_s >= start_s) & (self.onsets_s <= end_s)).nonzero()[0]
        return positions


def annotation_marks(annotations: Iterable[Annotation]) -> list[Mark]:
    return [
        Mark(each.onset_s, MarkKind.DEVICE if each.from_device else MarkKind.ANNOTATION, each.text, each.duration_s)
        for each in annotations
    ]


def gap_marks(gaps: Iterable[TimeGap]) -> list[Mark]:
    return [Mark(gap.start_s, MarkKind.GAP, gap.text, gap.end_s - gap.start_s) for gap in gaps]


def user_marks(journal: Journal) -> list[Mark]:
    return [
        Mark(
            body["onset_s"],
            MarkKind(body["kind"]),
            body["text"],
            body["duration_s"],
            key,
            annotation=tuple(body["annotation"]) if "annotation" in body else None,
        )
        for key, body in journal.current(_JOURNAL_KIND).items()
    ]


def in_order(*groups: Iterable[Mark]) -> list[Mark]:
    """One list, in which an annotation gives way to the user's mark that stands in for it."""
    marks = [mark for group in groups for mark in group]
    if replaced := {mark.annotation for mark in marks if mark.annotation}:
        marks = [
            mark for mark in marks if mark.kind is not MarkKind.ANNOTATION or (mark.onset_s, mark.text) not in replaced
        ]
    return sorted(marks, key=lambda mark: mark.onset_s)


def as_kind(annotation: Mark, kind: MarkKind) -> Mark:
    """A user's mark that says what one of the file's annotations is."""
    return Mark(
        annotation.onset_s,
        kind,
        annotation.text[:LONGEST_TEXT],
        annotation.duration_s or USUAL_DURATION_S.get(kind, 0.0),
        annotation=(annotation.onset_s, annotation.text),
    )


def all_marks(recording: Recording, with_gaps: bool = True) -> list[Mark]:
    gaps = gap_marks(recording.timeline().gaps) if with_gaps else []
    return in_order(annotation_marks(recording.annotations()), gaps, user_marks(open_journal(recording)))


def save_mark(journal: Journal, mark: Mark) -> str:
    """Adds the mark, or corrects it if it has a key. Returns the key."""
    if not mark.label.strip():
        raise CfmError(tr("The note is empty."))
    if len(mark.text) > LONGEST_TEXT:
        raise CfmError(
            tr("The note has {count} characters; the limit is {limit}.", count=len(mark.text), limit=LONGEST_TEXT)
        )
    key = mark.key or uuid.uuid4().hex
    body = {"onset_s": mark.onset_s, "kind": mark.kind, "text": mark.text, "duration_s": mark.duration_s}
    if mark.annotation:
        body["annotation"] = list(mark.annotation)
    journal.add(_JOURNAL_KIND, key, body)
    return key


def withdraw_mark(journal: Journal, mark: Mark) -> None:
    journal.add(_JOURNAL_KIND, mark.key, None)
