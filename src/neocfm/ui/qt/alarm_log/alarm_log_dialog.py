"""Every alarm of the study and what was done about it, newest first."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QAbstractItemView, QAbstractSlider, QListWidget, QListWidgetItem, QScroller, QWidget

from neocfm.app.alarms.history import AlarmRecord, alarm_history
from neocfm.app.alarms.manager import Change
from neocfm.app.chart.journal import Entry, Journal
from neocfm.app.recordings.clock_time import Clock
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, label, row
from neocfm.ui.qt.common.dialog import IDLE_S, Dialog
from neocfm.ui.qt.common.theme import font
from neocfm.ui.qt.touch.keys import repeating

_REFRESH_MS = 500
_TEXT_PX = 17


class AlarmLogDialog(Dialog):
    """Lists the journal's alarms, and adds new ones while it is open."""

    closes_when_idle_s = IDLE_S

    def __init__(self, parent: QWidget, journal: Journal, clock: Clock) -> None:
        super().__init__(parent, tr("Past alarms"))
        self._journal = journal
        self._clock = clock
        self._entries_read: tuple[Entry, ...] | None = None
        self._records: list[AlarmRecord] = []
        self.heading = label(role="heading")
        self.lines = QListWidget()
        self._set_up_list()
        scroll_bar = self.lines.verticalScrollBar()
        steps = QAbstractSlider.SliderAction
        self.newer_button = button(tr("▲ Newer"), lambda: scroll_bar.triggerAction(steps.SliderPageStepSub))
        self.older_button = button(tr("▼ Older"), lambda: scroll_bar.triggerAction(steps.SliderPageStepAdd))
        repeating(self.newer_button)
        repeating(self.older_button)
        scroll_bar.valueChanged.connect(self._enable_buttons)
        scroll_bar.rangeChanged.connect(self._enable_buttons)
        top = row(self.heading, STRETCH, self.newer_button, self.older_button)
        self.lay_out(column(top, (self.lines, 1), spacing=10), tr("Close"), None)
        self.resize(1100, 580)
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._refresh)
        self._timer.start()
        self._refresh()
        self._enable_buttons()

    def _set_up_list(self) -> None:
        self.lines.setWordWrap(True)
        self.lines.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.lines.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.lines.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.lines.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        QScroller.grabGesture(self.lines.viewport(), QScroller.ScrollerGestureType.TouchGesture)

    def _refresh(self) -> None:
        entries = self._journal.entries
        if entries == self._entries_read:
            return
        self._entries_read = entries
        records = sorted(alarm_history(self._journal), key=lambda record: record.time_s)
        records.reverse()
        if records != self._records:
            self._show_records(records)
        self.heading.setText(tr("Past alarms, newest first") if records else tr("There has been no alarm"))

    def _show_records(self, records: list[AlarmRecord]) -> None:
        scroll_bar = self.lines.verticalScrollBar()
        # Someone who is reading further down keeps their place.
        top_line = scroll_bar.value() + len(records) - len(self._records) if scroll_bar.value() else 0
        self._records = records
        self.lines.clear()
        for record in records:
            item = QListWidgetItem(f"{self._clock.full_text(record.time_s)}    {record.text}")
            item.setFont(font(_TEXT_PX, bold=record.change is Change.RAISED))
            self.lines.addItem(item)
        self.lines.scrollToItem(self.lines.item(top_line), QAbstractItemView.ScrollHint.PositionAtTop)

    def _enable_buttons(self) -> None:
        scroll_bar = self.lines.verticalScrollBar()
        self.newer_button.setEnabled(scroll_bar.value() > 0)
        self.older_button.setEnabled(scroll_bar.value() < scroll_bar.maximum())
