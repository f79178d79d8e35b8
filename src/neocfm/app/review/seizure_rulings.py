"""Records what a clinician says of seizures, and can take each step back."""

from dataclasses import dataclass, replace
from typing import Any

from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark
from neocfm.app.findings.seizures import JOURNAL_KIND, Ruling, Seizure, apply_rulings, judge, judged_seizures
from neocfm.app.recordings.recording import Recording, to_sample
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.time_base import TimeBase
from neocfm.errors import CfmError
from neocfm.text import tr

# The findings lag the signal, and the detector's end lags a seizure's.
_STILL_GOING_S = 20
_SHORTEST_S = 1.0


class NoEegError(CfmError):
    """A seizure was marked where no EEG could have shown it."""


@dataclass(frozen=True)
class _Step:
    """One change to the journal. `seizure` is as it was before, or for an added one, as it was added."""

    key: str
    body_before: dict[str, Any] | None
    entered_s: float
    seizure: Seizure


class SeizureRulings:
    """Every ruling of one window goes through here, so that one Undo serves them all."""

    def __init__(self, recording: Recording, journal: Journal, time_base: TimeBase, findings: ShownFindings) -> None:
        self._recording = recording
        self._journal = journal
        self._time_base = time_base
        self._findings = findings
        self._steps: list[_Step] = []
        self._sources: object = None
        self._seizures: list[Seizure] = []

    @property
    def seizures(self) -> list[Seizure]:
        """In order of time, with the rulings that the findings have not taken in yet."""
        found = self._findings.current.seizures
        sources = (self._journal.entries, found)
        if sources != self._sources:
            self._sources = sources
            self._seizures = _with_newest_rulings(found, judged_seizures(self._journal))
        return self._seizures

    @property
    def can_grow(self) -> bool:
        return self._recording.can_grow

    @property
    def can_undo(self) -> bool:
        return bool(self._steps)

    def current(self, seizure: Seizure) -> Seizure | None:
        """As it stands now, which a ruling or more signal may have changed."""
        candidates = [each for each in self.seizures if seizure.key and each.key == seizure.key]
        candidates = candidates or [each for each in self.seizures if each.overlap_s(seizure) > 0]
        return max(
            candidates, key=lambda each: (each.overlap_s(seizure), each.start_s == seizure.start_s), default=None
        )

    def rule(self, seizure: Seizure, ruling: Ruling) -> None:
        """SUSPECTED clears the ruling."""
        if ruling is Ruling.CONFIRMED and seizure.key:
            self._require_apart(seizure)
        ruled = seizure
        if not seizure.key and self._is_a_rest(seizure):
            # An entry without exact times would take the whole detection, once the other's ruling is cleared.
            ruled = replace(seizure, exact_s=seizure.ruled_s, open_end=self._is_still_going(seizure.end_s))
        self._enter(seizure, ruled, ruling)

    def set_times(self, seizure: Seizure, start_s: float, end_s: float) -> Seizure:
        """Confirms just this stretch. While the seizure goes on, an end that is left alone goes on with it."""
        if end_s - start_s < _SHORTEST_S:
            raise CfmError(tr("The seizure must end after it begins."))
        self._require_eeg(start_s, end_s)
        open_end = end_s == seizure.end_s and self._is_still_going(end_s)
        marked = replace(seizure.with_times(start_s, end_s), open_end=open_end)
        self._require_apart(marked)
        return replace(marked, key=self._enter(seizure, marked, Ruling.CONFIRMED))

    def add(self, seizure: Seizure) -> None:
        """Raises NoEegError if it begins or ends where there is no EEG."""
        if seizure.end_s <= seizure.start_s:
            raise CfmError(tr("The event must end after it begins."))
        self._require_eeg(seizure.start_s, seizure.end_s)
        self._require_apart(seizure)
        added = replace(seizure, exact_s=(seizure.start_s, seizure.end_s), open_end=self._is_still_going(seizure.end_s))
        self._enter(added, added, Ruling.CONFIRMED)

    def add_seen_at_bedside(self, seizure: Seizure) -> None:
        if seizure.end_s < seizure.start_s:
            raise CfmError(tr("The event must end after it begins."))
        duration_s = seizure.end_s - seizure.start_s
        save_mark(self._journal, Mark(seizure.start_s, MarkKind.CLINICAL_SEIZURE, duration_s=duration_s))

    def undo(self) -> Seizure:
        """Puts back the entry from before the last step, and returns the seizure that it was about."""
        step = self._steps[-1]
        self._journal.reload()
        if self._entered_s(step.key) != step.entered_s:
            self._steps = [each for each in self._steps if each.key != step.key]
            raise CfmError(tr("That seizure has since been changed in another window, so it is left as it is."))
        self._journal.add(JOURNAL_KIND, step.key, step.body_before)
        entered_s = self._entered_s(step.key)
        self._steps = [replace(each, entered_s=entered_s) if each.key == step.key else each for each in self._steps]
        return self._steps.pop().seizure

    def _enter(self, before: Seizure, after: Seizure, ruling: Ruling) -> str:
        body_before = self._journal.current(JOURNAL_KIND).get(before.key)
        key = judge(self._journal, after, ruling)
        self._steps.append(_Step(key, body_before, self._entered_s(key), before))
        return key

    def _entered_s(self, key: str) -> float:
        return max((entry.unix_s for entry in self._journal.history(JOURNAL_KIND) if entry.key == key), default=0.0)

    def _is_a_rest(self, seizure: Seizure) -> bool:
        """True for what is left of a detection beside a seizure with exact times."""
        others_s = [each.exact_s for each in self.seizures if each.exact_s]
        return any(start_s <= seizure.end_s and seizure.start_s <= end_s for start_s, end_s in others_s)

    def _is_still_going(self, end_s: float) -> bool:
        return self._recording.can_grow and end_s >= self._findings.current.end_s - _STILL_GOING_S

    def _require_eeg(self, start_s: float, end_s: float) -> None:
        """A gap in the middle may be bridged if it is the smaller part."""
        time_base = self._time_base
        first, end = to_sample(start_s), to_sample(end_s)
        recorded = sum(stop - start for start, stop in time_base.timeline.eeg_stretches(first, end))
        # A detection's edge can lie a moment into a gap.
        margin_s = min(2.0, (end_s - start_s) / 2)
        edges_s = (start_s + margin_s, end_s - margin_s)
        if 2 * recorded < end - first or any(map(time_base.why_no_eeg, edges_s)):
            raise NoEegError(
                tr(
                    "There is no EEG for all or part of {start} to {end}.",
                    start=time_base.clock.time_text(start_s),
                    end=time_base.clock.time_text(end_s),
                )
            )

    def _require_apart(self, seizure: Seizure) -> None:
        """Else the same time would count as two seizures."""
        for other in self.seizures:
            if other.ruling is Ruling.CONFIRMED and other.key != seizure.key and other.overlap_s(seizure) > 0:
                time = self._time_base.clock.time_text(other.start_s)
                raise CfmError(
                    tr("This overlaps the confirmed seizure at {time}. Change that one's onset or end.", time=time)
                )


def _with_newest_rulings(found: tuple[Seizure, ...], judged: list[Seizure]) -> list[Seizure]:
    taken_in = {(each.key, each.entered_s): each for each in found if each.key}
    rulings = [each for each in judged if each.ruling is not Ruling.SUSPECTED]
    settled = [taken_in[each.key, each.entered_s] for each in rulings if (each.key, each.entered_s) in taken_in]
    new = [each for each in rulings if (each.key, each.entered_s) not in taken_in]
    suspected = [each for each in found if not each.key]
    return sorted(settled + apply_rulings(suspected, new), key=lambda each: each.start_s)


def seizure_on_page(
    seizures: list[Seizure], page_s: tuple[float, float], cursor_s: float, shown: Seizure | None
) -> Seizure | None:
    """The one nearest to the cursor. Among equals, the one that is `shown` already stays."""

    def rank(seizure: Seizure) -> tuple[float, bool, bool]:
        distance_s = max(seizure.start_s - cursor_s, cursor_s - seizure.end_s, 0)
        return distance_s, seizure != shown, not seizure.counts

    on_page = [each for each in seizures if each.start_s < page_s[1] and each.end_s > page_s[0]]
    return min(on_page, key=rank, default=None)
