"""The dialogs through which a user changes marks and montages."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from neocfm.app.analysis.board import Board
from neocfm.app.analysis.channels import ChannelFormer
from neocfm.app.analysis.montage import check_own_montage
from neocfm.app.marks import Mark, save_mark, withdraw_mark
from neocfm.text import tr
from neocfm.ui.qt.dialogs.base import tell
from neocfm.ui.qt.dialogs.mark_dialog import MarkDialog
from neocfm.ui.qt.dialogs.montage_dialog import MontageDialog


def edit_mark(window: QWidget, board: Board, mark: Mark, span_s: float) -> None:
    dialog = MarkDialog(window, mark, board.clock, span_s)
    if mark.key:
        dialog.add_action(tr("Remove"), lambda: withdraw_mark(board.journal, mark))
    dialog.ask(lambda: save_mark(board.journal, dialog.value()))


def open_mark(window: QWidget, board: Board, mark: Mark, span_s: float) -> None:
    if mark.key:
        edit_mark(window, board, mark, span_s)
    else:
        tell(
            window,
            board.clock.full_text(mark.onset_s),
            f"{mark.label}\n\n" + tr("This is part of the recording, and cannot be changed."),
        )


def edit_montage(window: QWidget, board: Board, on_change: Callable[[], None]) -> None:
    """Starts from the raw EEG's montage. A standard one is never changed, only copied."""
    preferences, shown = board.preferences, board.eeg_montage
    own = preferences.montages.get(shown.name)
    names = own or [channel.name for channel in shown.channels]
    dialog = MontageDialog(window, ChannelFormer(board.recording), shown.name if own else "", names)

    def use(name: str) -> None:
        preferences.eeg = replace(preferences.eeg, montage=name)
        on_change()

    def save() -> None:
        name, channels = dialog.value()
        check_own_montage(name, channels, taken=set(preferences.montages) - {shown.name})
        preferences.montages[name] = channels
        use(name)

    def delete() -> None:
        del preferences.montages[shown.name]
        use("")

    if own:
        dialog.add_action(tr("Delete montage"), delete)
    dialog.ask(save)
