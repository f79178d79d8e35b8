"""The annotations of an export: gaps, seizures, marks, the baby's age, and those that the recording came with."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from neocfm.app.chart import carried
from neocfm.app.chart.marks import Mark, MarkKind, gap_marks
from neocfm.app.chart.patient import Patient
from neocfm.app.export.annotation_signal import storable
from neocfm.app.export.anonymous_text import is_impersonal
from neocfm.app.export.clock_changes import clock_changes
from neocfm.app.findings.seizures import Seizure
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.edf.conventions import zone_before
from neocfm.app.recordings.recording import BUTTON_TEXT, Annotation, TimeGap, Timeline


@dataclass(frozen=True)
class ExportAnnotations:
    """Words the annotations for one stretch, with times that count from its start."""

    timeline: Timeline
    first_s: int
    last_s: float
    anonymise: bool
    # Of the channels that have another name in the export.
    channel_names: Mapping[str, str]

    def own(
        self, marks: Sequence[Mark], seizures: Iterable[Seizure], patient: Patient, clock: Clock
    ) -> list[Annotation]:
        """Those that neocfm reads back as what they were, in order of time."""
        annotations = [
            *self._non_eeg(marks),
            *self._to_carry(marks, seizures, patient),
            *self.clock_changes(marks, clock),
        ]
        return sorted(annotations, key=lambda each: each.onset_s)

    def clock_changes(self, marks: Sequence[Mark], clock: Clock) -> list[Annotation]:
        """They would give the date away. An export's own are handed on, wherever this computer is."""
        if self.anonymise:
            return []
        handed_on = [self._plain(mark) for mark in self._inside(marks) if _is_clock_change(mark)]
        return handed_on or clock_changes(clock, self.first_s, math.floor(self.last_s))

    def _non_eeg(self, marks: Sequence[Mark]) -> list[Annotation]:
        """Gaps and test signals."""
        end_s = math.ceil(self.last_s)
        padding = [TimeGap(self.last_s, end_s)] if self.last_s % 1 else []
        gaps = [gap for gap in self.timeline.gaps if gap.end_s > self.first_s and gap.start_s < self.last_s]
        padded = [self._moved(mark, mark.text, end_s) for mark in gap_marks(gaps + padding)]
        test_signals = [self._plain(mark) for mark in self._inside(marks) if _is_test_signal(mark)]
        return [_as_stored(each, decimals=6) for each in padded + test_signals]

    def _to_carry(self, marks: Sequence[Mark], seizures: Iterable[Seizure], patient: Patient) -> list[Annotation]:
        """Seizures, marks and the baby's age."""
        ages = [] if self.anonymise else carried.age_texts(patient.born_iso, patient.gestation_days)
        annotations = [Annotation(0, text) for text in ages]
        for mark in self._inside(marks):
            if mark.kind in carried.MARK_TITLES:
                text = carried.mark_text(mark.kind, "" if self.anonymise else mark.text)
                annotations.append(self._moved(mark, text, self._to_s))
        for seizure in seizures:
            annotations += self._of_seizure(seizure.moved(-self.first_s))
        return sorted(map(_as_stored, annotations), key=lambda each: each.onset_s)

    def others(self, marks: Sequence[Mark]) -> list[Annotation]:
        return [
            self._plain(mark)
            for mark in self._inside(marks)
            if not (_is_test_signal(mark) or _is_clock_change(mark)) and mark.kind not in carried.MARK_TITLES
        ]

    def left_out(self, marks: Sequence[Mark]) -> list[Mark]:
        """The user's marks that lie outside the stretch."""
        inside = set(self._inside(marks))
        return [mark for mark in marks if mark.key and mark not in inside]

    @property
    def _to_s(self) -> float:
        return math.inf if self.last_s == self.timeline.span_s else self.last_s

    def _inside(self, marks: Sequence[Mark]) -> list[Mark]:
        # What lies before or after the recording goes with a stretch that touches that end.
        from_s = self.first_s or -math.inf
        return [mark for mark in marks if (mark.onset_s >= from_s or mark.end_s > from_s) and mark.onset_s < self._to_s]

    def _plain(self, mark: Mark) -> Annotation:
        return self._moved(mark, mark.anonymous_label if self.anonymise else mark.label, self._to_s)

    def _moved(self, mark: Mark, text: str, limit_s: float) -> Annotation:
        onset_s = max(mark.onset_s, self.first_s) if self.first_s else mark.onset_s
        return Annotation(onset_s - self.first_s, text, max(min(mark.end_s, limit_s) - onset_s, 0))

    def _name_of(self, channel: str) -> str:
        name = self.channel_names.get(channel, channel)
        return "?" if self.anonymise and not is_impersonal(name) else name

    def _of_seizure(self, seizure: Seizure) -> Iterator[Annotation]:
        length_s = self.last_s - self.first_s
        spans = [(self._name_of(span.channel), span.start_s, span.end_s) for span in seizure.spans_within(0, length_s)]
        if spans:
            yield carried.seizure_annotation(seizure.ruling, seizure.doubt, spans)
        ruled_start_s, ruled_end_s = seizure.ruled_s
        before_s = (max(ruled_start_s, 0), min(seizure.start_s, length_s))
        after_s = (max(seizure.end_s, 0), min(ruled_end_s, length_s))
        for start_s, end_s in (before_s, after_s):
            if start_s < end_s:
                yield Annotation(start_s, carried.TRIMMED_TEXT, end_s - start_s)


def _is_test_signal(mark: Mark) -> bool:
    return mark.kind is MarkKind.DEVICE and mark.text != BUTTON_TEXT


def _is_clock_change(mark: Mark) -> bool:
    return mark.kind is MarkKind.ANNOTATION and zone_before(mark.text) is not None


def _as_stored(annotation: Annotation, decimals: int = 3) -> Annotation:
    """Just as it will be read back, which the header's seal depends on."""
    return replace(
        annotation,
        onset_s=round(annotation.onset_s, decimals),
        text=storable(annotation.text),
        duration_s=round(annotation.duration_s, decimals),
    )
