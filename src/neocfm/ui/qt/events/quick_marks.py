"""The bedside's buttons that make a mark with one press."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from neocfm.app.chart.marks import MarkKind, kind_titles
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, row


class QuickMarks(QWidget):
    """The four commonest marks, and a button for the others."""

    def __init__(self, mark: Callable[[MarkKind], None], choose_another: Callable[[], None]) -> None:
        super().__init__()
        kinds = {
            tr("Care"): MarkKind.CARE,
            tr("Feed"): MarkKind.FEEDING,
            tr("Drug"): MarkKind.DRUG,
            tr("Seizure"): MarkKind.CLINICAL_SEIZURE,
        }
        buttons = (
            button(text, partial(mark, kind), name=tr("Mark: {kind}", kind=kind_titles()[kind]))
            for text, kind in kinds.items()
        )
        self.setLayout(row(*buttons, button(tr("Mark…"), choose_another), spacing=2))
