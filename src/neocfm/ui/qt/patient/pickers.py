"""Buttons that write a birth or a gestation into a field. The field stays the one place where the value is."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from functools import partial

from PySide6.QtWidgets import QGridLayout, QLineEdit, QPushButton, QWidget

from neocfm.app.chart.patient import GESTATION_LIMITS_WEEKS
from neocfm.app.review.patient_form import birth_day_text, day_or_none, number_pair
from neocfm.text import tr
from neocfm.ui.qt.common.controls import column, label, row
from neocfm.ui.qt.touch.keys import KEY_SPACING_PX, key, repeating


class NumberGrid(QWidget):
    """A key for each of some numbers. The chosen one has a tick."""

    def __init__(self, numbers: Iterable[int], pattern: str, across: int, choose: Callable[[int], None]) -> None:
        super().__init__()
        self._pattern = pattern
        self.keys = {number: key(pattern.format(number), partial(choose, number), 18) for number in numbers}
        grid = QGridLayout(self)
        grid.setSpacing(KEY_SPACING_PX)
        grid.setContentsMargins(0, 0, 0, 0)
        for index, widget in enumerate(self.keys.values()):
            widget.setCheckable(True)
            grid.addWidget(widget, *divmod(index, across))
            grid.setColumnStretch(index % across, 1)

    def show_chosen(self, chosen: int | None) -> None:
        for number, widget in self.keys.items():
            widget.setChecked(number == chosen)
            widget.setText(("✓" if number == chosen else "") + self._pattern.format(number))


class DayPicker(QWidget):
    """Picks a day up to `last_day`, on which the recording ends so far."""

    def __init__(self, field: QLineEdit, last_day: date) -> None:
        super().__init__()
        self._field = field
        self._last_day = last_day
        self.chosen = label(role="advice")
        recent = [(self._recent_key(days_back), 1) for days_back in range(4)]
        titles = {-7: tr("− 1 week"), -1: tr("− 1 day"), 1: tr("+ 1 day"), 7: tr("+ 1 week")}
        steps = [(repeating(key(title, partial(self._step, days), 18)), 1) for days, title in titles.items()]
        self.setLayout(column((row(*recent), 3), (self.chosen, 2), (row(*steps), 3)))
        field.textChanged.connect(self._show_chosen)
        self._show_chosen()

    def _recent_key(self, days_back: int) -> QPushButton:
        day = self._last_day - timedelta(days=days_back)
        days_ago = (date.today() - day).days
        title = {0: tr("Today"), 1: tr("Yesterday")}.get(days_ago, f"{day:%A}")
        return key(f"{title}\n{day.day} {day:%b}", partial(self._choose, day))

    def _step(self, days: int) -> None:
        day = day_or_none(self._field.text()) or self._last_day
        self._choose(min(day + timedelta(days=days), self._last_day))

    def _choose(self, day: date) -> None:
        self._field.setText(day.isoformat())

    def _show_chosen(self) -> None:
        self.chosen.setText(birth_day_text(self._field.text(), date.today()))


class TimePicker(QWidget):
    """Picks an hour and its minutes. Neither stands in for the other, so half a time stays visibly half."""

    def __init__(self, field: QLineEdit) -> None:
        super().__init__()
        self._field = field
        self.hours = NumberGrid(range(24), "{:02}", 12, self._choose_hour)
        self.minutes = NumberGrid(range(0, 60, 5), ":{:02}", 12, self._choose_minute)
        earlier = repeating(key(tr("− 1 min"), partial(self._step, -1), 18))
        later = repeating(key(tr("+ 1 min"), partial(self._step, 1), 18))
        hours = column(label(tr("Hour"), "section"), (self.hours, 1))
        minutes = column(label(tr("Minutes"), "section"), (self.minutes, 1), (row(earlier, later), 1))
        self.setLayout(column((hours, 1), (minutes, 1), spacing=10))
        field.textChanged.connect(self._show_chosen)
        self._show_chosen()

    def _parts(self) -> tuple[int | None, int | None]:
        return number_pair(self._field.text().replace(".", ":"), ":")

    def _choose_hour(self, hour: int) -> None:
        _, minute = self._parts()
        self._write(hour, minute)

    def _choose_minute(self, minute: int) -> None:
        hour, _ = self._parts()
        self._write(hour, minute)

    def _step(self, minutes: int) -> None:
        hour, minute = self._parts()
        # Never into another day, which the date would not follow.
        last_minute = 59 if hour is None else 24 * 60 - 1
        total = min(max(60 * (hour or 0) + (minute or 0) + minutes, 0), last_minute)
        self._write(None if hour is None else total // 60, total % 60)

    def _write(self, hour: int | None, minute: int | None) -> None:
        self._field.setText(":".join("__" if part is None else f"{part:02}" for part in (hour, minute)))
        self._show_chosen()

    def _show_chosen(self) -> None:
        hour, minute = self._parts()
        self.hours.show_chosen(hour)
        self.minutes.show_chosen(minute)


class GestationPicker(QWidget):
    """Picks the completed weeks at birth, and the days beyond them."""

    def __init__(self, field: QLineEdit) -> None:
        super().__init__()
        self._field = field
        fewest, most = GESTATION_LIMITS_WEEKS
        self.weeks = NumberGrid(range(fewest, most + 1), "{}", 10, self._choose_weeks)
        self.days = NumberGrid(range(7), "+{}", 7, self._choose_days)
        weeks = column(label(tr("Weeks"), "section"), (self.weeks, 1))
        days = column(label(tr("and days"), "section"), (self.days, 1))
        self.setLayout(column((weeks, 5), (days, 2), spacing=10))
        field.textChanged.connect(self._show_chosen)
        self._show_chosen()

    def _choose_weeks(self, weeks: int) -> None:
        _, days = number_pair(self._field.text(), "+")
        self._field.setText(str(weeks) if days is None else f"{weeks}+{days}")
        self._show_chosen()

    def _choose_days(self, days: int) -> None:
        weeks, _ = number_pair(self._field.text(), "+")
        self._field.setText(f"{weeks or '__'}+{days}")
        self._show_chosen()

    def _show_chosen(self) -> None:
        weeks, days = number_pair(self._field.text(), "+")
        self.weeks.show_chosen(weeks)
        self.days.show_chosen(days)
