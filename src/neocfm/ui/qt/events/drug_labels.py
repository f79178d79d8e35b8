"""Places and draws the drugs' names along a row, so that every drug in view is under some label."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from neocfm.app.chart.marks import Mark
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import Theme, faded
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import TimeScale

_TEXT_PX = 13
_MARGIN_PX = 5
_LONGEST_NAME = 28
_MOST_NAMED = 3


@dataclass(frozen=True)
class DrugLabel:
    """One text for one drug, or for several that are too close for a text each."""

    drugs: tuple[Mark, ...]
    text: str
    left_px: float
    right_px: float


def drug_labels(drugs: Sequence[Mark], scale: TimeScale) -> list[DrugLabel]:
    """`drugs` are in order of time. No two labels overlap."""
    labels: list[DrugLabel] = []
    for drug in drugs:
        if drug.end_s < scale.left_s or drug.onset_s > scale.right_s:
            continue
        label = _label_of((drug,), scale)
        while labels and labels[-1].right_px > label.left_px:
            label = _label_of(labels.pop().drugs + label.drugs, scale)
        labels.append(label)
    return labels


def _label_of(drugs: tuple[Mark, ...], scale: TimeScale) -> DrugLabel:
    text = _text_of(drugs)
    width_px = 1.05 * drawing.text_width(text, _TEXT_PX) + 2 * _MARGIN_PX
    left_px = scale.x(drugs[0].onset_s)
    # A drug that has just been given is at the right edge, so its name goes before it.
    if left_px + width_px > scale.left_px + scale.width_px:
        left_px = scale.x(drugs[-1].onset_s) - width_px
    left_px = max(left_px, scale.left_px)
    return DrugLabel(drugs, text, left_px, left_px + width_px)


def _text_of(drugs: Sequence[Mark]) -> str:
    names = ", ".join(map(_name_of, drugs[-_MOST_NAMED:]))
    earlier = len(drugs) - _MOST_NAMED
    return f"(+{earlier}) {names}" if earlier > 0 else names


def _name_of(drug: Mark) -> str:
    name = " ".join(drug.text.split()) or drug.label
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def draw_drugs(painter: QPainter, row: QRectF, scale: TimeScale, labels: Sequence[DrugLabel], colours: Theme) -> None:
    """A line at each drug's time, a bar for an infusion, and the names."""
    for drug in (drug for label in labels for drug in label.drugs):
        if drug.duration_s:
            painter.fillRect(time_drawing.span_box(row, scale, drug.onset_s, drug.end_s), faded(colours.mark, 0.25))
        drawing.draw_vertical(painter, row, scale.x(drug.onset_s), colours.mark, 2)
    for label in labels:
        # The lines of a label's later drugs show above its text.
        box = QRectF(label.left_px, row.top(), label.right_px - label.left_px, row.height())
        box.adjust(_MARGIN_PX - 2, 3, 2 - _MARGIN_PX, 0)
        painter.fillRect(box, QColor(colours.plot))
        drawing.draw_text(painter, box, label.text, colours.mark, _TEXT_PX, drawing.CENTRE)
