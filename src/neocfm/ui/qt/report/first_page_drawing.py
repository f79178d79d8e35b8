"""Lays out the report's first page, with the course as a table. A long course runs on."""

from collections.abc import Sequence
from itertools import accumulate

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor

from neocfm.app.review.course_table import CourseLine, course_titles
from neocfm.app.review.first_page import FirstPage
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import LIGHT
from neocfm.ui.qt.report.sheet import Sheet, line_height, wrapped

_INDENT = 150
_TEXT_PX = 12
_STATE_PX = 15
_NOTE_PX = 10
# As shares of the page's width, in the order of a CourseLine.
_COLUMN_SHARES = (0.115, 0.075, 0.05, 0.155, 0.085, 0.13, 0.06, 0.155, 0.175)
_SIGNING_HEIGHT = 36

# For each cell of a line, its text as it is wrapped.
_Cells = list[list[str]]


def draw_first_page(sheet: Sheet, page: FirstPage) -> None:
    sheet.entries([("", page.title)], 0, 17, bold=True)
    sheet.entries(page.who, _INDENT, _TEXT_PX)
    for title, text in page.badges:
        _draw_badge(sheet, title, text)
    sheet.entries([page.at_end], _INDENT, _STATE_PX, bold=True)
    sheet.entries([page.story], _INDENT, _TEXT_PX)
    _draw_course(sheet, page.phases)
    sheet.entries([("", page.table_note)], 0, _NOTE_PX)
    sheet.entries(page.findings, _INDENT, _TEXT_PX)
    # A signature on a page of its own would sign nothing.
    sheet.need(_SIGNING_HEIGHT + 2 * line_height(_TEXT_PX))
    sheet.entries(page.conclusion, _INDENT, _TEXT_PX)
    _draw_signing_line(sheet, page.to_sign)


def _draw_badge(sheet: Sheet, title: str, text: str) -> None:
    """White on black, which no printer loses."""
    lines = wrapped(text, sheet.width - _INDENT, _TEXT_PX)
    box = sheet.take(len(lines) * line_height(_TEXT_PX) + 5)
    chip = QRectF(0, box.top(), _INDENT - 12, line_height(_TEXT_PX) + 2)
    sheet.painter.fillRect(chip, QColor(LIGHT.text))
    sheet.write(QPointF(6, box.top()), title, _TEXT_PX, bold=True, colour=LIGHT.plot)
    for index, line in enumerate(lines):
        sheet.write(QPointF(_INDENT, box.top() + index * line_height(_TEXT_PX)), line, _TEXT_PX)


def _draw_course(sheet: Sheet, phases: Sequence[Sequence[CourseLine]]) -> None:
    widths = [share * sheet.width for share in _COLUMN_SHARES]
    titles = [_cells(course_titles(), widths)]
    titled_page = 0
    for phase in phases:
        lines = [_cells(line, widths) for line in phase]
        sheet.need(_height(lines) + (0 if titled_page else _height(titles)))
        if titled_page != sheet.page_number:
            titled_page = sheet.page_number
            _draw_lines(sheet, titles, widths, LIGHT.muted)
        _draw_lines(sheet, lines, widths, LIGHT.text)


def _cells(line: CourseLine, widths: list[float]) -> _Cells:
    """The last text of a line may use the empty cells after it."""
    last = max(index for index, text in enumerate(line) if text)
    rooms = [*widths[:last], sum(widths[last:])]
    return [wrapped(text, room - 2, _TEXT_PX) for text, room in zip(line, rooms, strict=False)]


def _height(lines: list[_Cells]) -> float:
    return sum(max(map(len, cells)) for cells in lines) * line_height(_TEXT_PX) + 2


def _draw_lines(sheet: Sheet, lines: list[_Cells], widths: list[float], colour: str) -> None:
    box = sheet.take(_height(lines))
    top = box.top()
    for cells in lines:
        for left, texts in zip(accumulate(widths, initial=0.0), cells, strict=False):
            for index, text in enumerate(texts):
                sheet.write(QPointF(left, top + index * line_height(_TEXT_PX)), text, _TEXT_PX, colour=colour)
        top += max(map(len, cells)) * line_height(_TEXT_PX)
    drawing.draw_line(sheet.painter, QLineF(box.bottomLeft(), box.bottomRight()), LIGHT.border, 0.5)


def _draw_signing_line(sheet: Sheet, titles: Sequence[str]) -> None:
    box = sheet.take(_SIGNING_HEIGHT)
    width = box.width() / len(titles)
    for index, title in enumerate(titles):
        left = index * width
        sheet.write(QPointF(left, box.bottom() - line_height(_TEXT_PX)), title, _TEXT_PX, colour=LIGHT.muted)
        rule = QLineF(left + drawing.text_width(title, _TEXT_PX) + 8, box.bottom(), left + width - 20, box.bottom())
        drawing.draw_line(sheet.painter, rule, LIGHT.text, 0.7)
