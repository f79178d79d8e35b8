"""The start screen, so that nobody needs a terminal."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from neocfm import __version__
from neocfm.app.monitoring.connecting import connect, connect_demo
from neocfm.app.monitoring.interrupted import close_interrupted, find_interrupted
from neocfm.app.monitoring.pipeline import Monitor, MonitorRequest
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.study.naming import new_study_path
from neocfm.app.review.preferences import Preferences
from neocfm.device.events import DeviceBusyError, OtherHeadboxError
from neocfm.device.kinds import DEVICES
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.errors import CfmError, describe
from neocfm.text import disclaimer, tr
from neocfm.ui.qt.common.controls import STRETCH, column, label, row, show_text
from neocfm.ui.qt.common.dialog import Question
from neocfm.ui.qt.common.task_dialog import TaskDialog
from neocfm.ui.qt.start.inputs_dialog import InputsDialog
from neocfm.ui.qt.start.start_cards import DemoCard, InterruptedCard, MonitorCard, ReviewCard
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from neocfm.ui.qt.windows.recording_window import RecordingWindow
from neocfm.ui.qt.windows.review_window import ReviewWindow


class StartWindow(QWidget):
    def __init__(self, preferences: Preferences, complaint: str = "") -> None:
        super().__init__()
        self.preferences = preferences
        self.opened: RecordingWindow | None = None
        self.message = label(role="problem", wrap=True)
        self._interrupted: Path | None = None
        self.interrupted_card = InterruptedCard(self._resume, self._end_interrupted)
        self.monitor_card, self.demo_card = MonitorCard(preferences, self._start_recording), DemoCard(self._start_demo)
        self.review_card = ReviewCard(preferences, self.open_file)
        heading = column(label("neocfm", "title"), label(tr("Cerebral function monitor for newborns")), spacing=0)
        recording = column((self.monitor_card, 3), (self.demo_card, 2), spacing=14)
        cards = row((recording, 1), (self.review_card, 1), spacing=14)
        footer = row(label(disclaimer() + "."), STRETCH, label(tr("Version {number}", number=__version__), "muted"))
        self.setLayout(column(heading, self.message, self.interrupted_card, (cards, 1), footer, spacing=14, margin=24))
        self.setWindowTitle(f"neocfm – {disclaimer()}")
        self.resize(1040, 680)
        show_text(self.message, complaint)
        self._list_recent()

    def _list_recent(self) -> None:
        self.review_card.refresh()
        self._interrupted = find_interrupted(self.preferences.recent)
        self.interrupted_card.offer(self._interrupted)

    def open_file(self, path: Path) -> None:
        try:
            self._show(ReviewWindow(open_recording(path), self.preferences), path)
        except CfmError as error:
            self._complain(error)

    def _start_recording(self) -> None:
        try:
            self._ask_inputs_and_record(new_study_path(self.preferences.studies_folder))
        except CfmError as error:
            self._complain(error)

    def _ask_inputs_and_record(self, path: Path) -> None:
        card = self.monitor_card
        request = MonitorRequest(
            card.port.currentText().strip(), path, replace_other_run=False, device=card.device.value()
        )
        if not request.port:
            self._complain(CfmError(tr("Choose the amplifier's port first.")))
        elif DEVICES[request.device].input_count:
            dialog = InputsDialog(self, DEVICES[request.device], self.preferences.inputs)
            dialog.ask(lambda: self._record(replace(request, inputs=dialog.value())))
        else:
            self._record(request)

    def resume_if_same_run(self) -> None:
        """Only the same headbox, still in the same run, proves that it is the same baby."""
        if self._interrupted and self.preferences.port:
            self._record(
                MonitorRequest(
                    self.preferences.port, self._interrupted, only_same_run=True, device=self.preferences.device
                )
            )

    def _resume(self) -> None:
        if self._interrupted:
            self._ask_inputs_and_record(self._interrupted)

    def _end_interrupted(self) -> None:
        def end() -> None:
            if self._interrupted:
                close_interrupted(self._interrupted)
            show_text(self.message, "")
            self._list_recent()

        text = tr("It keeps all that it has recorded, but cannot be continued afterwards.")
        Question(self, tr("End that study?"), text, tr("End it"), tr("Cancel")).ask(end)

    def _record(self, request: MonitorRequest) -> None:
        def on_error(error: Exception) -> None:
            if isinstance(error, DeviceBusyError):
                text = f"{error} " + tr("Starting a new recording discards that signal.")
                question = Question(self, tr("Replace the other run?"), text, tr("Start a new recording"), tr("Cancel"))
                question.ask(lambda: self._record(replace(request, replace_other_run=True)))
            elif isinstance(error, OtherHeadboxError) and not request.only_same_run:
                question = Question(
                    self, tr("Is this the same baby?"), str(error), tr("Same baby, new headbox"), tr("Cancel")
                )
                question.ask(lambda: self._record(replace(request, other_headbox=True)))
            else:
                self._complain(error)

        def on_connected(monitor: Monitor) -> None:
            self.preferences.remember_device(request.port, request.device, request.inputs)
            self._show(MonitorWindow(monitor, self.preferences), request.study_path)

        task = TaskDialog(
            self, tr("Connecting to the headbox"), lambda progress: connect(request, progress), on_connected
        )
        task.on_error = on_error
        task.start()

    def _start_demo(self) -> None:
        source = make_scenario(self.demo_card.scenario.value())

        def show(prepared: tuple[Monitor, ExitStack]) -> None:
            window = MonitorWindow(prepared[0], self.preferences, kept=False)
            window.closed.connect(lambda: prepared[1].close())
            self._show(window, None)

        TaskDialog(self, tr("Simulating three hours"), lambda progress: connect_demo(source, progress), show).start()

    def _show(self, window: RecordingWindow, path: Path | None) -> None:
        self.opened = window
        if path:
            self.preferences.remember(path)
            window.save_preferences()
        window.closed.connect(self._come_back)
        window.show_on_screen()
        show_text(self.message, "")
        self.hide()

    def _come_back(self) -> None:
        if self.opened:
            self.opened.deleteLater()
        self.opened = None
        self._list_recent()
        self.show()

    def _complain(self, error: Exception) -> None:
        show_text(self.message, describe(error))
