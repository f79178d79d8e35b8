"""`cfm report`"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from neocfm.errors import CfmError
from neocfm.ui.cli.common import FILE, TIME, progress_bar, say, unit_option

if TYPE_CHECKING:
    from neocfm.app.recordings.typed_time import TypedTime


@click.command()
@click.argument("file", type=FILE)
@click.argument("out", type=FILE)
@unit_option
@click.option("--start", type=TIME, metavar="T", help="From this second, time elapsed or clock time.")
@click.option("--end", type=TIME, metavar="T", help="Up to this time.  [default: the end]")
@click.option("--eeg-at", type=TIME, multiple=True, metavar="T", help="Add a page of raw EEG. Can be repeated.")
@click.option("--qeeg", is_flag=True, help="Add the quantitative analysis.")
@click.option("--conclusion", metavar="TEXT", help="In place of the one that was entered in the window.")
@click.option("--no-overwrite", is_flag=True, help="Refuse to replace OUT if it exists.")
def report(
    file: Path,
    out: Path,
    unit: str,
    start: "TypedTime | None",
    end: "TypedTime | None",
    eeg_at: tuple["TypedTime", ...],
    qeeg: bool,
    conclusion: str | None,
    no_overwrite: bool,
) -> None:
    """Write the printed report as OUT.pdf."""
    from neocfm.app.chart.journal import open_journal
    from neocfm.app.recordings.opening import open_recording
    from neocfm.app.recordings.typed_time import span_between
    from neocfm.app.review.preferences import load_preferences
    from neocfm.app.review.report_plan import Asked, QeegChoice, saved_plan
    from neocfm.app.system.safe_writing import require_writable
    from neocfm.ui.qt.environment import draw_unseen

    recording = open_recording(file, unit)
    stretch_s = span_between(recording, start, end)
    eeg_at_s = tuple(each.seconds_in(recording) for each in eeg_at)
    require_writable(out)
    replaces = out.exists()
    if replaces and no_overwrite:
        raise CfmError(f"{out} already exists, and --no-overwrite was given.")
    if max(eeg_at_s, default=0) > (span_s := recording.timeline().span_s):
        raise click.BadParameter(f"the recording spans only {span_s:g} s.", param_hint="--eeg-at")
    draw_unseen()
    from neocfm.ui.qt.launch import start_qt
    from neocfm.ui.qt.report.document import Report

    preferences, complaint = load_preferences()
    if complaint:
        say(complaint)
    start_qt(preferences)
    plan = saved_plan(open_journal(recording))
    asked = Asked(conclusion or "", eeg_at_s)
    if qeeg and not plan.qeeg:
        plan = replace(plan, qeeg=QeegChoice())
    with progress_bar("Reporting") as show:
        Report(recording, preferences, plan, stretch_s, asked).save_pdf(out, show)
    if replaces:
        say(f"{out} existed, and has been replaced. Use --no-overwrite to keep an existing file.")
    click.echo(out)
