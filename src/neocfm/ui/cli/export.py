"""`cfm export`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from neocfm.ui.cli.common import FILE, TIME, Word, progress_bar, say, unit_option

if TYPE_CHECKING:
    from neocfm.app.recordings.typed_time import TypedTime


@click.command()
@click.argument("file", type=FILE)
@click.argument("out", type=FILE)
@unit_option
@click.option("--anonymise", "--anonymize", is_flag=True, help="Leave out names, identifiers, dates and free text.")
@click.option("--start", type=TIME, metavar="T", help="From this second, time elapsed or clock time.")
@click.option("--end", type=TIME, metavar="T", help="Up to this time.  [default: the end]")
@click.option(
    "--gaps",
    type=Word(["fill", "skip"]),
    help="Fill gaps with a flat line (EDF+C), or skip them (EDF+D).  [default: fill, up to 1 GB]",
)
@click.option("--overwrite", is_flag=True, help="Replace OUT if it is an EDF or BDF file already.")
def export(
    file: Path,
    out: Path,
    unit: str,
    anonymise: bool,
    start: "TypedTime | None",
    end: "TypedTime | None",
    gaps: str | None,
    overwrite: bool,
) -> None:
    """Write a recording as OUT.edf (EDF+) or OUT.bdf (BDF+)."""
    from neocfm.app.export.edf import ExportRequest, export_edf
    from neocfm.app.export.record_plan import Gaps
    from neocfm.app.recordings.opening import open_recording
    from neocfm.app.recordings.typed_time import span_between
    from neocfm.app.review.baby_preferences import settings_log_of
    from neocfm.app.review.preferences import load_preferences

    preferences, complaint = load_preferences()
    recording = open_recording(file, unit)
    log = settings_log_of(recording, preferences)
    limits = log.current.limits
    start_s, end_s = span_between(recording, start, end)
    request = ExportRequest(
        out, start_s, end_s, anonymise, overwrite, (limits.states, limits.impedance), Gaps(gaps) if gaps else None
    )
    with progress_bar("Exporting") as show:
        remarks = export_edf(recording, request, show)
    for remark in filter(None, [complaint, log.problem, *remarks]):
        say(remark)
    click.echo(out)
