"""The queue that steps through the seizures: which one is up, what comes next, and its words."""

from neocfm.app.findings.events import seizure_text
from neocfm.app.findings.seizures import Ruling, Seizure
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.recordings.montages import Montage
from neocfm.app.review.best_channels import best_montage
from neocfm.app.review.seizure_rulings import SeizureRulings, seizure_on_page
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.time_base import TimeBase
from neocfm.text import tr

# An onset or an end may be set this far from the seizure. Further off, it is more likely a slip.
_NEAR_S = 600


class SeizureQueue:
    """Holds the seizure that is up. It can be ruled on only while it is `on_screen`."""

    def __init__(self, rulings: SeizureRulings, findings: ShownFindings, time_base: TimeBase) -> None:
        self.rulings = rulings
        self._findings = findings
        self._time_base = time_base
        self._up: Seizure | None = None
        self.on_screen = False

    @property
    def seizure(self) -> Seizure | None:
        """None too for the moment that the findings take to bring back one whose ruling was undone."""
        return self.rulings.current(self._up) if self._up else None

    @property
    def is_finished(self) -> bool:
        return self._up is None

    @property
    def unreviewed(self) -> list[Seizure]:
        return [each for each in self.rulings.seizures if each.ruling is Ruling.SUSPECTED]

    def put_up(self, seizure: Seizure | None) -> None:
        self._up = seizure

    def follow(self, page_s: tuple[float, float] | None, cursor_s: float) -> bool:
        """Takes the seizure on the page, if there is one. True if that is another than before."""
        before = self.seizure
        shown = seizure_on_page(self.rulings.seizures, page_s, cursor_s, before) if page_s else None
        self.on_screen = shown is not None
        if shown is not None:
            self._up = shown
        return shown is not None and shown != before

    def is_near(self, time_s: float) -> bool:
        seizure = self.seizure
        return seizure is not None and seizure.start_s - _NEAR_S <= time_s <= seizure.end_s + _NEAR_S

    def next_unreviewed(self, after_s: float) -> Seizure | None:
        """After the last, it goes round to any that were skipped."""
        unreviewed = self.unreviewed
        later = [each for each in unreviewed if each.start_s > after_s]
        return next(iter(later or unreviewed), None)

    def neighbour(self, direction: int) -> Seizure | None:
        """The one before or after, reviewed or not."""
        seizures = self.rulings.seizures
        seizure = self.seizure
        if seizure is None:
            return next(iter(self.unreviewed if direction > 0 else seizures[-1:]), None)
        index = seizures.index(seizure) + direction
        return seizures[index] if 0 <= index < len(seizures) else None

    def montage_for(self, seizure: Seizure) -> Montage:
        return best_montage(self._findings.current, seizure)

    @property
    def invitation(self) -> str:
        """For the button that opens the queue. Empty if there is nothing to see in it."""
        count = len(self.unreviewed)
        if not self.rulings.seizures:
            return ""
        if count == 0:
            return tr("Seizures reviewed") if self._findings.complete else tr("Review seizures")
        return tr("Review 1 seizure") if count == 1 else tr("Review {count} seizures", count=count)

    @property
    def heading(self) -> str:
        seizures = self.rulings.seizures
        if seizure := self.seizure:
            place = tr("{number} of {count}", number=seizures.index(seizure) + 1, count=len(seizures))
            return f"{place}: {seizure_text(seizure)}"
        if count := len(self.unreviewed):
            return tr("{count} to review: press Next.", count=count)
        if not self._findings.complete:
            return tr("None to review so far")
        return tr("None left to review: press Done.")

    @property
    def detail(self) -> str:
        seizure = self.seizure
        if seizure is None:
            return self._findings.unfinished_text or self._count_text()
        clock = self._time_base.clock
        start = clock.time_text(seizure.start_s)
        if not self.on_screen:
            return tr("It begins at {time}, and is not on screen.", time=start)
        going_on = self.rulings.can_grow and self._findings.current.ongoing(seizure)
        return tr(
            "{start} to {end}, {length}. {count} left.",
            start=start,
            end=tr("now") if going_on else clock.time_text(seizure.end_s),
            length=duration_text(seizure.end_s - seizure.start_s),
            count=len(self.unreviewed),
        )

    def _count_text(self) -> str:
        count = self._findings.summary(0, self._findings.current.end_s).seizures
        return tr("Seizures: {count}", count=count.text)
