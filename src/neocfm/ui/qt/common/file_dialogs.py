"""Asks for a file or a folder."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget


def ask_for_path(parent: QWidget, title: str, suggestion: Path) -> tuple[Path, bool] | None:
    """The path, and whether the user has agreed to replace a file that is there."""
    name = QFileDialog.getSaveFileName(parent, title, str(suggestion), f"*{suggestion.suffix}")[0]
    if not name:
        return None
    if name.lower().endswith(suggestion.suffix):
        return Path(name), True
    path = Path(name + suggestion.suffix)
    if path.exists():  # The file dialog asked about the name as typed, and not about this one.
        return ask_for_path(parent, title, path)
    return path, False
