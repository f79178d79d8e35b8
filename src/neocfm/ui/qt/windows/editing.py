"""The dialogs through which a user changes marks, seizures, montages, views, limits and the baby's details."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from neocfm.app.chart.marks import Mark, kind_titles, save_mark, withdraw_mark
from neocfm.app.chart.patient import patient_history, save_patient
from neocfm.app.findings.seizures import Verdict, judge
from neocfm.app.recordings.channels import ChannelFormer
from neocfm.app.recordings.montages import check_own_montage
from neocfm.app.review.board import Board
from neocfm.app.review.preferences import Preferences
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button
from neocfm.ui.qt.common.dialog import Question, tell
from neocfm.ui.qt.common.theme import apply_theme
from neocfm.ui.qt.eeg.montage_dialog import MontageDialog
from neocfm.ui.qt.events.mark_dialog import MarkDialog
from neocfm.ui.qt.events.seizure_dialog import SeizureDialog
from neocfm.ui.qt.patient.patient_dialog import PatientDialog
from neocfm.ui.qt.settings.limits_dialog import LimitsDialog
from neocfm.ui.qt.settings.screen_dialog import ScreenDialog, pixels_per_cm, screen_key
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.trend.view_dialog import ViewDialog

_GUESSED_SEIZURE_S = 30


def edit_mark(window: QWidget, board: Board, mark: Mark, span_s: float) -> None:
    dialog = MarkDialog(window, mark, board.clock, span_s)
    if mark.key:
        dialog.add_action(tr("Remove"), lambda: withdraw_mark(board.journal, mark))
    dialog.ask(lambda: save_mark(board.journal, dialog.value()))


def open_mark(window: QWidget, board: Board, mark: Mark, span_s: float) -> None:
    if mark.key and mark.kind in kind_titles():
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


def add_seizure(window: QWidget, board: Board, navigator: Navigator) -> None:
    end_s = min(navigator.moment_s + _GUESSED_SEIZURE_S, navigator.span_s)
    guess_s = navigator.selection_s or (max(end_s - _GUESSED_SEIZURE_S, 0), end_s)
    dialog = SeizureDialog(window, board.channels, board.clock, navigator.span_s, guess_s)
    dialog.ask(lambda: judge(board.journal, dialog.value(), Verdict.CONFIRMED))


def edit_view(window: QWidget, board: Board, on_change: Callable[[], None], on_calibrated: Callable[[], None]) -> None:
    preferences = board.preferences
    dialog = ViewDialog(window, preferences, board.montages)

    def calibrate() -> None:
        ruler = ScreenDialog(dialog, pixels_per_cm(window.screen(), preferences))

        def keep() -> None:
            preferences.pixels_per_cm[screen_key(window.screen())] = ruler.value()
            on_calibrated()

        ruler.ask(keep)

    def apply() -> None:
        preferences.trend = dialog.value()
        if preferences.theme != dialog.theme.value():
            preferences.theme = dialog.theme.value()
            apply_theme(preferences.theme)
        on_change()

    dialog.tools.insertWidget(1, button(tr("Calibrate the screen"), calibrate))
    dialog.ask(apply)


def edit_limits(window: QWidget, preferences: Preferences, on_change: Callable[[], None]) -> None:
    dialog = LimitsDialog(window, preferences)

    def apply() -> None:
        preferences.limits, preferences.impedance = dialog.value()
        on_change()

    dialog.ask(apply)


def edit_patient(window: QWidget, board: Board) -> None:
    dialog = PatientDialog(window, board.patient, patient_history(board.journal))

    def save(same_baby: bool = False) -> None:
        patient, clock = dialog.value(), board.clock
        patient.check(clock.at(board.timeline.span_s + 60) if clock.date_known else None)
        if board.patient.is_someone_else(patient) and not same_baby:
            text = tr(
                "This study belongs to {name}. For another baby, stop it and start a new one.", name=board.patient.title
            )
            question = Question(dialog, tr("Is this the same baby?"), text, tr("Same baby: correct it"), tr("Go back"))
            question.ask(lambda: save(same_baby=True))
            raise CfmError("")
        save_patient(board.journal, patient)
        dialog.accept()

    dialog.ask(save)
