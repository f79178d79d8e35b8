"""Chooses what the course's panel tells: the whole recording, or the stretch that is selected."""

from neocfm.app.review.course_page import Section, course_sections, stretch_sections, waiting_sections
from neocfm.app.review.kept_summary import KeptSummary
from neocfm.app.review.shown_findings import ShownFindings


class ShownCourse:
    """Words a summary once, however often it is asked. `whole` is shared with the list of events."""

    def __init__(self, findings: ShownFindings, whole: KeptSummary) -> None:
        self._findings = findings
        self._whole = whole
        self._stretch_s: tuple[float, float] | None = None
        self._kept = whole
        self._worded: object = None
        self._sections: list[Section] = []

    def sections(self, stretch_s: tuple[float, float] | None) -> list[Section]:
        if stretch_s != self._stretch_s:
            self._stretch_s = stretch_s
            self._kept = KeptSummary(self._findings, *stretch_s) if stretch_s else self._whole
        summary = self._kept.summary()
        if summary is None:
            return waiting_sections(self._findings)
        if summary is not self._worded:
            self._worded = summary
            if stretch_s:
                self._sections = stretch_sections(summary)
            else:
                self._sections = course_sections(summary, self._findings.seizure_count)
        return self._sections
