"""Whether the trend and the raw EEG are shown as they were judged, or as they were recorded."""

from neocfm.app.findings.findings import Findings
from neocfm.app.findings.verdict import removed_over
from neocfm.app.findings.words import removed_names
from neocfm.dsp.removal.model import Removed
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr


class CleaningChoice:
    """`removed` is all that has been taken out so far. `as_recorded` is the user's choice, and is not saved."""

    def __init__(self) -> None:
        self.removed = Removed.NOTHING
        self.as_recorded = False
        self._seen: Findings | None = None

    @property
    def shows_cleaned(self) -> bool:
        return bool(self.removed) and not self.as_recorded

    @property
    def text(self) -> str:
        """What the trend and the EEG show. Empty if nothing was taken out."""
        if not self.removed:
            return ""
        if self.as_recorded:
            text = tr("AS RECORDED, with {names} artefact. Words and colours ignore it.")
        else:
            text = tr("Trend and EEG cleaned: {names} artefact removed where possible.")
        return text.format(names=removed_names(self.removed))

    @property
    def switch_text(self) -> str:
        return tr("Show cleaned") if self.as_recorded else tr("Show as recorded")

    def switch(self) -> None:
        self.as_recorded = not self.as_recorded

    def follow(self, findings: Findings) -> None:
        """Looks only at what has changed since the last findings."""
        seen = self._seen
        if findings is seen:
            return
        continues = seen is not None and seen.plan is findings.plan and seen.round <= findings.round
        first_step = findings.unchanged_since(seen.round) if seen and continues else 0
        self.removed |= removed_over(findings, range(findings.plan.judged_count), first_step * STEP_S, findings.end_s)
        self._seen = findings
