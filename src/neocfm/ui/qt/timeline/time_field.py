"""A moment of the recording, entered as it reads on the clock."""

import re
from contextlib import suppress
from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.typed_time import parse_time
from neocfm.app.system.typed_values import plain_text
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice, button, row
from neocfm.ui.qt.touch.keys import repeating

_LEAST_WIDTH_PX = 820


def _with_colons(text: str) -> str:
    """On a keypad, 0130 is the quick way to 01:30."""
    match = re.fullmatch(r"(\d?\d)[h,]?(\d\d)(\d\d)?", plain_text(text).lower())
    return ":".join(filter(None, match.groups())) if match else text


class TimeField(QWidget):
    """Asks for a day and a clock time, and gives seconds from the start."""

    def __init__(self, clock: Clock, span_s: float, time_s: float, earliest_s: float = 0) -> None:
        super().__init__()
        self._clock = clock
        self.span_s = span_s
        self._earliest_s = earliest_s
        days = {
            clock.date_text(min(hour * 3600, span_s)): min(hour * 3600, span_s)
            for hour in range(int(earliest_s / 3600), int(span_s / 3600) + 2)
        }
        self._days = days
        self.day = Choice({within_s: text for text, within_s in days.items()})
        self.time = QLineEdit(placeholderText="hh:mm:ss")
        self.time.setMinimumWidth(130)
        earlier = {-3600: tr("−1 h"), -600: tr("−10 min"), -60: tr("−1 min")}
        later = {60: tr("+1 min"), 600: tr("+10 min"), 3600: tr("+1 h")}
        steps = (repeating(button(text, partial(self._nudge, step_s))) for step_s, text in (earlier | later).items())
        self.setLayout(row(self.day, (self.time, 1), *steps))
        # The style sheet would let the buttons shrink until their words are cut.
        self.setMinimumWidth(_LEAST_WIDTH_PX)
        self._show(time_s)

    def value(self) -> float:
        """Raises CfmError for a time that is badly written, or outside the recording."""
        if (self.day.value(), self.time.text()) == self._shown:
            return self._time_s
        if self._clock.start and self.time.text().strip().startswith("+"):
            return self._elapsed_s()
        try:
            return self._on_day(self.day.value())
        except CfmError as error:
            # A time that occurs only once in the recording needs no day.
            times_s = self._on_every_day()
            if len(times_s) == 1:
                return times_s.pop()
            if times_s:
                days = ", ".join(map(self._clock.date_text, sorted(times_s)))
                raise CfmError(tr("That time occurs on several other days. Choose one: {days}.", days=days)) from error
            raise

    def _elapsed_s(self) -> float:
        elapsed_s = parse_time(self.time.text()).elapsed_s
        if elapsed_s is None or elapsed_s > self.span_s:
            raise CfmError(
                tr("That is outside the recording, which ends at {end}.", end=Clock(None).time_text(self.span_s))
            )
        return elapsed_s

    def _on_day(self, within_s: float) -> float:
        return self._clock.find(within_s, _with_colons(self.time.text()), self.span_s, self._earliest_s)

    def _on_every_day(self) -> set[float]:
        times_s = set()
        for within_s in self._days.values():
            with suppress(CfmError):
                times_s.add(self._on_day(within_s))
        return times_s

    def _show(self, time_s: float) -> None:
        self._time_s = time_s
        self.day.select(self._days.get(self._clock.date_text(time_s)))
        self.time.setText(self._clock.time_text(time_s))
        self._shown = self.day.value(), self.time.text()

    def _nudge(self, step_s: float) -> None:
        try:
            from_s = self.value()
        except CfmError:
            from_s = self._time_s
        self._show(min(max(from_s + step_s, self._earliest_s), self.span_s))
