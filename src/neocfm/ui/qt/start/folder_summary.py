"""Analyses every recording of a folder into one table."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from neocfm.app.cohort import Counts, summarise_files
from neocfm.text import tr
from neocfm.ui.qt.common.dialog import tell
from neocfm.ui.qt.common.file_dialogs import ask_for_folder, ask_for_path
from neocfm.ui.qt.common.task_dialog import TaskDialog


def summarise_folder(parent: QWidget, first_folder: Path) -> None:
    folder = ask_for_folder(parent, tr("Folder of recordings to analyse"), first_folder)
    target = folder and ask_for_path(parent, tr("Save the summary"), folder / "summary.csv")
    if not folder or not target:
        return
    out_path, _may_replace = target
    work = partial(summarise_files, [folder], out_path)
    TaskDialog(parent, tr("Analysing the folder"), work, partial(_tell_outcome, parent, out_path)).start()


def _tell_outcome(parent: QWidget, out_path: Path, counts: Counts) -> None:
    lines = [tr("Recordings analysed: {done} of {all}.", done=counts.files - counts.failures, all=counts.files)]
    if counts.failures:
        lines.append(tr("For each of the others, the table's column “error” gives the cause."))
    lines.append(tr("The table is in {path}", path=out_path))
    tell(parent, tr("The summary is saved"), "\n".join(lines))
