"""`cfm review`"""

from pathlib import Path

import click

from neocfm.ui.cli.common import FILE, Number, say


@click.command()
@click.argument("file", type=FILE)
@click.option("--at", type=Number(min=0), metavar="S", help="Put the cursor at this second.")
@click.option("--montage", metavar="NAME", help='The raw EEG\'s montage, such as "Double banana".')
@click.option("--screenshot", type=FILE, metavar="PNG", help="Draw the window, save a picture of it and exit.")
def review(file: Path, at: float | None, montage: str | None, screenshot: Path | None) -> None:
    """Open a study or an EDF/BDF file."""
    from neocfm.app.recordings.opening import open_recording
    from neocfm.app.review.preferences import load_preferences
    from neocfm.app.system.safe_writing import require_writable
    from neocfm.ui.qt.environment import display_or_offscreen, require_display, require_qt

    recording = open_recording(file)
    if screenshot:
        require_writable(screenshot)
        display_or_offscreen()
    else:
        require_display("Use --screenshot to save a picture instead.")
    require_qt()
    from neocfm.ui.qt.launch import run_review, start_qt

    preferences, complaint = load_preferences()
    if complaint:
        say(complaint)
    start_qt(preferences)
    run_review(recording, preferences, complaint, at, montage, screenshot)
    if screenshot:
        click.echo(screenshot)
