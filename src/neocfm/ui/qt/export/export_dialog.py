"""Export from a window: asks what and where, then writes it in the background."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from neocfm.app.findings.whole_recording import WHOLE
from neocfm.app.review.exporter import ExportChoice, Exporter, export_titles
from neocfm.app.review.stretch_options import StretchOptions
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice
from neocfm.ui.qt.common.dialog import Dialog, form
from neocfm.ui.qt.common.file_dialogs import ask_for_path
from neocfm.ui.qt.common.task_dialog import TaskDialog


class ExportDialog(Dialog):
    """Asks what to export, and how much of it."""

    def __init__(self, parent: QWidget, stretches: StretchOptions) -> None:
        super().__init__(parent, tr("Export"))
        self.kind = Choice(export_titles())
        self.stretch = Choice(stretches.texts, stretches.default_s)
        self.anonymise = QCheckBox(tr("Anonymise: no names, identifiers, dates or free text"))
        self.lay_out(form((tr("What"), self.kind), (tr("Stretch"), self.stretch), ("", self.anonymise)), tr("Export…"))

    def value(self) -> ExportChoice:
        return ExportChoice(self.kind.value(), self.stretch.value(), self.anonymise.isChecked())


def export_from(window: QWidget, exporter: Exporter, stretches: StretchOptions, tell: Callable[[str], None]) -> None:
    dialog = ExportDialog(window, stretches)

    def start() -> None:
        choice = dialog.value()
        target = ask_for_path(dialog, tr("Export"), Path.home() / exporter.file_name(choice))
        if not target:
            return
        path, overwrite = target
        done = tr("Exported to {path}.", path=path)
        if choice.span_s != WHOLE:
            done += f" {stretches.texts[choice.span_s]}."
        work = partial(exporter.write, choice, path, overwrite)
        TaskDialog(window, tr("Exporting"), work, lambda remarks: tell(" ".join([done, *remarks]))).start()

    dialog.ask(start)
