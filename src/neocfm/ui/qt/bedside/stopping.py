"""Stopping the monitor: the question before it, and what the screen shows afterwards."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QWidget

from neocfm.app.monitoring.remote.remote_recorder import RemoteRecorder
from neocfm.app.recordings.clock_time import duration_text
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, label, row, set_role, yielding_label
from neocfm.ui.qt.common.dialog import IDLE_S, Question


def stop_question(parent: QWidget, recorder: RemoteRecorder, baby_title: str) -> Question:
    """`baby_title` is empty if no name was entered. The safe answer is the one that stands out."""
    title = tr("Stop monitoring {baby}?", baby=baby_title or tr("this baby (no name entered)"))
    display = recorder.display()
    lines = [tr("ALARM: {text}", text=alarm.text) for alarm in display.alarms]
    if display.lasting_priority and display.notices:
        lines.append(tr("Going on: {text}", text=display.notices[0]))
    if recorder.storage_problem:
        unsaved = duration_text(recorder.span_s - recorder.recording.stored_sample / EEG_RATE_HZ)
        text = tr("The last {time} are NOT SAVED. They are lost if you stop before the disk works again.", time=unsaved)
        lines.append(text)
    else:
        lines.append(tr("Nothing will watch the baby afterwards. The recording is kept, but cannot be continued."))
    question = Question(parent, title, "\n\n".join(lines), tr("Stop monitoring"), tr("Keep monitoring"))
    set_role(question.ok_button, "")
    set_role(question.cancel_button, "primary")
    question.closes_when_idle_s = IDLE_S
    return question


class StoppedPanel(QFrame):
    """Says, for the far side of the room, that nothing is being watched."""

    def __init__(self, begin_new_baby: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("role", "stopped")
        self.heading = label(tr("NOT MONITORING"), "huge")
        self.detail = yielding_label(role="advice", wrap=True)
        self.new_baby_button = button(tr("New baby"), begin_new_baby, "large")
        words = column(STRETCH, self.heading, self.detail, STRETCH)
        self.setLayout(row((words, 1), self.new_baby_button, spacing=24, margin=20))
        self.hide()

    def show_end(self, time_text: str, saved: bool) -> None:
        text = tr("Stopped at {time}. The recording is saved.") if saved else tr("Stopped at {time}.")
        self.detail.setText(text.format(time=time_text))
