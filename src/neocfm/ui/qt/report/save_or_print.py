"""Makes the report from a window: as a PDF, or on a printer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from neocfm.app.chart.journal import Journal
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.other_signals import OtherSignal
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.preferences import Preferences
from neocfm.app.review.report_plan import save_plan, saved_plan
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.dialog import wait_for_answer
from neocfm.ui.qt.common.file_dialogs import ask_for_path
from neocfm.ui.qt.common.task_dialog import TaskDialog
from neocfm.ui.qt.report.document import Report, usual_page
from neocfm.ui.qt.report.report_dialog import ReportDialog
from neocfm.ui.qt.timeline.navigator import Navigator


def report_from(
    window: QWidget,
    recording: Recording,
    preferences: Preferences,
    journal: Journal,
    clock: Clock,
    navigator: Navigator,
    tell: Callable[[str], None],
    other_signals: tuple[OtherSignal, ...] | None = None,
) -> None:
    stretches = navigator.stretch_options(clock)
    dialog = ReportDialog(window, saved_plan(journal), stretches, clock, lambda: navigator.moment_s)

    def keep() -> None:
        """However the dialog ends, the conclusion is not lost. A full disk does not stop the printing."""
        try:
            save_plan(journal, dialog.value())
        except CfmError as error:
            tell(str(error))

    def report() -> Report:
        keep()
        return Report(recording, preferences, dialog.value(), dialog.stretch.value(), dialog.asked(), other_signals)

    def save_pdf() -> None:
        made = report()
        target = ask_for_path(dialog, tr("Save the report"), Path.home() / f"{recording.path.stem}.pdf")
        if not target:
            raise CfmError(tr("No PDF was saved."))
        path, _ = target
        done = tr("The report is saved as {path}.", path=path)
        TaskDialog(window, tr("Making the report"), partial(made.save_pdf, path), lambda _: tell(done)).start()

    def print_it() -> None:
        made = report()
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setFullPage(True)
        printer.setPageLayout(usual_page())
        if not wait_for_answer(QPrintDialog(printer, dialog)):
            # This keeps the report's dialog open.
            raise CfmError(tr("Nothing was printed."))
        done = tr("The report has been sent to the printer.")
        TaskDialog(window, tr("Printing"), lambda progress: made.draw(printer, progress), lambda _: tell(done)).start()

    dialog.add_action(tr("Print…"), print_it)
    dialog.rejected.connect(keep)
    dialog.ask(save_pdf)
