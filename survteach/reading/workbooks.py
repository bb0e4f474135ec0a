"""From an xlsx, xls or ods workbook to a grid of cells for each sheet."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any
from xml.parsers import expat

from survteach.errors import DataError
from survteach.reading import size_limits
from survteach.reading.cells import trimmed
from survteach.reading.grid import DAY_ZERO, DAY_ZERO_1904, CellGrid, Row

ZIP = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"

_FILLED_CELL = re.compile(rb"""[<:]c\s(?:[^<>]*?\s)?r=["']([A-Z]+)(\d+)["'][^<>]*(?<!/)>(?!</)""")
_COUNTS_FROM_1904 = re.compile(rb"""date1904=["'](1|true)""")


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """Turn whatever a library raises over a damaged file into a `DataError`."""
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        raise DataError(
            f"The file cannot be read as {kind}. It may be damaged, locked with a password, or of "
            "another kind. Open it in the program that made it, and save it again or as CSV."
        ) from error


def sheets(content: bytes) -> list[CellGrid]:
    """Every sheet of cells in the workbook."""
    try:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
    except ModuleNotFoundError:  # A site may have been made without it.
        raise DataError(
            "Workbooks cannot be read here, for want of the package python-calamine. Save the "
            "sheet as CSV, or copy its cells and paste them."
        ) from None

    grids = []
    with refusing_damage("a workbook"):
        day_zero = DAY_ZERO
        if content.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                _check_before_unpacking(archive)
                if "xl/workbook.xml" in archive.namelist() and _COUNTS_FROM_1904.search(
                    archive.read("xl/workbook.xml")
                ):
                    day_zero = DAY_ZERO_1904
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        cells = 0
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            rows: list[Row] = []
            if sheet.end is not None:
                cells = size_limits.check_shape(sheet.end[0] + 1, sheet.end[1] + 1, cells)
                rows = [list(map(_tidied, row)) for row in sheet.to_python(skip_empty_area=False)]
                _fill_down(rows, sheet.merged_cell_ranges or [])
            hidden = about.visible != SheetVisibleEnum.Visible
            grids.append(CellGrid(rows, about.name, hidden, day_zero=day_zero))
    return grids


def _tidied(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return trimmed(cell) if isinstance(cell, str) else cell


def _fill_down(rows: list[Row], merged: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A label merged down several rows belongs to each of them."""
    for (top, left), (bottom, right) in merged:
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]


def _check_before_unpacking(archive: zipfile.ZipFile) -> None:
    """Calamine sets memory aside for the whole rectangle that a sheet's cells span."""
    unpacked = sum(part.file_size for part in archive.infolist())
    size_limits.check_size(
        unpacked, size_limits.MOST_UNPACKED_BYTES, "bytes in the unpacked workbook"
    )
    names = archive.namelist()
    if "xl/workbook.bin" in names:
        raise DataError("A binary workbook (xlsb) cannot be read. Save it as xlsx.")
    cells = 0
    for name in names:
        with archive.open(name) as part:
            if name == "content.xml":
                _check_ods(part)
            elif re.search(r"worksheets/[^/]+\.xml$", name, re.IGNORECASE):
                cells = _check_xlsx_sheet(part, cells)


def _check_xlsx_sheet(part: IO[bytes], cells_before: int) -> int:
    rows = columns = 0
    overlap = b""
    while chunk := part.read(1 << 20):
        if found := _FILLED_CELL.findall(overlap + chunk):
            letters, numbers = map(set, zip(*found, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
            size_limits.check_shape(rows, columns, cells_before)
        overlap = chunk[-200:]
    return cells_before + rows * columns


def _column_number(letters: bytes) -> int:
    return int(sum((letter - ord("@")) * 26**i for i, letter in enumerate(reversed(letters))))


def _check_ods(part: IO[bytes]) -> None:
    """An ods file gives no addresses, but says how often each row and cell is repeated."""
    row = column = widest = cells = cells_before = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, widest, cells, cells_before
        if tag == "table:table":
            row, widest, cells_before = 0, 0, cells
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                widest = max(widest, column)
                cells = size_limits.check_shape(row, widest, cells_before)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(part)
