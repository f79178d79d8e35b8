"""The technician's page: every electrode's impedance with advice, the calibration, and the state of the link."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QGridLayout, QPlainTextEdit, QTabWidget, QWidget

from neocfm.app.alarms.history import alarm_history
from neocfm.app.chart.marks import MarkKind
from neocfm.app.monitoring.pipeline import Monitor
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.review.board import Board
from neocfm.app.review.electrode_advice import advice
from neocfm.app.trends.contact import Contact
from neocfm.device.link import Request
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, holding, label, row, yielding_label
from neocfm.ui.qt.common.dialog import Dialog
from neocfm.ui.qt.electrodes.electrode_head import ElectrodeHead
from neocfm.ui.qt.electrodes.impedance_views import impedance_text

_REFRESH_MS = 250
_LOG_LINES = 500


def _counter_names() -> dict[str, str]:
    return {
        "frames": tr("Frames received"),
        "resends": tr("Resends asked for"),
        "crc_errors": tr("CRC errors"),
        "malformed": tr("Malformed frames"),
        "duplicates": tr("Duplicate frames"),
        "gaps": tr("Gaps"),
        "reconnects": tr("Port reopened"),
        "restarts": tr("Headbox restarts"),
    }


def _show_lines(box: QPlainTextEdit, lines: list[str]) -> None:
    if (text := "\n".join(reversed(lines[-_LOG_LINES:]))) != box.toPlainText():
        box.setPlainText(text)


class ElectrodesDialog(Dialog):
    """`moment` gives the time to show, or None if there is no current signal."""

    def __init__(
        self, parent: QWidget, board: Board, moment: Callable[[], float | None], monitor: Monitor | None
    ) -> None:
        super().__init__(parent, tr("Electrodes and link"))
        self._board, self._moment, self._monitor = board, moment, monitor
        self.head = ElectrodeHead(board.impedance.labels)
        self.advice = yielding_label(role="advice", wrap=True)
        self.calibration = yielding_label(wrap=True)
        self._limits = yielding_label(role="muted", wrap=True)
        self._on_request = board.recording.impedance_on_request
        wanted = Request.MEASURE_IMPEDANCE if self._on_request else Request.CALIBRATION_ON
        self.test_button = button(
            tr("Measure impedance") if self._on_request else tr("Calibrate"),
            lambda: monitor.ask(wanted) if monitor else None,
        )
        self.tools = row(self.test_button, STRETCH)
        self.counters = {key: label("–") for key in _counter_names()}
        self._link = label(wrap=True)
        self._log, self.alarms = QPlainTextEdit(readOnly=True), QPlainTextEdit(readOnly=True)
        self.tabs = QTabWidget()
        side = column(self.advice, STRETCH, self.calibration, self._limits, self.tools, spacing=12)
        self.tabs.addTab(holding(row((self.head, 1), (side, 1), spacing=20, margin=8)), tr("Electrodes"))
        self.tabs.addTab(
            holding(row(column(self._link, self._counter_table(), STRETCH), (self._log, 1), spacing=20, margin=8)),
            tr("Link"),
        )
        self.tabs.addTab(self.alarms, tr("Alarm log"))
        self.resize(1020, 640)
        self.lay_out(column(self.tabs), tr("Close"), None)
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._refresh)
        self._timer.start()
        self._refresh()

    def _counter_table(self) -> QGridLayout:
        table = QGridLayout()
        for index, (key, name) in enumerate(_counter_names().items()):
            table.addWidget(label(name), index, 0)
            table.addWidget(self.counters[key], index, 1)
        return table

    def _refresh(self) -> None:
        board, time_s, limits = self._board, self._moment(), self._board.preferences.impedance
        labels = board.impedance.labels
        kohm = np.full(len(labels), np.nan) if time_s is None else board.impedance.latest_kohm(time_s)
        grades = list(map(Contact, limits.grade(kohm)))
        self.head.show_readings(
            {
                name: (impedance_text(value, grade), grade)
                for name, value, grade in zip(labels, kohm, grades, strict=True)
            }
        )
        lines = (
            [tr("There is no reading.")]
            if time_s is None
            else advice(board.impedance, time_s, board.montage.channels, limits)
        )
        self.advice.setText("\n\n".join(lines[:4]) or tr("✓ All electrodes are fine."))
        self._limits.setText(
            tr(
                "In kΩ: ✓ good to {good_kohm:g}, acceptable to {acceptable_kohm:g}; "
                "! poor to {alarm_kohm:g}; ✕ failed above.",
                **vars(limits),
            )
        )
        calibrating = time_s is not None and board.in_test_signal(time_s)
        self.calibration.setText(
            self._ages_text(time_s, calibrating) if self._on_request else self._calibration_text(calibrating)
        )
        self.test_button.setEnabled(self._monitor is not None and self._monitor.receiving and not calibrating)
        self._refresh_link()
        _show_lines(
            self.alarms, [f"{board.clock.full_text(each.time_s)}  {each.text}" for each in alarm_history(board.journal)]
        )

    def _calibration_text(self, running: bool) -> str:
        board = self._board
        results = [
            f"{board.clock.time_text(mark.onset_s)}  {mark.text}"
            for mark in board.marks
            if mark.kind is MarkKind.CALIBRATION
        ]
        return (
            tr("Calibrating for 10 s…") if running else results[-1] if results else tr("Not calibrated in this study.")
        )

    def _ages_text(self, time_s: float | None, running: bool) -> str:
        ages = zip(self._board.impedance.labels, self._board.impedance.ages_s(time_s or 0), strict=True)
        texts = [
            tr("{name} {time} ago", name=name, time=duration_text(age_s)) for name, age_s in ages if age_s is not None
        ]
        measured = (
            tr("Measured: {ages}.", ages=", ".join(texts)) if texts else tr("This amplifier measures only when asked.")
        )
        return f"{measured} " + (
            tr("Measuring, one electrode at a time…")
            if running
            else tr("Measuring interrupts the EEG for 2 s an electrode.")
        )

    def _refresh_link(self) -> None:
        if self._monitor:
            link = self._monitor.link
            for key, count in asdict(link.counters).items():
                self.counters[key].setText(str(count))
            device = f"{link.device.serial}, {link.device.stream.rate_hz} Hz" if link.device else ""
            self._link.setText(
                "\n".join(filter(None, [f"{self._monitor.request.port}: {tr(link.state)}", device, link.detail]))
            )
        if isinstance(study := self._board.recording, StudyRecording):
            _show_lines(
                self._log,
                [f"{datetime.fromtimestamp(entry.unix_s):%d %b %H:%M:%S}  {entry.text}" for entry in study.log()],
            )
