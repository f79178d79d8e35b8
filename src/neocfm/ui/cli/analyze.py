"""`cfm analyze`"""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from neocfm import __version__
from neocfm.dsp.cfm_filter import CfmFilter
from neocfm.dsp.spectral.rhythms import Colouring
from neocfm.dsp.trend_settings import Algorithm, TrendSettings
from neocfm.ui.cli.analyze_text import text_lines
from neocfm.ui.cli.common import FILE, POSITIVE, Number, comma_list, printable, progress_bar, say

if TYPE_CHECKING:
    from neocfm.app.findings.channel_plan import ChannelPlan
    from neocfm.app.findings.summary import Summary
    from neocfm.app.recordings.recording import Recording
    from neocfm.app.review.settings_log import SettingsLog


@click.command()
@click.argument("file", type=FILE)
@click.option("--channels", metavar="LIST", help="Such as C3-P3,Cz-avg.  [default: the bedside's; seizures on all]")
@click.option("--start", type=Number(min=0), default=0.0, metavar="S", help="Only the stretch from this second.")
@click.option("--end", type=POSITIVE, metavar="S", help="Only up to this second.  [default: the end]")
@click.option("--algorithm", type=click.Choice([each.value for each in Algorithm], False), default="partition")
@click.option(
    "--filter", "filter_name", type=click.Choice([each.value for each in CfmFilter], False), default="asymmetric"
)
@click.option("--sample-ms", default=500, help="Length of a CFM sample, 100 to 2000.")
@click.option("--epoch-ms", default=500, help="What mean, fft and rms look at, 100 to 15000.")
@click.option("--band", type=(float, float), default=(2, 15), metavar="LOW HIGH", help="The band of fft, in Hz.")
@click.option(
    "--colour",
    "--color",
    type=click.Choice(["dominant", "normalised"], False),
    default="dominant",
    help="For the CSV's rhythm.",
)
@click.option("--weeks", type=Number(20, 60), help="The postmenstrual age, if the study does not give it.")
@click.option("--trend-only", is_flag=True, help="Compute amplitudes alone.")
@click.option("--csv", "csv_path", type=FILE, metavar="OUT", help="Write a row per CFM sample and channel.")
@click.option("--events-csv", "events_path", type=FILE, metavar="OUT", help="Write events, marks and gaps.")
@click.option("--brief", is_flag=True, help="List no flicker among the events; the course has the backgrounds.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
def analyze(
    file: Path,
    channels: str | None,
    start: float,
    end: float | None,
    algorithm: str,
    filter_name: str,
    sample_ms: int,
    epoch_ms: int,
    band: tuple[float, float],
    colour: str,
    weeks: float | None,
    trend_only: bool,
    csv_path: Path | None,
    events_path: Path | None,
    brief: bool,
    as_json: bool,
) -> None:
    """Find the trend, the background, its course and the seizures in a study or an EDF/BDF file."""
    from neocfm.app.chart.journal import open_journal
    from neocfm.app.chart.patient import patient_of
    from neocfm.app.export.tables import write_trend
    from neocfm.app.findings.age import Age
    from neocfm.app.findings.plain_results import plain_analysis
    from neocfm.app.findings.summary import Summary
    from neocfm.app.findings.whole_recording import analyse, with_rhythms
    from neocfm.app.recordings.clock_time import Clock
    from neocfm.app.recordings.opening import open_recording
    from neocfm.app.review.plain_settings import plain_settings
    from neocfm.app.system.safe_writing import require_writable

    settings = TrendSettings(Algorithm(algorithm), CfmFilter(filter_name), sample_ms, epoch_ms, band)
    if channels is not None and not comma_list(channels):
        raise click.BadParameter("it names no channel.", param_hint="--channels")
    recording = open_recording(file)
    span_s = _stretch(recording.timeline().span_s, start, end)
    plan, warnings = _plan(recording, comma_list(channels), trend_only)
    for path in filter(None, (csv_path, events_path)):
        require_writable(path)
    log = _settings_log(recording, trend_only, warnings)
    with progress_bar("Analysing") as show:
        limits = (log.current.limits.states, log.current.limits.impedance) if log else None
        analysis = analyse(recording, plan, settings, limits, show, span_s)
    summary = None
    if analysis.findings:
        age = Age(Clock.of(recording), patient_of(recording, open_journal(recording)), weeks)
        summary = Summary(analysis.findings, *analysis.span_s, age)
        warnings += summary.warnings
    if csv_path and not trend_only:
        with progress_bar("Colouring") as show:
            analysis = with_rhythms(analysis, recording, Colouring(colour), show)
    if csv_path:
        write_trend(csv_path, analysis)
    if events_path:
        _write_events(events_path, recording, span_s, summary, brief)
    for warning in warnings:
        say(f"Warning: {warning}")
    results = {"file": str(file), "version": __version__, **plain_analysis(analysis, summary, brief)}
    results["settings"] = plain_settings(log) if log else None
    results |= {"simulated": recording.simulated, "warnings": warnings}
    click.echo(json.dumps(results, indent=2) if as_json else "\n".join(map(printable, text_lines(results))))


def _stretch(span_s: float, start_s: float, end_s: float | None) -> tuple[float, float]:
    if end_s is not None and end_s <= start_s:
        raise click.BadParameter(f"it must come after --start, which is {start_s:g} s.", param_hint="--end")
    if start_s and start_s >= span_s:
        raise click.BadParameter(f"the recording spans only {span_s:g} s.", param_hint="--start")
    return start_s, end_s or math.inf


def _settings_log(recording: "Recording", trend_only: bool, warnings: list[str]) -> "SettingsLog | None":
    """Adds to `warnings`. None for the trend alone, which depends on no limit."""
    from neocfm.app.review.baby_preferences import settings_log_of
    from neocfm.app.review.preferences import load_preferences

    preferences, complaint = load_preferences()
    warnings += filter(None, [complaint])
    if trend_only:
        return None
    log = settings_log_of(recording, preferences)
    warnings += filter(None, [log.problem, log.current.changed_limits_text()])
    return log


def _plan(recording: "Recording", names: list[str], trend_only: bool) -> tuple["ChannelPlan", list[str]]:
    """With what to know about its channels."""
    from neocfm.app.findings.channel_plan import chosen_plan, standard_plan
    from neocfm.app.recordings.channels import caveats_of
    from neocfm.app.recordings.montages import default_montage, named_channels

    montage = named_channels(recording, names) if names else default_montage(recording)
    plan = chosen_plan(montage.channels) if names or trend_only else standard_plan(recording)
    return plan, [*filter(None, [montage.note]), *caveats_of(recording, plan.channels), *recording.warnings]


def _write_events(
    path: Path, recording: "Recording", span_s: tuple[float, float], summary: "Summary | None", brief: bool
) -> None:
    from neocfm.app.chart.marks import all_marks, in_order
    from neocfm.app.export.tables import write_events
    from neocfm.app.findings.events import event_marks
    from neocfm.app.recordings.clock_time import Clock

    found = event_marks(summary.findings, *span_s, brief) if summary else []
    write_events(path, in_order(all_marks(recording), found), Clock.of(recording), span_s, summary=summary)
