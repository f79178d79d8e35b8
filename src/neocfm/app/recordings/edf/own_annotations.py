"""Reads back the annotations that are neocfm's own: gaps, test signals, changes of the clock, and what is carried."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from itertools import chain, dropwhile, islice

import numpy as np

from neocfm.app.recordings.edf import conventions
from neocfm.app.recordings.edf.records import Records
from neocfm.app.recordings.recording import (
    CALIBRATION_TEXT,
    ESTIMATED_GAP_TEXT,
    GAP_TEXT,
    IMPEDANCE_TEST_TEXT,
    Annotation,
    TimeGap,
)

Batches = Callable[[], Iterator[list[Annotation]]]

_NON_EEG_TEXTS = (GAP_TEXT, ESTIMATED_GAP_TEXT, CALIBRATION_TEXT, IMPEDANCE_TEST_TEXT)
# Only as we write them. Anything else breaks the seal.
_LIST = re.compile(rb"([+-]\d{1,18}(?:\.\d+)?)(?:\x15(\d{1,18}(?:\.\d+)?))?\x14([^\x14\x00]*)\x14\x00")
_CHANGED_WARNING = (
    "This export's annotations have been changed or cut short since neocfm wrote it, so its rulings on "
    "seizures and its marks count only as plain annotations."
)


@dataclass(frozen=True)
class OwnAnnotations:
    """All empty for another program's file. `zone` is that of the start, if the clock changes later."""

    padding: list[TimeGap] = field(default_factory=list)
    calibrations: tuple[TimeGap, ...] = ()
    impedance_tests: tuple[TimeGap, ...] = ()
    carried: tuple[Annotation, ...] = ()
    zone: tzinfo | None = None
    warnings: tuple[str, ...] = ()

    def placed(self, start: datetime | None) -> datetime | None:
        """With its zone, a start follows daylight saving as the study's did."""
        return start.replace(tzinfo=self.zone) if start and self.zone else start


def read_own_annotations(records: Records, first_onset_s: float, batches: Batches) -> OwnAnnotations:
    """`batches` gives all of the file's annotations. As little of the file is read as can be."""
    remarks = conventions.own_remarks(records.header.recording)
    if remarks is None:
        return OwnAnnotations()
    for remark in remarks:
        if remark.startswith(conventions.INDEX_PREFIX):
            return _from_own_signal(records, first_onset_s, batches, remark)
    seal = next((remark for remark in remarks if remark.startswith(conventions.SEAL_PREFIX)), "")
    return _from_first_records(batches, seal)


def _from_own_signal(records: Records, first_onset_s: float, batches: Batches, index: str) -> OwnAnnotations:
    own = list(_read_own_signal(records, first_onset_s, index))
    if conventions.index_seals(index, own):
        carried = [each for each in own if each.text not in _NON_EEG_TEXTS and not conventions.zone_before(each.text)]
        return _sorted_out(own, carried)
    # Wherever another program has put the gaps, they must not pass for a flat EEG.
    everything = sorted(chain.from_iterable(batches()), key=lambda each: each.onset_s)
    return _sorted_out(everything, (), (_CHANGED_WARNING,))


def _read_own_signal(records: Records, first_onset_s: float, index: str) -> Iterator[Annotation]:
    signals = [signal for signal in records.header.signals if signal.is_annotation]
    if len(signals) != 2 or not signals[1].samples_per_record:
        return
    for part in conventions.indexed_parts(index, records.header.record_count):
        for chunk in records.chunks(*part):
            fields = records.columns(chunk, signals[1])
            for onset, duration, text in _LIST.findall(fields[np.flatnonzero(fields[:, 0])].tobytes()):
                onset_s = round(float(onset) - first_onset_s, 7)
                yield Annotation(onset_s, text.decode(errors="replace"), float(duration or 0))


def _from_first_records(batches: Batches, seal: str) -> OwnAnnotations:
    """Earlier versions wrote gaps and test signals first, and then what is carried."""
    non_eeg = list(_leading_non_eeg(batches()))
    if not seal:
        return _sorted_out(non_eeg, ())
    after_non_eeg = dropwhile(lambda each: each.text in _NON_EEG_TEXTS, chain.from_iterable(batches()))
    carried = list(islice(after_non_eeg, conventions.sealed_count(seal)))
    if conventions.seal_of(carried) != seal:
        return _sorted_out(non_eeg, (), (_CHANGED_WARNING,))
    return _sorted_out(non_eeg, carried)


def _leading_non_eeg(batches: Iterable[list[Annotation]]) -> Iterator[Annotation]:
    for batch in batches:
        leading = [each for each in batch if each.text in _NON_EEG_TEXTS]
        yield from leading
        if not leading or len(leading) < len(batch):
            return


def _sorted_out(
    annotations: Sequence[Annotation], carried: Sequence[Annotation], warnings: tuple[str, ...] = ()
) -> OwnAnnotations:
    def spans(*texts: str) -> list[TimeGap]:
        return [
            TimeGap(each.onset_s, round(each.onset_s + each.duration_s, 6), each.text == ESTIMATED_GAP_TEXT)
            for each in annotations
            if each.text in texts
        ]

    zones = (conventions.zone_before(each.text) for each in annotations)
    return OwnAnnotations(
        padding=spans(GAP_TEXT, ESTIMATED_GAP_TEXT),
        calibrations=tuple(spans(CALIBRATION_TEXT)),
        impedance_tests=tuple(spans(IMPEDANCE_TEST_TEXT)),
        carried=tuple(carried),
        zone=next(filter(None, zones), None),
        warnings=warnings,
    )


def joined_gaps(skipped: Sequence[TimeGap], padding: Sequence[TimeGap]) -> list[TimeGap]:
    """In order. In EDF+D, an annotation gives the whole of a gap whose whole seconds have no record."""
    gaps: list[TimeGap] = []
    for gap in sorted([*padding, *skipped], key=lambda each: (each.start_s, -each.end_s)):
        if not gaps or gap.end_s > gaps[-1].end_s:
            gaps.append(gap)
    return gaps
