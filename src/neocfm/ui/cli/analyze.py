"""`cfm analyze`"""

import json
from pathlib import Path
from typing import Any

import click

from neocfm.dsp.cfm_filter import CfmFilter
from neocfm.dsp.spectral.rhythms import Colouring
from neocfm.dsp.trend_settings import Algorithm, TrendSettings
from neocfm.ui.cli.common import FILE, Number, comma_list, printable, progress_bar, say


@click.command()
@click.argument("file", type=FILE)
@click.option("--channels", metavar="LIST", help="Such as C3-P3,C4-P4 or Cz-avg.  [default: C3-P3,C4-P4,P3-P4]")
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
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
def analyze(
    file: Path,
    channels: str | None,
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
    as_json: bool,
) -> None:
    """Find the trend, its margins, the states and the seizures in a study or an EDF/BDF file."""
    from neocfm.app.chart.journal import open_journal
    from neocfm.app.chart.marks import all_marks, in_order
    from neocfm.app.chart.patient import current_patient
    from neocfm.app.export.tables import write_events, write_trend
    from neocfm.app.findings.channel_plan import chosen_plan, standard_plan
    from neocfm.app.findings.events import event_marks
    from neocfm.app.findings.whole_recording import analyse, with_rhythms
    from neocfm.app.recordings.channels import caveats_of
    from neocfm.app.recordings.clock_time import Clock
    from neocfm.app.recordings.montages import default_montage, named_channels
    from neocfm.app.recordings.opening import open_recording
    from neocfm.app.review.preferences import load_preferences
    from neocfm.app.system.safe_writing import require_writable

    settings = TrendSettings(Algorithm(algorithm), CfmFilter(filter_name), sample_ms, epoch_ms, band)
    if channels is not None and not comma_list(channels):
        raise click.BadParameter("it names no channel.", param_hint="--channels")
    recording = open_recording(file)
    montage = named_channels(recording, comma_list(channels)) if channels else default_montage(recording)
    plan = chosen_plan(montage.channels) if channels else standard_plan(recording)
    warnings = [*filter(None, [montage.note]), *caveats_of(recording, montage.channels), *recording.warnings]
    for path in filter(None, (csv_path, events_path)):
        require_writable(path)
    preferences, complaint = load_preferences()
    warnings += filter(None, [complaint, "" if trend_only else preferences.changed_limits_text()])
    with progress_bar("Analysing") as show:
        limits = None if trend_only else (preferences.limits, preferences.impedance)
        analysis = analyse(recording, plan, settings, limits, show)
    if csv_path and not trend_only:
        with progress_bar("Colouring") as show:
            analysis = with_rhythms(analysis, recording, Colouring(colour), show)
    if csv_path:
        write_trend(csv_path, analysis)
    if events_path:
        found = event_marks(analysis.findings) if analysis.findings else []
        write_events(events_path, in_order(all_marks(recording), found), Clock.of(recording))
    for warning in warnings:
        say(f"Warning: {warning}")
    end = Clock.of(recording).at(recording.timeline().span_s)
    weeks = weeks or current_patient(open_journal(recording)).postmenstrual_weeks(end)
    summary = analysis.summary(weeks) | {"simulated": recording.simulated, "warnings": warnings}
    click.echo(json.dumps(summary, indent=2) if as_json else _text(summary))


def _text(summary: dict[str, Any]) -> str:
    lines = [f"Margins ({summary['algorithm']}, {summary['filter']} filter){', SIMULATED data' * summary['simulated']}"]
    for channel in summary["channels"]:
        known = channel["lower_uv"] is not None
        margins = (
            f"{channel['lower_uv']:6.1f} to {channel['upper_uv']:.1f} uV" if known else "unknown: too little signal"
        )
        shares = sorted(channel.get("state_percent", {}).items(), key=lambda item: -item[1])
        states = ", ".join(f"{state} {percent:.0f} %" for state, percent in shares if percent >= 0.5)
        lines.append(f"  {printable(channel['name']):<12}{margins:<20}{states}".rstrip())
    if seizures := summary.get("seizures"):
        flag = ", HIGH BURDEN" * seizures["high_burden"]
        lines.append(
            "Seizures: {count} in {judged_s:.0f} s judged; {worst_min_per_hour:.1f} min in the worst hour".format(
                **seizures
            )
            + flag
        )
        lines += [
            "  {name:<12}{start_s:.0f} s to {end_s:.0f} s, {detail}".format(name=printable(each["channel"]), **each)
            for each in summary["events"]
            if each["kind"] == "seizure"
        ]
    return "\n".join(lines)
