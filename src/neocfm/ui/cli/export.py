"""`cfm export`"""

import math
from pathlib import Path

import click

from neocfm.ui.cli.common import FILE, POSITIVE, Number, progress_bar, say


@click.command()
@click.argument("file", type=FILE)
@click.argument("out", type=FILE)
@click.option("--anonymise", "--anonymize", is_flag=True, help="Leave out names, identifiers, dates and free text.")
@click.option("--start", type=Number(min=0), default=0.0, metavar="S", help="From this second of the recording.")
@click.option("--end", type=POSITIVE, metavar="S", help="Up to this second.  [default: the end]")
@click.option("--overwrite", is_flag=True, help="Replace OUT if it is an EDF or BDF file already.")
def export(file: Path, out: Path, anonymise: bool, start: float, end: float | None, overwrite: bool) -> None:
    """Write a recording as OUT.edf (EDF+) or OUT.bdf (BDF+)."""
    from neocfm.app.export.edf import ExportRequest, export_edf
    from neocfm.app.recordings.opening import open_recording
    from neocfm.app.review.baby_preferences import settings_log_of
    from neocfm.app.review.preferences import load_preferences

    preferences, complaint = load_preferences()
    recording = open_recording(file)
    log = settings_log_of(recording, preferences)
    limits = log.current.limits
    request = ExportRequest(out, start, end or math.inf, anonymise, overwrite, (limits.states, limits.impedance))
    with progress_bar("Exporting") as show:
        remarks = export_edf(recording, request, show)
    for remark in filter(None, [complaint, log.problem, *remarks]):
        say(remark)
    click.echo(out)
