"""`cfm analyze`"""

import json
from pathlib import Path
from typing import Any

import click

from neocfm.dsp.cfm_filter import CfmFilter
from neocfm.dsp.trend_settings import Algorithm, TrendSettings
from neocfm.ui.cli.common import FILE, comma_list, printable, progress_bar, say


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
    trend_only: bool,
    csv_path: Path | None,
    events_path: Path | None,
    as_json: bool,
) -> None:
    """Compute the trend and its margins for a study or an EDF/BDF file."""
    from neocfm.app.analysis.channels import caveats_of
    from neocfm.app.analysis.montage import default_montage, named_channels
    from neocfm.app.analysis.results import Analysis
    from neocfm.app.analysis.trends import compute_trend
    from neocfm.app.clock_time import Clock
    from neocfm.app.export.tables import write_events, write_trend
    from neocfm.app.marks import all_marks
    from neocfm.app.opening import open_recording
    from neocfm.app.output import require_writable

    settings = TrendSettings(Algorithm(algorithm), CfmFilter(filter_name), sample_ms, epoch_ms, band)
    if channels is not None and not comma_list(channels):
        raise click.BadParameter("it names no channel.", param_hint="--channels")
    recording = open_recording(file)
    montage = named_channels(recording, comma_list(channels)) if channels else default_montage(recording)
    warnings = [*filter(None, [montage.note]), *caveats_of(recording, montage.channels), *recording.warnings]
    for path in filter(None, (csv_path, events_path)):
        require_writable(path)
    with progress_bar("Analysing") as show:
        analysis = Analysis(montage.channels, settings, compute_trend(recording, montage.channels, settings, show))
    if csv_path:
        write_trend(csv_path, analysis)
    if events_path:
        write_events(events_path, all_marks(recording), Clock.of(recording))
    for warning in warnings:
        say(f"Warning: {warning}")
    summary = analysis.summary() | {"simulated": recording.simulated, "warnings": warnings}
    click.echo(json.dumps(summary, indent=2) if as_json else _text(summary))


def _text(summary: dict[str, Any]) -> str:
    lines = [f"Margins ({summary['algorithm']}, {summary['filter']} filter){', SIMULATED data' * summary['simulated']}"]
    for channel in summary["channels"]:
        known = channel["lower_uv"] is not None
        margins = (
            f"{channel['lower_uv']:6.1f} to {channel['upper_uv']:.1f} uV" if known else "unknown: too little signal"
        )
        lines.append(f"  {printable(channel['name']):<12}{margins}")
    return "\n".join(lines)
