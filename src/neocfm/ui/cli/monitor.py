"""`cfm monitor`"""

from pathlib import Path

import click

from neocfm.device.events import OtherHeadboxError
from neocfm.device.kinds import DEVICES
from neocfm.errors import CfmError
from neocfm.ui.cli.common import FILE, POSITIVE, Number, Word, comma_list, say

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
@click.option("--device", type=Word(DEVICES), default="headbox", help="The kind of amplifier.")
@click.option("--baud", type=click.IntRange(1, 100_000_000), help="The line's speed.  [default: the device's own]")
@click.option("--electrodes", metavar="LIST", help="Cyton: one for each input, or - if unused.  [default: C3,C4,P3,P4]")
@click.option(
    "--other-headbox", is_flag=True, help="Continue the study although the headbox has another serial number."
)
@click.option(
    "--continue", "reopen", is_flag=True, help="Go on with a study that SIGTERM closed, as at a reboot. Same baby only."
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
    reopen: bool,
    calibrate: bool,
    cm_per_hour: float,
    screenshot: Path | None,
) -> None:
    """Record from a headbox. An interrupted study is continued; a closed one is never overwritten."""
    from neocfm.app.alarms.limits import Limits
    from neocfm.app.monitoring.request import MonitorRequest
    from neocfm.app.monitoring.supervision.messages import Record, WindowPlan
    from neocfm.app.recordings.study.naming import new_study_path
    from neocfm.app.review.preferences import load_preferences
    from neocfm.app.system.safe_writing import require_writable
    from neocfm.ui.cli.recording import record_headless, record_with_window
    from neocfm.ui.qt.environment import require_display

    _check_flags(device, electrodes, calibrate, study)
    if reopen and not (study and study.exists()):
        raise click.UsageError("--continue needs --study, with the study to go on with.")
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
    request = MonitorRequest(
        port,
        path,
        baud,
        duration,
        other_headbox=other_headbox,
        device=device,
        inputs=tuple(comma_list(electrodes)),
        calibrate=calibrate,
        reopen=reopen,
    )
    limits = Limits(preferences.limits, preferences.impedance)
    plan = WindowPlan(cm_per_h=cm_per_hour, screenshot=screenshot, complaint=complaint)
    try:
        studies = record_headless(request, limits) if headless else record_with_window(Record(request, limits), plan)
    except OtherHeadboxError as error:
        raise CfmError(f"{error} If it is the same baby, add --other-headbox.") from error
    for each in studies:
        click.echo(each)


def _check_flags(device: str, electrodes: str | None, calibrate: bool, study: Path | None) -> None:
    if (electrodes and not DEVICES[device].input_count) or (calibrate and not DEVICES[device].can_calibrate):
        raise click.UsageError(f"{'--calibrate' if calibrate else '--electrodes'} does not go with --device {device}.")
    if study and study.suffix.lower() in (".edf", ".bdf") and not study.exists():
        raise click.BadParameter(
            "a study is no EDF file. Name it *.cfm, and use `cfm export` afterwards.", param_hint="--study"
        )
