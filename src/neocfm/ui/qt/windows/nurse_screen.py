"""Changes the bedside window between the nurse's glance and the clinician's tools."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QDialog

from neocfm.text import tr
from neocfm.ui.qt.bedside.electrodes_card import ElectrodesCard
from neocfm.ui.qt.bedside.glance_cards import LastSeizureCard
from neocfm.ui.qt.bedside.side_words import SideWords
from neocfm.ui.qt.common.controls import button, fix_width, set_role
from neocfm.ui.qt.common.dialog import IDLE_S, Dialog, keep_below_alarms
from neocfm.ui.qt.common.touches import touches
from neocfm.ui.qt.timeline.navigator import STANDARD_CM_PER_H
from neocfm.ui.qt.trend.trend_panel import Footer
from neocfm.ui.qt.windows.course_side import CourseSide
from neocfm.ui.qt.windows.recording_window import RecordingWindow

# The trends' and the raw EEG's shares of the window.
_GLANCE_SIZES = [6_100, 3_900]
_TOOLS_SIZES = [6_900, 3_100]
_LARGE_EEG_SIZES = [1, 10_000]
# In a lower window, the tools leave no room for the legend, and then for the impedance.
_FOOTERS_FROM_PX = {Footer.FULL: 760, Footer.WITHOUT_LEGEND: 720}


class NurseScreen(QObject):
    """Holds what only the glance has, and brings the glance back when the screen is left alone.

    One button leaves the glance for the tools, and from anywhere else returns to it.
    """

    def __init__(self, window: RecordingWindow, course: CourseSide, on_change: Callable[[], None]) -> None:
        super().__init__(window)
        self._window = window
        self._course = course
        self._on_change = on_change
        self._returned_for_use_s = 0.0
        self.tools_open = False
        self.button = button("", self._leave_or_return)
        fix_width(self.button, 142)
        self.seizure_card = LastSeizureCard(window.session.findings, window.session.time_base)
        self.electrodes_card = ElectrodesCard(window.session.contacts)
        self.side_words = SideWords(window.session.glances)
        self._attach()

    def _attach(self) -> None:
        window = self._window
        window.trends.side_cards.insertWidget(0, self.seizure_card)
        window.trends.keep_two_lanes_in_view()
        window.beside_eeg.addWidget(self.electrodes_card)
        self.seizure_card.tapped.connect(window.trends.findings_wanted)
        self.electrodes_card.tapped.connect(window.show_electrodes)
        window.queue_bar.toggled.connect(self.arrange)
        for switch in (window.eeg.caliper_button, window.eeg.enlarge_button):
            switch.toggled.connect(self._open_tools_if)
        for panel in (window.mark_list, window.queue_bar, window.video, self._course.panel):
            panel.installEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        """A key can bring up one of the clinician's panels, which then needs the others."""
        if event.type() == QEvent.Type.ShowToParent:
            self.open_tools()
        return False

    @property
    def _is_away(self) -> bool:
        navigator = self._window.navigator
        return self.tools_open or (navigator.can_be_live and not navigator.is_live)

    def _leave_or_return(self) -> None:
        if self._is_away:
            self.return_to_glance()
        else:
            self.open_tools()

    def open_tools(self) -> None:
        if not self.tools_open:
            self.tools_open = True
            touches().note_use()
            self.arrange()
            self._on_change()

    def _open_tools_if(self, needed: bool) -> None:
        if needed:
            self.open_tools()

    def return_to_glance(self) -> None:
        window = self._window
        self.show_the_present()
        window.list_button.setChecked(False)
        window.eeg.caliper_button.setChecked(False)
        window.video.hide()
        self._course.close()
        window.session.trends.cleaning.as_recorded = False
        window.navigator.selecting = False
        window.navigator.select(None)
        window.navigator.set_speed(STANDARD_CM_PER_H)
        self.tools_open = False
        self.arrange()
        self._on_change()

    def show_the_present(self) -> None:
        """Puts away whatever stands in place of the live EEG."""
        window = self._window
        if not window.queue_bar.isHidden():
            window.queue_bar.finish()
        window.show_eeg()
        window.eeg.enlarge_button.setChecked(False)
        window.navigator.go_live()

    def close_pages(self, idle_s: float) -> None:
        for dialog in self._open_dialogs():
            if idle_s >= dialog.closes_when_idle_s:
                dialog.reject()

    def arrange(self, *_signalled: object) -> None:
        window = self._window
        enlarged = window.eeg.enlarge_button.isChecked()
        crowded = enlarged or not window.queue_bar.isHidden()
        fitting = (footer for footer, least_px in _FOOTERS_FROM_PX.items() if window.height() >= least_px)
        tools_footer = Footer.BARE if crowded else next(fitting, Footer.BARE)
        window.trends.show_footer(tools_footer if self.tools_open else Footer.GLANCE)
        window.tool_bar.setVisible(self.tools_open)
        window.eeg.show_controls(self.tools_open)
        self.seizure_card.setHidden(self.tools_open)
        self.electrodes_card.setHidden(self.tools_open or not window.session.contacts.labels)
        tools_sizes = _LARGE_EEG_SIZES if crowded else _TOOLS_SIZES
        window.splitter.setSizes(tools_sizes if self.tools_open else _GLANCE_SIZES)

    def keep_alarms_uncovered(self) -> None:
        for dialog in self._window.findChildren(QDialog):
            if dialog.isVisible():
                keep_below_alarms(dialog)

    def return_if_idle(self) -> None:
        idle_s = touches().idle_s
        self.close_pages(idle_s)
        if idle_s >= IDLE_S and self._returned_for_use_s != touches().used_at_s:
            self._returned_for_use_s = touches().used_at_s
            self.return_to_glance()

    def refresh(self, now_s: float | None) -> None:
        """`now_s` is None once the recording has ended."""
        window = self._window
        time_s, _ = window.card_moment()
        self.keep_alarms_uncovered()
        back_text = tr("Back to live") if window.navigator.can_be_live else tr("Back")
        self.button.setText(back_text if self._is_away else tr("Clinician"))
        set_role(self.button, "primary" if self._is_away else "")
        covered = bool(self._open_dialogs()) or window.trends.hides_lanes or len(window.trends.lanes) < 2
        self.side_words.refresh(time_s, covered and window.navigator.can_be_live)
        if not self.tools_open:
            self.seizure_card.refresh(now_s, watching=time_s is not None)
            self.electrodes_card.setFixedWidth(window.trends.side_px)
            self.electrodes_card.refresh(time_s)

    def _open_dialogs(self) -> list[Dialog]:
        return [dialog for dialog in self._window.findChildren(Dialog) if dialog.isVisible()]
