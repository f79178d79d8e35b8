"""Export from a window: ask what and where, then write it in the background."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from neocfm.app.chart.marks import all_marks, in_order
from neocfm.app.export.tables import WHOLE, write_events, write_trend
from neocfm.app.findings.events import event_marks
from neocfm.app.findings.whole_recording import analyse, find_states, with_rhythms
from neocfm.app.review.board import Board
from neocfm.dsp.spectral.rhythms import Colouring
from neocfm.text import tr
from neocfm.ui.qt.common.file_dialogs import ask_for_path
from neocfm.ui.qt.common.task_dialog import Progress, TaskDialog
from neocfm.ui.qt.export.export_dialog import ExportDialog, ExportKind
from neocfm.ui.qt.timeline.navigator import Navigator


def export_from(window: QWidget, board: Board, navigator: Navigator, tell: Callable[[str], None]) -> None:
    dialog = ExportDialog(window, navigator, board.clock)

    def start() -> None:
        kind, span_s, anonymise = dialog.kind.value(), dialog.stretch.value(), dialog.anonymise.isChecked()
        # The recording's own name may well be the baby's.
        stem = "anonymous" if anonymise else board.recording.path.stem
        chosen = ask_for_path(dialog, tr("Export"), Path.home() / f"{stem}-{kind.name.lower()}{kind.suffix}")
        if chosen:
            work = _work(board, kind, chosen, span_s, anonymise)
            part = "" if span_s == WHOLE else f" {dialog.stretch.currentText()}."
            done = tr("Exported to {path}.", path=chosen[0]) + part
            TaskDialog(window, tr("Exporting"), work, lambda remarks: tell(" ".join([done, *remarks]))).start()

    dialog.ask(start)


def _work(
    board: Board, kind: ExportKind, target: tuple[Path, bool], span_s: tuple[float, float], anonymise: bool
) -> Callable[[Progress], list[str]]:
    recording, channels, settings = board.recording, board.channels, board.lanes[0].settings
    limits, (path, overwrite) = (board.preferences.limits, board.preferences.impedance), target
    colouring = (
        Colouring.NORMALISED if board.preferences.trend.colouring is Colouring.NORMALISED else Colouring.DOMINANT
    )

    def work(progress: Progress) -> list[str]:
        if kind is ExportKind.TREND:
            analysis = analyse(recording, channels, settings, limits, lambda share: progress(0.9 * share))
            write_trend(
                path, with_rhythms(analysis, recording, colouring, lambda share: progress(0.9 + share / 10)), span_s
            )
        elif kind is ExportKind.EVENTS:
            findings = find_states(recording, channels, limits, progress)
            write_events(
                path,
                in_order(all_marks(recording), event_marks(findings)),
                board.clock,
                span_s,
                anonymise,
            )
        else:
            from neocfm.app.export.edf import ExportRequest, export_edf

            return export_edf(recording, ExportRequest(path, *span_s, anonymise, overwrite), progress)
        return []

    return work
