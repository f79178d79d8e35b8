"""The report from a window: as a PDF, or on a printer."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from neocfm.app.review.board import Board
from neocfm.app.review.report_plan import save_plan, saved_plan
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.file_dialogs import ask_for_path
from neocfm.ui.qt.common.task_dialog import TaskDialog
from neocfm.ui.qt.report.document import Report, usual_page
from neocfm.ui.qt.report.report_dialog import ReportDialog
from neocfm.ui.qt.timeline.navigator import Navigator


def report_from(window: QWidget, board: Board, navigator: Navigator, tell: Callable[[str], None]) -> None:
    dialog = ReportDialog(window, saved_plan(board.journal), navigator, board.clock)

    def keep() -> None:
        """However the dialog ends, the conclusion is not lost. A full disk does not stop the printing."""
        try:
            save_plan(board.journal, dialog.value())
        except CfmError as error:
            tell(str(error))

    def report() -> Report:
        keep()
        return Report(board.recording, board.preferences, dialog.value(), dialog.stretch.value())

    def save_pdf() -> None:
        made = report()
        if chosen := ask_for_path(dialog, tr("Save the report"), Path.home() / f"{board.recording.path.stem}.pdf"):
            done = tr("The report is saved as {path}.", path=chosen[0])
            TaskDialog(
                window,
                tr("Making the report"),
                lambda progress: made.save_pdf(chosen[0], progress),
                lambda _: tell(done),
            ).start()

    def print_it() -> None:
        made, printer = report(), QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setFullPage(True)
        printer.setPageLayout(usual_page())
        if QPrintDialog(printer, dialog).exec():
            done = tr("The report has been sent to the printer.")
            TaskDialog(
                window, tr("Printing"), lambda progress: made.draw(printer, progress), lambda _: tell(done)
            ).start()

    dialog.add_action(tr("Print…"), print_it)
    dialog.rejected.connect(keep)
    dialog.ask(save_pdf)
