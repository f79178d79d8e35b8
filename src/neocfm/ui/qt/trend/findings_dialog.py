"""Everything that is known of the background at one moment."""

from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from neocfm.app.findings.asymmetry import asymmetry
from neocfm.app.findings.event_numbers import Rows, reading_rows
from neocfm.app.findings.moment import Reading
from neocfm.app.findings.words import cycling_text
from neocfm.app.review.board import Board
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, column, holding, label
from neocfm.ui.qt.common.dialog import Dialog


def _channel_rows(reading: Reading) -> Rows:
    state = "\n".join(filter(None, (reading.headline, reading.detail)))
    return [
        (tr("State"), state),
        *reading_rows(reading),
        (tr("Sleep-wake cycling (4 h)"), cycling_text(reading.cycling)),
    ]


def _head_lines(board: Board, step: int) -> list[str]:
    findings = board.findings
    sides, burden = asymmetry(findings, step + 1), findings.burden_min_per_h
    high = tr(" This is a high burden.") if burden.max() > findings.limits.burden_min_per_h else ""
    return [
        tr("Asymmetry (10 min): {text}", text=sides.text if sides else tr("unknown")),
        tr(
            "Seizures: {count} in all; {now:.1f} min in the hour before, and {worst:.1f} min in the worst hour.",
            count=findings.seizure_count,
            now=burden[step],
            worst=burden.max(),
        )
        + high,
        "" if board.states.progress == 1 else tr("Part of the recording has not been analysed yet."),
        ""
        if board.postmenstrual_weeks(0)
        else tr("Enter the birth and the gestational age to read the intervals against the baby's age."),
        board.preferences.changed_limits_text(),
    ]


class FindingsDialog(Dialog):
    def __init__(self, parent: QWidget, board: Board, time_s: float) -> None:
        super().__init__(parent, tr("Findings"))
        grid, lines = QGridLayout(), [tr("The states are not computed here yet.")]
        grid.setSpacing(14)
        for index, channel in enumerate(board.findings.channels):
            if reading := board.reading_at([index], time_s):
                lines = _head_lines(board, reading.step) if index == 0 else lines
                grid.addWidget(label(channel.title, "heading"), 0, index + 1)
                for position, (title, value) in enumerate(_channel_rows(reading), 1):
                    grid.addWidget(label(value), position, index + 1)
                    if index == 0:
                        grid.addWidget(label(title, "muted"), position, 0)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(holding(column(grid, STRETCH)))
        heading = label(tr("Findings at {time}", time=board.clock.full_text(time_s)), "heading")
        self.resize(1000, 560)
        self.lay_out(
            column(heading, (scroller, 1), *(label(line, wrap=True) for line in lines if line)), tr("Close"), None
        )
