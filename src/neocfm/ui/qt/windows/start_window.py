"""The start screen, so that nobody needs a terminal."""

import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFileDialog, QFrame, QLineEdit, QListView, QListWidget, QWidget

from neocfm import __version__
from neocfm.app.clock_time import Clock
from neocfm.app.folders import new_study_path, studies_folder
from neocfm.app.journal import open_journal
from neocfm.app.monitoring.demo import prepare_demo
from neocfm.app.monitoring.interrupted import close_interrupted, find_interrupted
from neocfm.app.monitoring.monitor import Monitor, MonitorRequest
from neocfm.app.opening import open_recording
from neocfm.app.patient import current_patient
from neocfm.app.preferences import Preferences
from neocfm.device.events import DeviceBusyError, OtherHeadboxError
from neocfm.device.kinds import DEVICES
from neocfm.device.link import ANSWER_TIMEOUT_S
from neocfm.device.port import available_ports
from neocfm.device.simulation.scenarios.catalogue import SCENARIOS, make_scenario
from neocfm.errors import CfmError, describe
from neocfm.text import disclaimer, tr
from neocfm.ui.qt.controls import STRETCH, Choice, Item, button, column, label, row, show_text, yielding_label
from neocfm.ui.qt.dialogs.base import Question
from neocfm.ui.qt.dialogs.inputs_dialog import InputsDialog
from neocfm.ui.qt.dialogs.task_dialog import Progress, TaskDialog
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from neocfm.ui.qt.windows.recording_window import RecordingWindow
from neocfm.ui.qt.windows.review_window import ReviewWindow

_POLL_S = 0.1


def _card(title: str, *items: Item) -> QFrame:
    card = QFrame()
    card.setProperty("role", "card")
    card.setLayout(column(label(title, "heading"), *items, spacing=10, margin=16))
    return card


def _connect(request: MonitorRequest, progress: Progress) -> Monitor:
    monitor = Monitor(request)
    waited_s = 0.0
    try:
        while not monitor.started.wait(_POLL_S):
            waited_s += _POLL_S
            progress(min(waited_s / ANSWER_TIMEOUT_S, 1))
    except BaseException:
        monitor.stop()
        monitor.finished.wait()
        raise
    monitor.wait_until_started()
    return monitor


def _describe_study(path: Path) -> str:
    try:
        recording = open_recording(path)
        who, end = (
            current_patient(open_journal(recording)).title,
            Clock.of(recording).full_text(recording.timeline().span_s),
        )
    except CfmError as error:
        return str(error)
    return tr("{name}, recorded up to {time}.", name=", ".join(filter(None, (who, path.name))), time=end)


