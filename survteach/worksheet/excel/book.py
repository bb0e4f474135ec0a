"""An open workbook, and a tab that is written from the top down."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

from xlsxwriter import Workbook

from survteach.printing import fit_for_xml

Style = dict[str, Any]

_RULE = "#c8ccd0"
TITLE: Style = {"bold": True, "font_size": 15}
PROSE: Style = {"text_wrap": True, "valign": "top"}
NOTE: Style = {**PROSE, "font_color": "#555555"}
CAPTION: Style = {**PROSE, "bold": True}
_GAP: Style = {"right": 2, "right_color": "#ffffff"}  # keeps neighbouring headings apart
HEADING: Style = {"text_wrap": True, "align": "right", "bg_color": "#e9ecef", **_GAP}
SYMBOL: Style = {**HEADING, "bold": True, "bottom": 1}
CELL: Style = {"align": "right", "valign": "top", "bottom": 1, "bottom_color": _RULE}
TOTAL: Style = {"align": "right", "bold": True, "top": 1}
GIVEN: Style = {"font_color": "#0b4f9e", "bg_color": "#e8f1fb"}
TO_FILL: Style = {"bg_color": "#fff9db", "border": 1, "border_color": _RULE, "bottom_color": _RULE}

LINE = 15  # points
_MOST_LINES = 20  # in one row, whose height cannot pass 409 points
_LONGEST_NAME = 31
_LONGEST_TEXT = 32_767  # in one cell
# Half of a pair (a stray byte of a file's name), and two codes that an older calamine misreads.
_NO_CHARACTER = re.compile("[\ud800-\udfff\ufffe\uffff]")
_A4 = 9
_LANDSCAPE, _PORTRAIT = (770, 510), (523, 755)  # points across and down, within the margins
_DIGIT = 5.7  # points
_SMALLEST = 0.65  # The page can still be read when shrunk to this.


class Book:
    """A workbook in memory. Add tabs to it, then take its `content`."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self.workbook = Workbook(self._file, {"in_memory": True})
        self._formats: dict[frozenset[tuple[str, Any]], Any] = {}
        self._names = {"history"}  # which Excel keeps for itself

    def content(self) -> bytes:
        """Close the workbook, and return it as an xlsx file."""
        for sheet in self.workbook.worksheets():
            _quote_name(sheet)
        self.workbook.close()
        return self._file.getvalue()

    def format(self, style: Style) -> Any:
        """XlsxWriter's format for a style."""
        key = frozenset(style.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(style)
        return self._formats[key]

    def put(
        self, sheet: Any, row: int, column: int, value: str | float, style: Style | None = None
    ) -> None:
        """Write a number, or text that stays text, even a name such as =1+1 or an ID like 007."""
        look = self.format(style) if style else None
        if not isinstance(value, str):
            sheet.write_number(row, column, value, look)
        elif not value:
            sheet.write_blank(row, column, None, look)
        else:
            text = _NO_CHARACTER.sub("\ufffd", value)  # XlsxWriter escapes control characters here.
            # It would take <r>…</r> for XML of its own, but not with a space after it.
            sheet.write_string(row, column, text + " " * text.endswith("</r>"), look)

    def new_sheet(self, wanted: str) -> Any:
        """A sheet whose name is as near to the one wanted as Excel allows."""
        # Characters past U+FFFF count twice towards Excel's limit.
        plain = " ".join(re.sub(r"[\[\]:*?/\\\x00-\x1f\U00010000-\U0010ffff]", " ", wanted).split())
        name = plain = fit_for_xml(plain)[:_LONGEST_NAME].strip("' ") or "Sheet"
        copies = 1
        while name.lower() in self._names:
            copies += 1
            name = f"{plain[: _LONGEST_NAME - 7]} ({copies})"
        self._names.add(name.lower())
        return self.workbook.add_worksheet(name)


class Tab:
    """One sheet. Row 0 and column 0 are hidden, and hold its labels; the page starts after them."""

    def __init__(self, book: Book, name: str, widths: Sequence[float]) -> None:
        self.book = book
        self.sheet = book.new_sheet(name)
        self.put = partial(book.put, self.sheet)
        self.widths = [0, *widths]
        self.last = len(widths)  # the page's last column
        self.row = 1  # the next to be written
        self.height = 0.0  # of the rows so far, in points
        self.sheet.set_row(0, None, None, {"hidden": True})
        self.hide_column(0)
        self.sheet.set_selection(1, 1, 1, 1)
        for j, width in enumerate(widths, 1):
            self.sheet.set_column(j, j, width)

    def hide_column(self, column: int) -> None:
        """Put a column out of sight."""
        self.sheet.set_column(column, column, None, None, {"hidden": True})

    def put_formula(
        self, row: int, column: int, formula: str, value: str | float, style: Style | None = None
    ) -> None:
        """Write a formula, with its value for viewers that do not calculate."""
        look = self.book.format(style) if style else None
        value = fit_for_xml(value)[:_LONGEST_TEXT] if isinstance(value, str) else value
        self.sheet.write_formula(row, column, f"={formula}", look, value)

    def span(self, first: int, last: int, text: str, style: Style) -> int:
        """Write text across some columns of the next row. Return how many lines it needs."""
        if last > first:
            self.sheet.merge_range(self.row, first, self.row, last, "", self.book.format(style))
        self.put(self.row, first, text, style)
        return lines_needed(text, sum(self.widths[first : last + 1]))

    def advance(self, lines: float = 1) -> None:
        """Finish a row. No spreadsheet fits a row's height to merged cells by itself."""
        height = LINE * min(lines, _MOST_LINES + 5)
        if lines != 1:
            self.sheet.set_row(self.row, height)
        self.height += height
        self.row += 1

    def paragraph(self, text: str, style: Style = PROSE) -> None:
        """Write text across the page, in as many rows as it takes."""
        most = int(sum(self.widths)) * _MOST_LINES
        for line in filter(str.strip, text.splitlines()):
            for piece in textwrap.wrap(line, most) if len(line) > most else [line]:
                self.advance(self.span(1, self.last, piece, style))

    def caption(self, text: str) -> None:
        """Start a new part of the page."""
        self.advance(0.6)
        self.paragraph(text, CAPTION)

    def finish(self) -> None:
        """Set the page up for printing."""
        self.sheet.hide_gridlines(2)
        width = _DIGIT * sum(self.widths)
        wide, tall = (min(x / width, y / self.height) for x, y in (_LANDSCAPE, _PORTRAIT))
        is_tall = wide < _SMALLEST and _PORTRAIT[0] / width >= _SMALLEST
        if not is_tall:
            self.sheet.set_landscape()
        self.sheet.set_paper(_A4)
        self.sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        self.sheet.fit_to_pages(1, 1 if (tall if is_tall else wide) >= _SMALLEST else 0)
        self.sheet.print_area(1, 1, self.row - 1, self.last)
        self.sheet.set_footer("&L&A&RPage &P of &N")


def _quote_name(sheet: Any) -> None:
    """Excel repairs a range on a tab such as True or T1 unless the name is quoted, as any may be.

    XlsxWriter quotes only some names, and which ones depends on its version.
    """
    quoted = "'" + sheet.name.replace("'", "''") + "'"
    for kind in ("print_area_range", "repeat_row_range", "autofilter_area"):
        if cells := getattr(sheet, kind).rpartition("!")[2]:
            setattr(sheet, kind, f"{quoted}!{cells}")


def lines_needed(text: str, width: float) -> int:
    """Roughly how many lines the text takes in a cell so many digits wide."""
    if len(text) <= width:
        return 1
    if width > 60:  # Letters are narrower than digits, which in long lines makes up for wrapping.
        return math.ceil(len(text) / (1.05 * width))
    return len(textwrap.wrap(text, int(width)))
