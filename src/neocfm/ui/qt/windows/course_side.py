"""Puts the course's panel beside a window's trend."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QApplication

from neocfm.app.review.shown_course import ShownCourse
from neocfm.text import tr
from neocfm.ui.qt.common.controls import toggle
from neocfm.ui.qt.course.course_panel import CoursePanel
from neocfm.ui.qt.course.stretch_dialog import StretchDialog
from neocfm.ui.qt.windows.recording_window import RecordingWindow

_WIDTH_SHARE = 0.29


class CourseSide(QObject):
    """Opens the panel for its button or a new selection. It makes way for the events and the video.

    Both at once would leave the trend no room.
    """

    def __init__(self, window: RecordingWindow) -> None:
        super().__init__(window)
        self._window = window
        self._navigator = window.navigator
        self._course = ShownCourse(window.session.findings, window.session.marks.whole_summary)
        self._stretch_s: tuple[float, float] | None = None
        self.button = toggle(tr("Course"), self._show)
        self.panel = CoursePanel()
        self.panel.time_chosen.connect(self._navigator.look_at)
        self.panel.times_wanted.connect(self.ask_for_times)
        self.panel.whole_wanted.connect(lambda: self._navigator.select(None))
        self.panel.close_wanted.connect(self.close)
        self._attach()

    def _attach(self) -> None:
        beside_trend = self._window.splitter.widget(0)
        layout = beside_trend.layout() if beside_trend else None
        assert layout
        layout.addWidget(self.panel)
        self.panel.hide()
        for rival in (self._window.mark_list, self._window.video):
            rival.installEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShowToParent:
            self.close()
        return False

    def open(self) -> None:
        self.button.setChecked(True)

    def close(self) -> None:
        self.button.setChecked(False)

    def ask_for_times(self) -> None:
        navigator = self._navigator
        offered_s = navigator.selection_s or (0, navigator.span_s)
        dialog = StretchDialog(self._window, self._window.clock, navigator.span_s, offered_s)
        dialog.ask(lambda: navigator.select(dialog.value()))

    def refresh(self) -> None:
        self._follow_selection()
        if self.button.isChecked():
            self.panel.setFixedWidth(round(self._window.width() * _WIDTH_SHARE))
            self.panel.show_sections(self._course.sections(self._stretch_s), of_stretch=self._stretch_s is not None)

    def _follow_selection(self) -> None:
        """Not during a drag, since the trend would move under the finger."""
        navigator = self._navigator
        stretch_s = navigator.selection_s if navigator.selected_by_user else None
        if stretch_s == self._stretch_s or QApplication.mouseButtons() != Qt.MouseButton.NoButton:
            return
        self._stretch_s = stretch_s
        if stretch_s and self._window.trends.isVisible():
            self.open()

    def _show(self, shown: bool) -> None:
        if shown:
            self._window.list_button.setChecked(False)
            self._window.eeg.enlarge_button.setChecked(False)
            self.refresh()
        self.panel.setVisible(shown)
