"""The on-screen keyboard."""

from collections.abc import Sequence
from enum import Enum, auto
from functools import partial

from PySide6.QtWidgets import QLineEdit, QPushButton, QStackedWidget, QWidget

from neocfm.text import tr
from neocfm.ui.qt.common.controls import column, holding, row
from neocfm.ui.qt.touch.keys import KEY_SPACING_PX, Keys, key

_LETTERS = ("1234567890", "qwertyuiop", "asdfghjkl'", "zxcvbnm,.-")
_ACCENTS = ("àáâãäåāăąæçćčď", "đèéêëēęěğìíîïı", "łñńňòóôõöőøœřś", "şšßțùúûüűýźżžþ")
_SYMBOLS = ("1234567890", "/\\()[]<>=+", ':;?!"%&#@*', "_~°µ±×^,.-")


class Capitals(Enum):
    """Which letters come as capitals without Shift."""

    NONE = auto()
    FIRST = auto()
    WORDS = auto()
    ALL = auto()

    def come_after(self, text: str) -> bool:
        if self is Capitals.WORDS:
            return not text or text[-1] in " -'"
        return self is Capitals.ALL or (self is Capitals.FIRST and not text)


class Keyboard(Keys):
    """Letters and digits, with a page of accented letters and one of symbols. Lay it out, and `attach` fields."""

    def __init__(self) -> None:
        super().__init__()
        self._capitals: dict[QLineEdit | None, Capitals] = {}
        self._character_keys: list[tuple[str, QPushButton]] = []
        self._shift = key(tr("⇧ Shift"), self._label_keys, 16)
        self._shift.setCheckable(True)
        self._pages = QStackedWidget()
        self._letters = self._add_page(_LETTERS)
        self._page_keys = {
            self._add_page(_ACCENTS): "é ñ ü",
            self._add_page(_SYMBOLS): "/ : ?",
        }
        self._turners = {page: key(text, partial(self._turn_page, page), 16) for page, text in self._page_keys.items()}
        space = key(tr("Space"), partial(self._type_character, " "), 16)
        turners = ((turner, 1) for turner in self._turners.values())
        bottom = row((self._shift, 1), *turners, (space, 3), (self.erase_key(), 2), spacing=KEY_SPACING_PX)
        self.setLayout(column((self._pages, len(_LETTERS)), (bottom, 1), spacing=KEY_SPACING_PX))
        self.field_changed.connect(self._begin_field)

    def attach(self, field: QLineEdit, replace_whole: bool = False, capitals: Capitals = Capitals.FIRST) -> None:
        self._capitals[field] = capitals
        field.cursorPositionChanged.connect(self._set_shift)
        field.selectionChanged.connect(self._set_shift)
        super().attach(field, replace_whole)

    def _add_page(self, lines: Sequence[str]) -> QWidget:
        rows = (row(*((self._key_for(character), 1) for character in line), spacing=KEY_SPACING_PX) for line in lines)
        page = holding(column(*rows, spacing=KEY_SPACING_PX))
        self._pages.addWidget(page)
        return page

    def _key_for(self, character: str) -> QPushButton:
        widget = key(character, partial(self._type_character, character))
        if _capital(character) != character:
            self._character_keys.append((character, widget))
        return widget

    def _type_character(self, character: str) -> None:
        self.type_text(_capital(character) if self._shift.isChecked() else character)
        self._set_shift()
        # An accent or a symbol seldom follows another. A number may be typed on either page.
        if not character.isdigit():
            self._show_page(self._letters)

    def _begin_field(self) -> None:
        self._show_page(self._letters)
        self._set_shift()

    def _turn_page(self, page: QWidget) -> None:
        self._show_page(self._letters if self._pages.currentWidget() is page else page)

    def _show_page(self, shown: QWidget) -> None:
        self._pages.setCurrentWidget(shown)
        for page, turner in self._turners.items():
            turner.setText("a b c" if page is shown else self._page_keys[page])

    def _set_shift(self) -> None:
        wanted = self._capitals.get(self.field, Capitals.NONE).come_after(self.text_before_cursor())
        if wanted != self._shift.isChecked():
            self._shift.setChecked(wanted)
            self._label_keys()

    def _label_keys(self) -> None:
        for character, widget in self._character_keys:
            widget.setText(_capital(character) if self._shift.isChecked() else character)


def _capital(character: str) -> str:
    """Python's own capitals of these would be SS, a Greek letter, and the I that has a key already."""
    return {"ß": "ß", "µ": "µ", "ı": "İ"}.get(character, character.upper())  # noqa: RUF001
