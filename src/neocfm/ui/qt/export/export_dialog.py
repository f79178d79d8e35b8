"""What to export, and how much of it."""

from enum import Enum, auto

from PySide6.QtWidgets import QCheckBox, QWidget

from neocfm.app.export.tables import WHOLE
from neocfm.app.recordings.clock_time import Clock
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice
from neocfm.ui.qt.common.dialog import Dialog, form
from neocfm.ui.qt.timeline.navigator import Navigator


class ExportKind(Enum):
    EDF = auto()
    BDF = auto()
    TREND = auto()
    EVENTS = auto()

    @property
    def suffix(self) -> str:
        return {ExportKind.EDF: ".edf", ExportKind.BDF: ".bdf"}.get(self, ".csv")


def stretch_choice(navigator: Navigator, clock: Clock) -> Choice:
    """A selected stretch, the whole recording, or what the trend shows."""

    def described(text: str, span_s: tuple[float, float]) -> dict[tuple[float, float], str]:
        return {span_s: f"{text}: {clock.time_text(span_s[0])} – {clock.time_text(span_s[1])}"}

    selected = described(tr("The selected stretch"), navigator.selection_s) if navigator.selection_s else {}
    in_view = described(
        tr("What the trend shows"), (navigator.scale.left_s, min(navigator.scale.right_s, navigator.span_s))
    )
    default = navigator.selection_s if selected and navigator.selected_by_user else WHOLE
    return Choice(selected | {WHOLE: tr("The whole recording")} | in_view, default)


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget, navigator: Navigator, clock: Clock) -> None:
        super().__init__(parent, tr("Export"))
        self.kind = Choice(
            {
                ExportKind.EDF: tr("EEG as EDF+ (16 bits, read by most programs)"),
                ExportKind.BDF: tr("EEG as BDF+ (24 bits, keeps everything)"),
                ExportKind.TREND: tr("The trend as CSV"),
                ExportKind.EVENTS: tr("Events and marks as CSV"),
            }
        )
        self.stretch = stretch_choice(navigator, clock)
        self.anonymise = QCheckBox(tr("Anonymise: no names, identifiers, dates or free text"))
        self.lay_out(form((tr("What"), self.kind), (tr("Stretch"), self.stretch), ("", self.anonymise)), tr("Export…"))
