"""A session on one recording: it makes the parts that the views are given, and keeps them in step."""

from collections.abc import Callable
from dataclasses import replace

from neocfm.app.alarms.history import alarm_history
from neocfm.app.chart.journal import Journal
from neocfm.app.chart.video import VideoLibrary
from neocfm.app.engine.annotation_job import AnnotationJob
from neocfm.app.engine.worker import Worker
from neocfm.app.recordings.channels import caveats_of
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.baby import Baby
from neocfm.app.review.baby_preferences import BabyPreferences
from neocfm.app.review.badges import Badge, badges_of
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.electrode_signal import ElectrodeSignal
from neocfm.app.review.glance import SideGlances
from neocfm.app.review.handover import Handover, Present
from neocfm.app.review.job_order import JobOrder
from neocfm.app.review.montage_choice import MontageChoice
from neocfm.app.review.period import Period
from neocfm.app.review.preferences import Preferences, Settings, View
from neocfm.app.review.raw_eeg import RawEeg
from neocfm.app.review.shown_extras import ShownExtras
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.shown_marks import ShownMarks
from neocfm.app.review.time_base import TimeBase
from neocfm.app.review.trend_cards import TrendCards
from neocfm.app.review.trend_jobs import TrendJobs
from neocfm.errors import CfmError
from neocfm.text import tr


class Session:
    """Puts together all that is shown of one recording. Only a window or a report holds it; views get its parts.

    Everything that people add is written through `journal`. By default that is the recording's own.
    The limits and the view are those kept there too, unless `fixed` ones are given, as for a report.
    """

    def __init__(
        self,
        recording: Recording,
        preferences: Preferences,
        journal: Journal | None = None,
        fixed: Settings | None = None,
    ) -> None:
        self.recording = recording
        self.journal = Journal(recording) if journal is None else journal
        self._journal_problem = _problem_of(self.journal.reload)
        self._follows_limits = fixed is None
        self.preferences = BabyPreferences(preferences, recording, self.journal)
        if fixed:
            self.preferences.use(fixed)
        self.videos = VideoLibrary(recording, self.journal)
        self.contacts = Contacts(recording, self.preferences)
        self.montages = MontageChoice(recording, self.preferences)
        annotations = AnnotationJob(recording)
        # The thread starts only now, so that a recording without a montage leaves none behind.
        self.worker = Worker(recording)
        self.jobs = JobOrder(self.worker, self.contacts.impedance, annotations)
        self.time_base = TimeBase(recording, self.worker)
        self.baby = Baby(recording, self.journal, self.time_base)
        self.trends = TrendJobs(recording, self.preferences, self.montages, self.journal, self.jobs)
        self.eeg = RawEeg(recording, self.preferences, self.montages, self.trends.cleaning)
        self.findings = ShownFindings(self.trends, self.baby)
        self.contacts.signal = ElectrodeSignal(recording, lambda: self.findings.current)
        self.marks = ShownMarks(self.journal, annotations, self.time_base, self.findings, self.preferences)
        self.extras = ShownExtras(self.trends, self.findings, self.baby, self.time_base)
        self.cards = TrendCards(self.time_base, self.findings, self.contacts, self.baby)
        self.glances = SideGlances(self.time_base, self.findings, self.contacts, self.cards, self.marks)
        self.keep_up()

    @property
    def cautions(self) -> list[str]:
        """What the user should know before trusting the picture."""
        texts = [
            self._journal_problem,
            *self.preferences.problems,
            self.montages.trend.note,
            self.montages.eeg.note,
            *caveats_of(self.recording, self.montages.trend.channels),
            *self.recording.warnings,
        ]
        return list(dict.fromkeys(filter(None, texts)))

    def badges(self) -> list[Badge]:
        """One for limits, and one for a view, that are not the standard ones."""
        shown = replace(self.preferences.settings, view=self.montages.shown_view())
        return badges_of(shown, self.preferences.log.defaults)

    def reset_view(self) -> None:
        """Goes back to the standard view, and leaves the limits. As with any change, `preferences.save` logs it."""
        self.preferences.use(replace(self.preferences.settings, view=View()))
        self.trends.cleaning.as_recorded = False
        self.apply_view()

    def apply_view(self) -> None:
        """Follows the preferences, after they have changed."""
        self.montages.follow_preferences()
        self.trends.follow_preferences()

    def keep_up(self) -> None:
        """Takes in what has been added here, by the worker, or by another process."""
        self._journal_problem = _problem_of(self.journal.keep_up) or _problem_of(self.videos.reload)
        if self._follows_limits and self.preferences.keep_up():
            self.trends.follow_preferences()
        self.trends.follow_findings()
        self.marks.keep_up()
        self.baby.keep_up()

    def period(self, start_s: float, end_s: float) -> Period:
        return Period(self.time_base, self.findings, self.marks.all, (start_s, end_s))

    def handover(self, start_s: float, end_s: float, present: Present | None = None) -> Handover:
        """Without `present`, it speaks of the period's end and not of now."""
        period = self.period(start_s, end_s)
        alarms = alarm_history(self.journal)
        return Handover(period, alarms, present, self.badges(), self.marks.limit_changes(), self.recording.warnings)

    def close(self) -> None:
        self.worker.close()


def _problem_of(read_notes: Callable[[], None]) -> str:
    try:
        read_notes()
    except (CfmError, OSError) as error:
        return tr("The notes cannot be read. {cause}", cause=error)
    return ""