class StartWindow(QWidget):
    def __init__(self, preferences: Preferences, complaint: str = "") -> None:
        super().__init__()
        self.preferences = preferences
        self.opened: RecordingWindow | None = None
        self.message = label(role="problem", wrap=True)
        heading = column(label("neocfm", "title"), label(tr("Cerebral function monitor for newborns")), spacing=0)
        cards = row(
            (column((self._monitor_card(), 3), (self._demo_card(), 2), spacing=14), 1),
            (self._review_card(), 1),
            spacing=14,
        )
        footer = row(label(disclaimer() + "."), STRETCH, label(tr("Version {number}", number=__version__), "muted"))
        self.setLayout(
            column(heading, self.message, self._interrupted_card(), (cards, 1), footer, spacing=14, margin=24)
        )
        self.setWindowTitle(f"neocfm – {disclaimer()}")
        self.resize(1040, 680)
        show_text(self.message, complaint)
        self._list_ports()
        self._list_recent()

    def _monitor_card(self) -> QFrame:
        self.port = QComboBox(editable=True)
        self.port.setView(QListView())
        self.port.setLineEdit(QLineEdit(placeholderText=tr("Port")))
        self._port_hint = yielding_label(role="muted", wrap=True)
        self._folder = yielding_label(role="muted", wrap=True)
        self.device = Choice(
            {name: kind.title for name, kind in DEVICES.items()}, self.preferences.device, tr("Amplifier")
        )
        self.start_button = button(tr("Start recording"), self._start_recording, "primary")
        self._show_folder()
        return _card(
            tr("Monitor a baby"),
            row(self.device, (self.port, 1), button(tr("Refresh"), self._list_ports)),
            self._port_hint,
            row((self._folder, 1), button(tr("Change folder"), self._choose_folder)),
            STRETCH,
            self.start_button,
        )

    def _interrupted_card(self) -> QFrame:
        self._interrupted: Path | None = None
        self._interrupted_text = yielding_label(wrap=True)
        self.resume_button = button(tr("Same baby: resume"), self._resume, "primary")
        choices = row(
            (self._interrupted_text, 1), button(tr("End that study"), self._end_interrupted), self.resume_button
        )
        self.interrupted_card = _card(tr("A recording was interrupted"), choices)
        return self.interrupted_card

    def _demo_card(self) -> QFrame:
        self.scenario = Choice({name: name for name in SCENARIOS}, "demo")
        description = yielding_label(SCENARIOS["demo"].description, "muted", wrap=True)
        self.scenario.currentTextChanged.connect(lambda name: description.setText(SCENARIOS[name].description))
        self.demo_button = button(tr("Start the demo"), self._start_demo)
        return _card(
            tr("Try a simulated baby"),
            row(label(tr("Scenario")), (self.scenario, 1)),
            description,
            STRETCH,
            self.demo_button,
        )

    def _review_card(self) -> QFrame:
        self.recent = QListWidget()
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.itemClicked.connect(lambda item: self.open_file(Path(item.data(Qt.ItemDataRole.UserRole))))
        self._recent_hint = label(role="muted")
        self.open_button = button(tr("Open a study or an EDF/BDF file…"), self._choose_file)
        return _card(tr("Review a recording"), self._recent_hint, (self.recent, 1), self.open_button)

    def _list_ports(self) -> None:
        ports, typed = available_ports(), self.port.currentText() or self.preferences.port
        self.port.clear()
        self.port.addItems([port.name for port in ports])
        self.port.setCurrentText(typed or self.port.currentText())
        found = "; ".join(f"{port.name} {port.description}".strip() for port in ports[:4])
        self._port_hint.setText(
            tr("Found: {ports}", ports=found)
            if ports
            else tr("No port found. Plug in the headbox and refresh, or type a port.")
        )

    def _list_recent(self) -> None:
        self.recent.clear()
        for name in self.preferences.recent:
            self.recent.addItem(f"{Path(name).name}   –   {Path(name).parent}")
            self.recent.item(self.recent.count() - 1).setData(Qt.ItemDataRole.UserRole, name)
        self._interrupted = find_interrupted(self.preferences.recent)
        self.interrupted_card.setHidden(self._interrupted is None)
        self._interrupted_text.setText(_describe_study(self._interrupted) if self._interrupted else "")
        self._recent_hint.setText(tr("Recent recordings") if self.preferences.recent else tr("No recent recordings"))

    def _show_folder(self) -> None:
        self._folder.setText(
            tr("Studies are saved in {folder}", folder=studies_folder(self.preferences.studies_folder))
        )

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, tr("Folder for studies")):
            self.preferences.studies_folder = folder
            self._show_folder()

    def _choose_file(self) -> None:
        kinds = tr("Recordings") + " (*.cfm *.edf *.bdf *.rec *.CFM *.EDF *.BDF *.REC);;" + tr("All files") + " (*)"
        folder = str(studies_folder(self.preferences.studies_folder))
        if name := QFileDialog.getOpenFileName(self, tr("Open a recording"), folder, kinds)[0]:
            self.open_file(Path(name))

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
        request = MonitorRequest(
            self.port.currentText().strip(), path, replace_other_run=False, device=self.device.value()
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
            self, tr("Connecting to the headbox"), lambda progress: _connect(request, progress), on_connected
        )
        task.on_error = on_error
        task.start()

    def _start_demo(self) -> None:
        source = make_scenario(self.scenario.value())

        def prepare(progress: Progress) -> tuple[Monitor, ExitStack]:
            with ExitStack() as stack:
                folder = stack.enter_context(
                    tempfile.TemporaryDirectory(prefix="neocfm-demo-", ignore_cleanup_errors=True)
                )
                path = Path(folder) / "demo.cfm"
                simulator = stack.enter_context(prepare_demo(source, path, on_progress=progress))
                return _connect(MonitorRequest(simulator.port, path), lambda _share: progress(1)), stack.pop_all()

        def show(prepared: tuple[Monitor, ExitStack]) -> None:
            window = MonitorWindow(prepared[0], self.preferences, kept=False)
            window.closed.connect(lambda: prepared[1].close())
            self._show(window, None)

        TaskDialog(self, tr("Simulating three hours"), prepare, show).start()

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
