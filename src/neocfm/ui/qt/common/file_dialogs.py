"""Asks for a file or a folder, with a dialog that opens none of the files that it lists.

The system's dialogs, and Qt's own as it comes, open each file to learn its type. On POSIX, closing a file drops all of
the process's locks on it, SQLite's too. A study that this process was reading or writing would be unprotected.
"""

from functools import cache
from pathlib import Path

from PySide6.QtCore import QFileInfo
from PySide6.QtGui import QAbstractFileIconProvider, QIcon
from PySide6.QtWidgets import QApplication, QFileDialog, QHeaderView, QSplitter, QStyle, QTreeView, QWidget

from neocfm.text import tr
from neocfm.ui.qt.common.dialog import wait_for_answer

_SIZE_PX = (860, 520)
_SIDEBAR_PX = 170


class _TypesByName(QAbstractFileIconProvider):
    def __init__(self) -> None:
        super().__init__()
        self._folder_icon = QApplication.style().standardIcon(QStyle.StandardPixmap.SP_DirIcon)
        self._file_icon = QApplication.style().standardIcon(QStyle.StandardPixmap.SP_FileIcon)

    def icon(self, entry: QFileInfo | QAbstractFileIconProvider.IconType, /) -> QIcon:
        return self._file_icon if isinstance(entry, QFileInfo) and not entry.isDir() else self._folder_icon

    def type(self, entry: QFileInfo, /) -> str:
        return tr("Folder") if entry.isDir() else entry.suffix().upper()


@cache
def _types_by_name() -> _TypesByName:
    """Qt does not own this, and uses it for as long as any dialog lives."""
    return _TypesByName()


def _dialog(parent: QWidget, title: str, folder: Path, kinds: str) -> QFileDialog:
    # The first folder is listed as the dialog is built, so that must be one with no study in it.
    dialog = QFileDialog(parent, title, ":/")
    dialog.setOption(QFileDialog.Option.DontUseNativeDialog)
    dialog.setIconProvider(_types_by_name())
    dialog.setDirectory(str(folder if folder.is_dir() else Path.home()))
    dialog.setNameFilter(kinds)
    dialog.resize(*_SIZE_PX)
    if splitter := dialog.findChild(QSplitter):
        splitter.setSizes([_SIDEBAR_PX, dialog.width() - _SIDEBAR_PX])
    if listing := dialog.findChild(QTreeView):
        listing.header().setStretchLastSection(False)
        listing.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        listing.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    return dialog


def _answers(dialog: QFileDialog) -> list[Path]:
    chosen = dialog.selectedFiles() if wait_for_answer(dialog) else []
    dialog.deleteLater()
    return [Path(name) for name in chosen]


def _answer(dialog: QFileDialog) -> Path | None:
    return next(iter(_answers(dialog)), None)


def ask_for_folder(parent: QWidget, title: str, folder: Path) -> Path | None:
    dialog = _dialog(parent, title, folder, "")
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    return _answer(dialog)


def ask_for_file(parent: QWidget, title: str, folder: Path, kinds: str = "*") -> Path | None:
    dialog = _dialog(parent, title, folder, kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _answer(dialog)


def ask_for_files(parent: QWidget, title: str, folder: Path, kinds: str) -> list[Path]:
    """One or several, or none if the user cancels. `kinds` may be long, so only their names are shown."""
    dialog = _dialog(parent, title, folder, kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
    dialog.setNameFilter(kinds)
    return _answers(dialog)


def ask_for_path(parent: QWidget, title: str, suggestion: Path) -> tuple[Path, bool] | None:
    """Where to save, and whether the user has agreed to replace a file that is there."""
    dialog = _dialog(parent, title, suggestion.parent, f"*{suggestion.suffix}")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile(suggestion.name)
    typed = _answer(dialog)
    if typed is None:
        return None
    if typed.name.lower().endswith(suggestion.suffix):
        return typed, True
    path = typed.with_name(typed.name + suggestion.suffix)
    if path.exists():  # The file dialog asked about the name as typed, and not about this one.
        return ask_for_path(parent, title, path)
    return path, False
