"""The keys for moving about in a recording."""

from collections.abc import Callable

from neocfm.ui.qt.eeg.eeg_panel import EegPanel
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.timeline.zoom_bar import ZoomBar


def keys_of(navigator: Navigator, eeg: EegPanel, zoom: ZoomBar) -> dict[str, Callable[[], object]]:
    return {
        "Left": lambda: eeg.plot.turn_pages(-1),
        "Right": lambda: eeg.plot.turn_pages(1),
        "Shift+Left": lambda: eeg.plot.turn_pages(-0.1),
        "Shift+Right": lambda: eeg.plot.turn_pages(0.1),
        "Up": lambda: eeg.step_sensitivity(-1),
        "Down": lambda: eeg.step_sensitivity(1),
        "Space": eeg.player.play_button.click,
        "C": eeg.caliper_button.click,
        "E": eeg.enlarge_button.click,
        "PgUp": lambda: navigator.pan_pages(-0.8),
        "PgDown": lambda: navigator.pan_pages(0.8),
        "Home": lambda: navigator.look_at(0),
        "End": lambda: navigator.go_live() if navigator.can_be_live else navigator.look_at(navigator.span_s),
        "+": zoom.in_button.click,
        "=": zoom.in_button.click,
        "-": zoom.out_button.click,
        "6": zoom.speed_button.click,
        "A": zoom.fit_button.click,
    }
