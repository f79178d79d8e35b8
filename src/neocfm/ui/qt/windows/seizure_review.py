"""Puts together a window's parts for reviewing seizures."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton, QSplitter, QWidget

from neocfm.ui.qt.events.event_panel import EventPanel
from neocfm.ui.qt.events.queue_bar import QueueBar

# The trends' and the raw EEG's shares of the window, while the queue is open.
_REVIEWING_SIZES = [4_200, 5_800]


class SeizureReview(QObject):
    """Connects the queue to the event panel and to the keys, and makes room for the EEG while it is open."""

    def __init__(
        self, window: QWidget, bar: QueueBar, panel: EventPanel, splitter: QSplitter, show_eeg: Callable[[], None]
    ) -> None:
        super().__init__(window)
        self._bar = bar
        self._splitter = splitter
        self._show_eeg = show_eeg
        self._usual_sizes: list[int] = []
        bar.toggled.connect(panel.give_way_to_queue)
        bar.toggled.connect(self._make_room)
        panel.undo_wanted.connect(bar.undo)
        panel.times_wanted.connect(bar.open)
        for key, action in self._keys().items():
            shortcut = QShortcut(QKeySequence(key), window)
            # A key that is held down must not rule on seizures that nobody has seen.
            shortcut.setAutoRepeat(False)
            shortcut.activated.connect(action)

    def _keys(self) -> dict[str, Callable[[], object]]:
        bar = self._bar
        return {
            "R": lambda: bar.open() if bar.isHidden() else bar.finish(),
            "Y": _while_shown(bar.confirm_button),
            "X": _while_shown(bar.reject_button),
            "J": _while_shown(bar.previous_button),
            "K": _while_shown(bar.next_button),
            "[": _while_shown(bar.onset_here_button),
            "]": _while_shown(bar.end_here_button),
            "Ctrl+Z": bar.undo,
        }

    def _make_room(self, queue_open: bool) -> None:
        if queue_open:
            self._show_eeg()
            self._usual_sizes = self._splitter.sizes()
        sizes = _REVIEWING_SIZES if queue_open else self._usual_sizes
        # At the bedside both sides' trends must stay in view, and an enlarged EEG has all the room anyway.
        if all(self._usual_sizes) and not (queue_open and self._bar.at_bedside):
            self._splitter.setSizes(sizes)


def _while_shown(button: QPushButton) -> Callable[[], None]:
    def press() -> None:
        if button.isVisible():
            button.click()

    return press
