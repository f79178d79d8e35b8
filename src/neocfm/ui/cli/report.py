"""`cfm report`"""

import math
from dataclasses import replace
from pathlib import Path

import click

from neocfm.errors import CfmError
from neocfm.ui.cli.common import FILE, POSITIVE, Number, progress_bar, say


@click.command()
@click.argument("file", type=FILE)
@click.argument("out", type=FILE)
@click.option("--start", type=Number(min=0), default=0.0, metavar="S", help="From this second of the recording.")
@click.option("--end", type=POSITIVE, metavar="S", help="Up to this second.  [default: the end]")
@click.option(
    "--eeg-at", type=Number(min=0), multiple=True, metavar="S", help="Add a page of raw EEG. Can be repeated."
)
@click.option("--qeeg", is_flag=True, help="Add the quantitative analysis.")
@click.option("--conclusion", metavar="TEXT", help="In place of the one that was entered in the window.")
@click.option("--no-overwrite", is_flag=True, help="Refuse to replace OUT if it exists.")
def report(
    file: Path,
    out: Path,
    start: float,
    end: float | None,
    eeg_at: tuple[float, ...],
    qeeg: bool,
    conclusion: str | None,
    no_overwrite: bool,
) -> None:
    """Write the printed report as OUT.pdf."""
    from neocfm.app.chart.journal import open_journal
    from neocfm.app.recordings.opening import open_recording
    from neocfm.app.review.preferences import load_preferences
    from neocfm.app.review.report_plan import Asked, QeegChoice, saved_plan
    from neocfm.app.system.safe_writing import require_writable
    from neocfm.ui.qt.environment import draw_unseen

    recording = open_recording(file)
    require_writable(out)
    replaces = out.exists()
    if replaces and no_overwrite:
        raise CfmError(f"{out} already exists, and --no-overwrite was given.")
    if max(eeg_at, default=0) > (span_s := recording.timeline().span_s):
        raise click.BadParameter(f"the recording spans only {span_s:g} s.", param_hint="--eeg-at")
    draw_unseen()
    from neocfm.ui.qt.launch import start_qt
    from neocfm.ui.qt.report.document import Report

    preferences, complaint = load_preferences()
    if complaint:
        say(complaint)
    start_qt(preferences)
    plan = saved_plan(open_journal(recording))
    asked = Asked(conclusion or "", eeg_at)
    if qeeg and not plan.qeeg:
        plan = replace(plan, qeeg=QeegChoice())
    with progress_bar("Reporting") as show:
        Report(recording, preferences, plan, (start, end or math.inf), asked).save_pdf(out, show)
    if replaces:
        say(f"{out} existed, and has been replaced. Use --no-overwrite to keep an existing file.")
    click.echo(out)
