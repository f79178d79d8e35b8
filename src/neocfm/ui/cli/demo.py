"""`cfm demo`"""

import tempfile
from pathlib import Path

import click

from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.ui.cli.common import FILE, POSITIVE, on_termination, progress_bar, say
from neocfm.ui.cli.monitor import screenshot_option, trend_speed_option, wait_for_end, wait_for_start

_UNSEEN_DURATION_S = 4.0
_UNSEEN_PICTURE = Path("neocfm-demo.png")


@click.command()
@click.option("--scenario", default="demo", metavar="NAME", help="One of those that `cfm simulate --help` lists.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Another seed is another baby.")
@click.option("--study", type=FILE, metavar="FILE", help="Keep the demo's study here.  [default: it is deleted]")
@click.option("--duration", type=POSITIVE, metavar="S", help="End after this many live seconds.")
@click.option("--video", is_flag=True, help="Record a simulated camera too.")
@trend_speed_option
@screenshot_option
def demo(
    scenario: str,
    seed: int,
    study: Path | None,
    duration: float | None,
    video: bool,
    cm_per_hour: float,
    screenshot: Path | None,
) -> None:
    """Monitor a simulated baby, with three hours of history."""
    from neocfm.app.monitoring.demo import HISTORY_S, prepare_demo
    from neocfm.app.monitoring.pipeline import Monitor, MonitorRequest
    from neocfm.app.review.preferences import load_preferences
    from neocfm.app.system.safe_writing import require_writable
    from neocfm.ui.qt.environment import display_or_offscreen

    source = make_scenario(scenario, seed)
    visible = display_or_offscreen()
    if screenshot or not visible:
        duration, screenshot = duration or _UNSEEN_DURATION_S, screenshot or _UNSEEN_PICTURE
        require_writable(screenshot)
    if not visible:
        say(f"There is no display, so the demo runs unseen for {duration:g} s and saves a picture of its window.")
    from neocfm.ui.qt.launch import run_monitor, start_qt

    preferences, complaint = load_preferences()
    start_qt(preferences)
    with tempfile.TemporaryDirectory(prefix="neocfm-demo-", ignore_cleanup_errors=True) as folder:
        path = study or Path(folder) / "demo.cfm"
        with progress_bar("Simulating three hours") as show:
            simulator = prepare_demo(source, path, on_progress=show)
        with simulator:
            running = Monitor(MonitorRequest(simulator.port, path, duration_s=duration and HISTORY_S + duration))
            on_termination(running.stop)
            started = wait_for_start(running)
            running.notices.clear()  # The history is joined as a study would be after a crash, but there was none.
            if started and not run_monitor(
                running, preferences, complaint, cm_per_hour, screenshot, keep=study is not None, simulated_video=video
            ):
                running.stop()
            wait_for_end(running)
    if screenshot:
        click.echo(screenshot.absolute())
