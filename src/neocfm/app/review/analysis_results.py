"""From a recording and a request to the results that `cfm analyze`, a cohort and the library all give."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from neocfm import __version__
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.patient import patient_of
from neocfm.app.findings.age import Age
from neocfm.app.findings.channel_plan import ChannelPlan, chosen_plan, standard_plan
from neocfm.app.findings.plain_results import plain_analysis
from neocfm.app.findings.summary import Summary
from neocfm.app.findings.whole_recording import Analysis, analyse
from neocfm.app.recordings.channels import caveats_of
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.montages import default_montage, named_channels
from neocfm.app.recordings.recording import Recording
from neocfm.app.recordings.typed_time import TypedTime, checked_span
from neocfm.app.review.baby_preferences import settings_log_of
from neocfm.app.review.plain_settings import plain_settings
from neocfm.app.review.preferences import Preferences
from neocfm.app.review.settings_log import SettingsLog
from neocfm.dsp.trend_settings import TrendSettings


@dataclass(frozen=True)
class Request:
    """What to analyse in any recording, and how. With no `channels`, the bedside's."""

    channels: tuple[str, ...] = ()
    trend: TrendSettings = field(default_factory=TrendSettings)
    start: TypedTime | None = None
    end: TypedTime | None = None
    weeks: float | None = None
    trend_only: bool = False


@dataclass(frozen=True)
class Results:
    """The trend alone has no `summary`, and no `log`, since it depends on no limit."""

    analysis: Analysis
    # Unlike the analysis's own, it may run past the recording's end, where notes can lie.
    asked_span_s: tuple[float, float]
    summary: Summary | None
    log: SettingsLog | None
    simulated: bool
    warnings: tuple[str, ...]

    def plain(self, file: str | None, brief: bool = False) -> dict[str, Any]:
        """With the keys that `cfm analyze --json` prints."""
        return {
            "file": file,
            "version": __version__,
            **plain_analysis(self.analysis, self.summary, brief),
            "settings": plain_settings(self.log) if self.log else None,
            "simulated": self.simulated,
            "warnings": list(self.warnings),
        }


def results_of(
    recording: Recording,
    request: Request,
    loaded_preferences: tuple[Preferences, str],
    on_progress: Callable[[float], None] = lambda _share: None,
) -> Results:
    """`loaded_preferences` is what `load_preferences` gives, so that its complaint is among the warnings."""
    preferences, complaint = loaded_preferences
    span_s = checked_span(recording, request.start, request.end)
    plan, warnings = _plan(recording, request)
    warnings += filter(None, [complaint])
    log = None
    limits = None
    if not request.trend_only:
        log = settings_log_of(recording, preferences)
        limits = (log.current.limits.states, log.current.limits.impedance)
        warnings += filter(None, [log.problem, log.current.changed_limits_text()])
    analysis = analyse(recording, plan, request.trend, limits, on_progress, span_s)
    summary = None
    if analysis.findings:
        age = Age(Clock.of(recording), patient_of(recording, open_journal(recording)), request.weeks)
        summary = Summary(analysis.findings, *analysis.span_s, age)
        warnings += summary.warnings
    return Results(analysis, span_s, summary, log, recording.simulated, tuple(warnings))


def _plan(recording: Recording, request: Request) -> tuple[ChannelPlan, list[str]]:
    """With what to know about its channels."""
    names = list(request.channels)
    montage = named_channels(recording, names) if names else default_montage(recording)
    plan = chosen_plan(montage.channels) if names or request.trend_only else standard_plan(recording)
    return plan, [*filter(None, [montage.note]), *caveats_of(recording, plan.channels), *recording.warnings]
