"""The technician's page: every electrode's impedance, and the state of the link."""

from dataclasses import asdict
from datetime import datetime

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QGridLayout, QPlainTextEdit, QWidget

from neocfm.app.analysis.board import Board
from neocfm.app.impedance import Contact
from neocfm.app.monitoring.monitor import Monitor
from neocfm.text import tr
from neocfm.ui.qt.controls import STRETCH, column, label, row
from neocfm.ui.qt.dialogs.base import Dialog
from neocfm.ui.qt.theme import theme
from neocfm.ui.qt.views.impedance_views import contact_symbol, impedance_text

_REFRESH_MS = 250
_LOG_LINES = 200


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


class ElectrodesDialog(Dialog):
    def __init__(self, parent: QWidget, board: Board, monitor: Monitor) -> None:
        super().__init__(parent, tr("Electrodes and link"))
        self._board, self._monitor = board, monitor
        self.readings = {name: label() for name in board.impedance.labels}
        self.counters = {key: label() for key in _counter_names()}
        self._link = label(wrap=True)
        self._log = QPlainTextEdit(readOnly=True)
        self._log.setMaximumHeight(120)
        electrodes, counters = QGridLayout(), QGridLayout()
        for index, reading in enumerate(self.readings.values()):
            electrodes.addWidget(reading, *divmod(index, 2 if len(self.readings) <= 8 else 4))
        for index, (key, name) in enumerate(_counter_names().items()):
            counters.addWidget(label(name), index, 0)
            counters.addWidget(self.counters[key], index, 1)
        left = column(label(tr("Impedance"), "heading"), electrodes, STRETCH)
        right = column(label(tr("Link"), "heading"), self._link, counters, STRETCH)
        self.lay_out(column(row(left, right, spacing=40), self._log), tr("Close"), None)
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._refresh)
        self._timer.start()
        self._refresh()

    def _refresh(self) -> None:
        board, link = self._board, self._monitor.link
        kohm = (
            board.impedance.latest_kohm(board.timeline.span_s)
            if self._monitor.receiving
            else np.full(len(self.readings), np.nan)
        )
        size_px = 30 if len(self.readings) <= 8 else 17
        for (name, reading), value in zip(self.readings.items(), kohm, strict=True):
            grade = Contact(int(board.preferences.impedance.grade(value)))
            unit = "" if grade in (Contact.UNKNOWN, Contact.OFF) else " kΩ"
            reading.setText(f"{name}  {impedance_text(value, grade)}{unit} {contact_symbol(grade)}")
            reading.setStyleSheet(f"color: {theme().contact(grade)}; font-size: {size_px}px; padding: 6px 12px")
        for key, count in asdict(link.counters).items():
            self.counters[key].setText(str(count))
        device = f"{link.device.serial}, {link.device.stream.rate_hz} Hz" if link.device else ""
        self._link.setText(
            "\n".join(filter(None, [f"{self._monitor.request.port}: {link.state}", device, link.detail]))
        )
        entries = self._monitor.recording.log()[-_LOG_LINES:] if self._monitor.recording else []
        text = "\n".join(
            f"{datetime.fromtimestamp(entry.unix_s):%d %b %H:%M:%S}  {entry.text}" for entry in reversed(entries)
        )
        if text != self._log.toPlainText():
            self._log.setPlainText(text)
