"""`cfm monitor`"""

import threading
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from neocfm.device.events import OtherHeadboxError
from neocfm.device.kinds import DEVICES
from neocfm.device.link import Request
from neocfm.errors import CfmError
from neocfm.ui.cli.common import FILE, POSITIVE, Number, comma_list, on_termination, say

if TYPE_CHECKING:
    from neocfm.app.monitoring.pipeline import Monitor

_POLL_S = 0.2

screenshot_option = click.option(
    "--screenshot", type=FILE, metavar="PNG", help="Save a picture of the window when the recording ends."
)
trend_speed_option = click.option(
    "--cm-per-hour", type=Number(0.1, 6000), default=6.0, metavar="X", help="The trend's speed on screen."
)


@click.command()
@click.option("--port", required=True, help="A device such as /dev/ttyUSB0 or COM3, or a pyserial URL.")
@click.option(
    "--study", type=FILE, metavar="FILE", help="Where to record.  [default: a new file in the studies folder]"
)
@click.option("--headless", is_flag=True, help="Record without a window.")
@click.option("--duration", type=POSITIVE, metavar="S", help="End when the study spans this many seconds.")
@click.option("--device", type=click.Choice(list(DEVICES)), default="headbox", help="The kind of amplifier.")
@click.option("--baud", type=click.IntRange(1, 100_000_000), help="The line's speed.  [default: the device's own]")
@click.option("--electrodes", metavar="LIST", help="Cyton: one for each input, or - if unused.  [default: C3,C4,P3,P4]")
@click.option(
    "--other-headbox", is_flag=True, help="Continue the study although the headbox has another serial number."
)
@click.option("--calibrate", is_flag=True, help="Begin with ten seconds of the calibration signal.")
@trend_speed_option
@screenshot_option
def monitor(
    port: str,
    study: Path | None,
    headless: bool,
    duration: float | None,
    device: str,
    baud: int | None,
    electrodes: str | None,
    other_headbox: bool,
    calibrate: bool,
    cm_per_hour: float,
    screenshot: Path | None,
) -> None:
    """Record from a headbox. An interrupted study is continued; a closed one is never overwritten."""
    from neocfm.app.monitoring.pipeline import Monitor, MonitorRequest
    from neocfm.app.monitoring.watch import Watch
    from neocfm.app.recordings.study.naming import new_study_path
    from neocfm.app.review.preferences import load_preferences
    from neocfm.app.system.safe_writing import require_writable
    from neocfm.ui.qt.environment import require_display

    _check_flags(device, electrodes, calibrate, study)
    if screenshot and headless:
        raise click.UsageError("--screenshot needs the window, so it cannot go with --headless.")
    if screenshot:
        require_writable(screenshot)
    preferences, complaint = load_preferences()
    if complaint:
        say(complaint)
    path = study or new_study_path(preferences.studies_folder)
    if not headless:
        require_display("Use --headless to record without a window.")
        from neocfm.ui.qt.launch import run_monitor, start_qt

        start_qt(preferences)
    running = Monitor(
        MonitorRequest(
            port, path, baud, duration, other_headbox=other_headbox, device=device, inputs=(*comma_list(electrodes),)
        ),
        say,
    )
    if calibrate:
        running.ask(Request.CALIBRATION_ON)
    on_termination(running.stop)
    if wait_for_start(running):
        say(f"Recording to {path}{'' if duration else '; Ctrl-C ends the study'}. {running.kind.caution}".strip())
        if headless or not run_monitor(running, preferences, complaint, cm_per_hour, screenshot):
            with closing(Watch(running, preferences, report=say)):
                _wait_for(running.finished)
    wait_for_end(running)
    if running.recording:
        click.echo(path)


def _check_flags(device: str, electrodes: str | None, calibrate: bool, study: Path | None) -> None:
    if (electrodes and not DEVICES[device].input_count) or (calibrate and not DEVICES[device].can_calibrate):
        raise click.UsageError(f"{'--calibrate' if calibrate else '--electrodes'} does not go with --device {device}.")
    if study and study.suffix.lower() in (".edf", ".bdf") and not study.exists():
        raise click.BadParameter(
            "a study is no EDF file. Name it *.cfm, and use `cfm export` afterwards.", param_hint="--study"
        )


def _wait_for(event: threading.Event) -> None:
    # Waits are short because on Windows a signal's handler runs only between them.
    while not event.wait(_POLL_S):
        pass


def wait_for_start(running: "Monitor") -> bool:
    _wait_for(running.started)
    try:
        return running.wait_until_started() is not None
    except OtherHeadboxError as error:
        raise CfmError(f"{error} If it is the same baby, add --other-headbox.") from error


def wait_for_end(running: "Monitor") -> None:
    _wait_for(running.finished)
    if running.error:
        raise running.error
    if running.recording is None:
        say("Stopped before the recording began.")
        return
    timeline, counters = running.recording.timeline(), running.link.counters
    say(
        f"Study closed with {timeline.duration_s:.1f} s recorded. Gaps: {len(timeline.gaps)}; "
        f"frames: {counters.frames}; resends: {counters.resends}; CRC errors: {counters.crc_errors}."
    )
