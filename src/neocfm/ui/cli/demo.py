"""`cfm demo`"""

import tempfile
from pathlib import Path

import click

from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.ui.cli.common import FILE, POSITIVE, progress_bar, say
from neocfm.ui.cli.monitor import screenshot_option, trend_speed_option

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
    from neocfm.app.alarms.limits import Limits
    from neocfm.app.monitoring.demo import demo_request, prepare_demo
    from neocfm.app.monitoring.supervision.messages import Record, WindowPlan
    from neocfm.app.review.preferences import load_preferences
    from neocfm.app.system.safe_writing import require_writable
    from neocfm.ui.cli.recording import record_with_window
    from neocfm.ui.qt.environment import display_or_offscreen

    source = make_scenario(scenario, seed)
    visible = display_or_offscreen()
    if screenshot or not visible:
        duration, screenshot = duration or _UNSEEN_DURATION_S, screenshot or _UNSEEN_PICTURE
        require_writable(screenshot)
    if not visible:
        say(f"There is no display, so the demo runs unseen for {duration:g} s and saves a picture of its window.")
    preferences, complaint = load_preferences()
    limits = Limits(preferences.limits, preferences.impedance)
    plan = WindowPlan(cm_per_h=cm_per_hour, screenshot=screenshot, simulated_video=video, complaint=complaint)
    with tempfile.TemporaryDirectory(prefix="neocfm-demo-", ignore_cleanup_errors=True) as folder:
        path = study or Path(folder) / "demo.cfm"
        with progress_bar("Simulating three hours") as show:
            simulator = prepare_demo(source, path, on_progress=show)
        with simulator:
            order = Record(demo_request(simulator, path, duration), limits)
            record_with_window(order, plan, demo=True, kept=study is not None)
    if screenshot:
        click.echo(screenshot.absolute())
