"""Small builders for controls. Labels are always plain text, since they often show a user's own words."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListView,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from neocfm.ui.qt.common.eliding_label import ElidingLabel

STRETCH = None
# A button's padding and border, both sides together.
_BUTTON_FRAME_PX = 24


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def yielding_label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """For text of any length: it takes the room that is left, and never widens the window."""
    widget = label(wrap=True) if wrap else ElidingLabel()
    widget.setProperty("role", role)
    widget.setText(text)
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return widget


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))


def show_text(widget: QLabel, text: str) -> None:
    """Hides the label when there is nothing to say."""
    widget.setText(text)
    widget.setHidden(not text)


def button(text: str, action: Callable[[], object], role: str = "", name: str = "") -> QPushButton:
    """`name` describes a button whose face is only a symbol."""
    widget = QPushButton(text.replace("&", "&&"))
    widget.setProperty("role", role)
    widget.setAccessibleName(name or text)
    widget.setToolTip(name)
    widget.setAutoDefault(False)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.clicked.connect(lambda: action())
    return widget


def fix_width(widget: QPushButton, width_px: int) -> None:
    """So that its neighbours stay put as its text changes. The style sheet would undo `setFixedWidth`."""
    inner_px = width_px - _BUTTON_FRAME_PX
    widget.setStyleSheet(f"QPushButton {{ min-width: {inner_px}px; max-width: {inner_px}px; }}")


def toggle(text: str, action: Callable[[bool], object], name: str = "") -> QPushButton:
    widget = button(text, lambda: None, name=name)
    widget.setCheckable(True)
    widget.toggled.connect(action)
    return widget


def number_box(
    value: float, limits: tuple[float, float], unit: str, step: float = 1, decimals: int = 0
) -> QDoubleSpinBox:
    widget = QDoubleSpinBox()
    widget.setDecimals(decimals)
    widget.setRange(*limits)
    widget.setSingleStep(step)
    widget.setSuffix(f" {unit}")
    widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
    widget.setValue(value)
    widget.setMinimumWidth(118 + widget.fontMetrics().horizontalAdvance(f"{limits[1]:.{decimals}f} {unit}") * 5 // 4)
    return widget


class Choice(QComboBox):
    """A drop-down list of values with texts.

    Keeps its values on the Python side, since Qt would turn enumerations into plain strings.
    """

    def __init__(self, options: Mapping[Any, str], value: Any = None, name: str = "") -> None:
        super().__init__()
        self.setView(QListView())
        self.setMaxVisibleItems(14)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.offer(options, value)

    def offer(self, options: Mapping[Any, str], value: Any) -> None:
        self._values = list(options)
        self.clear()
        self.addItems(list(options.values()))
        self.select(value)

    def select(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def value(self) -> Any:
        return self._values[self.currentIndex()]


Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def _fill(layout: QBoxLayout, items: tuple[Item, ...], spacing: int, margin: int) -> None:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        part, stretch = item if isinstance(item, tuple) else (item, 0)
        if part is STRETCH:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        else:
            layout.addWidget(part, stretch)


def row(*items: Item, spacing: int = 6, margin: int = 0) -> QHBoxLayout:
    """An item is a widget, a layout, either with its stretch factor, or STRETCH."""
    layout = QHBoxLayout()
    _fill(layout, items, spacing, margin)
    return layout


def column(*items: Item, spacing: int = 6, margin: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, items, spacing, margin)
    return layout


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget
