"""The raw EEG as a picture that is kept. Live, it is scrolled, and only its newest seconds are drawn again."""

import math
from collections.abc import Hashable

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QColor, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from neocfm.app.review.contacts import Contacts
from neocfm.app.review.raw_eeg import EegPage, RawEeg
from neocfm.app.review.time_base import TimeBase
from neocfm.errors import CfmError
from neocfm.ui.qt.common import pictures
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.eeg.eeg_drawing import PageGeometry, draw_channel_names, draw_scale_bars, draw_signal

# A line, or a contact tick, that begins this far outside a strip still reaches into it.
_OVERLAP_PX = 12


class EegPicture:
    """Keeps the drawn EEG of a widget up to date.

    `page` is the signal that was drawn last, and `problem` says why there is none.
    """

    def __init__(self, widget: QWidget, eeg: RawEeg, time_base: TimeBase, contacts: Contacts) -> None:
        self._widget = widget
        self._eeg = eeg
        self._time_base = time_base
        self._contacts = contacts
        self.pixmap = QPixmap()
        self.page: EegPage | None = None
        self.problem = ""
        self.names_sides = False
        self._look: Hashable = None
        self._content: Hashable = None
        self._left_s = 0.0
        # Signal that arrives later cannot change what has been drawn up to here.
        self._settled_s = -math.inf

    def is_current(self, geometry: PageGeometry, span_s: float) -> bool:
        return (self._look, self._content) == (self._look_of(geometry), self._content_of(geometry, span_s))

    def bring_up_to_date(self, geometry: PageGeometry, span_s: float) -> None:
        if (look := self._look_of(geometry)) != self._look:
            self._look = look
            self._content = None
            self._settled_s = -math.inf
            self._draw_surround(geometry)
        if (content := self._content_of(geometry, span_s)) == self._content:
            return
        # What is known is noted first, since more may arrive while the page is read.
        settled_s = min(span_s - self._eeg.settling_s, self._contacts.impedance.settled_s, geometry.scale.right_s)
        self._draw_from(geometry, self._scroll_to(geometry))
        self._content = content
        self._left_s = geometry.scale.left_s
        self._settled_s = -math.inf if self.problem else settled_s

    def _look_of(self, geometry: PageGeometry) -> Hashable:
        widget = self._widget
        layout = geometry.scale.seconds_per_px, geometry.lane_px, geometry.px_per_uv, geometry.scrolled_px
        signal = self._eeg.montage, self._eeg.view, self._eeg.cleaning.shows_cleaned
        settings = signal, self._contacts.limits, self._time_base.clock, theme(), self.names_sides
        return widget.width(), widget.height(), geometry.plot.height(), widget.devicePixelRatioF(), layout, settings

    def _content_of(self, geometry: PageGeometry, span_s: float) -> Hashable:
        right_s = geometry.scale.right_s
        impedance = self._contacts.impedance
        known_s = min(span_s, right_s + self._eeg.settling_s)
        # New impedances matter only until those of this page have settled.
        impedance_version = impedance.kohm.version if impedance.settled_s < right_s + 1 else 0
        return geometry.scale.left_s, known_s, impedance_version

    def _draw_surround(self, geometry: PageGeometry) -> None:
        self.pixmap = pictures.blank_picture(self._widget, QColor(theme().window))
        right = geometry.plot.right()
        with QPainter(self.pixmap) as painter:
            draw_channel_names(painter, geometry, self._eeg.montage.channels, theme(), self.names_sides)
            # Other signals have their own scales there.
            height = geometry.plot.height() if self._eeg.others.shown else self._widget.height()
            box = QRectF(right, 0, self._widget.width() - right, height)
            draw_scale_bars(painter, box, geometry, theme())

    def _scroll_to(self, geometry: PageGeometry) -> float:
        """Returns the x from which the picture must be drawn anew."""
        plot = geometry.plot
        scale = geometry.scale
        ratio = self.pixmap.devicePixelRatio()
        shift = (scale.left_s - self._left_s) / scale.seconds_per_px * ratio
        if shift < 0 or abs(shift - round(shift)) > 1e-3 or self._settled_s <= scale.left_s:
            return plot.left()
        left, right, bottom = (round(edge * ratio) for edge in (plot.left(), plot.right(), plot.bottom()))
        self.pixmap.scroll(-round(shift), 0, QRect(left, 0, right - left, bottom))
        return max(math.floor(scale.x(self._settled_s)) - _OVERLAP_PX, plot.left())

    def _draw_from(self, geometry: PageGeometry, x: float) -> None:
        plot, scale = geometry.plot, geometry.scale
        start_s = scale.time_s(max(x - _OVERLAP_PX, plot.left()))
        try:
            self.page = self._eeg.read_page(self._eeg.montage.channels, start_s, scale.right_s)
            self.problem = ""
        except CfmError as error:
            self.page = None
            self.problem = str(error)
        with QPainter(self.pixmap) as painter:
            if self.page:
                painter.setClipRect(plot.adjusted(x - plot.left(), 0, 0, 0))
                draw_signal(painter, geometry, self.page, self._time_base.clock, self._contacts, theme())
            else:
                painter.fillRect(plot, QColor(theme().window))
