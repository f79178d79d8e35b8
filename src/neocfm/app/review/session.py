"""A session on one recording: it makes the parts that the views are given, and keeps them in step."""

from neocfm.app.alarms.history import alarm_history
from neocfm.app.chart.journal import Journal
from neocfm.app.chart.video import VideoLibrary
from neocfm.app.engine.annotation_job import AnnotationJob
from neocfm.app.engine.worker import Worker
from neocfm.app.recordings.channels import caveats_of
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.baby import Baby
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.handover import Handover, Present
from neocfm.app.review.job_order import JobOrder
from neocfm.app.review.montage_choice import MontageChoice
from neocfm.app.review.period import Period
from neocfm.app.review.preferences import Preferences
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
    """

    def __init__(self, recording: Recording, preferences: Preferences, journal: Journal | None = None) -> None:
        self.recording = recording
        self.preferences = preferences
        self.journal = Journal(recording) if journal is None else journal
        self.videos = VideoLibrary(recording, self.journal)
        self.contacts = Contacts(recording, preferences)
        self.montages = MontageChoice(recording, preferences)
        annotations = AnnotationJob(recording)
        # The thread starts only now, so that a recording without a montage leaves none behind.
        self.worker = Worker(recording)
        self.jobs = JobOrder(self.worker, self.contacts.impedance, annotations)
        self.time_base = TimeBase(recording, self.worker)
        self.baby = Baby(recording, self.journal, self.time_base)
        self.trends = TrendJobs(recording, preferences, self.montages, self.journal, self.jobs)
        self.eeg = RawEeg(recording, preferences, self.montages, self.trends.cleaning)
        self.findings = ShownFindings(self.trends, self.baby)
        self.marks = ShownMarks(self.journal, annotations, self.time_base, self.findings)
        self.extras = ShownExtras(self.trends, self.findings, self.baby, self.time_base)
        self.cards = TrendCards(self.time_base, self.findings, self.contacts, self.baby)
        self._journal_problem = ""
        self.keep_up()

    @property
    def cautions(self) -> list[str]:
        """What the user should know before trusting the picture."""
        texts = [
            self._journal_problem,
            self.montages.trend.note,
            self.montages.eeg.note,
            *caveats_of(self.recording, self.montages.trend.channels),
            *self.recording.warnings,
        ]
        return list(dict.fromkeys(filter(None, texts)))

    def apply_view(self) -> None:
        """Follows the preferences, after they have changed."""
        self.montages.follow_preferences()
        self.trends.follow_preferences()

    def keep_up(self) -> None:
        """Takes in what has been added here, by the worker, or by another process."""
        try:
            self.journal.keep_up()
            self.videos.reload()
            self._journal_problem = ""
        except (CfmError, OSError) as error:
            self._journal_problem = tr("The notes cannot be read. {cause}", cause=error)
        self.trends.follow_findings()
        self.marks.keep_up()
        self.baby.keep_up()

    def period(self, start_s: float, end_s: float) -> Period:
        return Period(self.time_base, self.findings, self.marks.all, (start_s, end_s))

    def handover(self, start_s: float, end_s: float, present: Present | None = None) -> Handover:
        """Without `present`, it speaks of the period's end and not of now."""
        return Handover(self.period(start_s, end_s), alarm_history(self.journal), present)

    def close(self) -> None:
        self.worker.close()
