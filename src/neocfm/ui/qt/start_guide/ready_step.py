"""The last step: what is done, what was put off, and a test of the sound."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from neocfm.app.review.readiness import Checked
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, label, row, show_text, yielding_label
from neocfm.ui.qt.common.theme import theme


class CheckLine(QWidget):
    """One thing that is done or put off, with a button that goes back to it."""

    wanted = Signal()

    def __init__(self, button_text: str) -> None:
        super().__init__()
        self._shown: Checked | None = None
        self.symbol = label()
        self.symbol.setFixedWidth(36)
        self.text = yielding_label(role="advice", wrap=True)
        self.remark = yielding_label(wrap=True)
        self.button = button(button_text, self.wanted.emit)
        self.button.setStyleSheet("min-width: 190px;")
        self.setLayout(row(self.symbol, (column(self.text, self.remark, spacing=0), 1), self.button))
        self.setMinimumHeight(52)

    def show_checked(self, checked: Checked | None) -> None:
        self.setHidden(checked is None)
        if checked is None or checked == self._shown:
            return
        self._shown = checked
        colour = theme().good if checked.done else theme().poor
        self.symbol.setText("✓" if checked.done else "!")
        self.symbol.setStyleSheet(f"color: {colour}; font-size: 28px; font-weight: bold;")
        self.text.setText(checked.text)
        show_text(self.remark, checked.remark)
        self.button.setHidden(checked.done)


class ReadyStep(QWidget):
    """A line each for the name, the age and the electrodes, and one for details that could not be saved."""

    def __init__(self, test_sound: Callable[[], object]) -> None:
        super().__init__()
        self._test_sound = test_sound
        self.name = CheckLine(tr("Enter the name"))
        self.age = CheckLine(tr("Enter the age"))
        self.unsaved = CheckLine(tr("Correct them"))
        self.electrodes = CheckLine(tr("See the electrodes"))
        self.sound_button = button(tr("Play the alarm sound"), self._play, "large")
        self.sound_advice = yielding_label(tr("Make sure that you can hear it from where you work."), "advice", True)
        sound = row(self.sound_button, (self.sound_advice, 1), spacing=16)
        later = label(tr("Whatever is put off can be done at any time from the monitor's screen."), wrap=True)
        self.setLayout(column(self.name, self.age, self.unsaved, self.electrodes, sound, STRETCH, later, spacing=14))

    def _play(self) -> None:
        try:
            self._test_sound()
        except CfmError as error:
            self.sound_advice.setText(str(error))
        else:
            self.sound_advice.setText(tr("Heard nothing? Turn the volume up and try again, or call the technician."))
