"""Choosing any cell of a worksheet, to see its arithmetic and the cells that feed it."""

from survteach.errors import DataError
from survteach.widgets.explorer import Explorer, Frame, menu, slider
from survteach.worksheet import to_html as html
from survteach.worksheet.explaining import Explanation, explain, formula_used
from survteach.worksheet.formulas import Column, Previous, parts
from survteach.worksheet.page import Table
from survteach.worksheet.sheet import Worksheet

_ROWS_IN_VIEW = 7


def explain_cells(sheet: Worksheet) -> Explorer:
    """Pick a column and a row, and see how that cell was found.

    Parameters
    ----------
    sheet : Worksheet
        A single sheet. Of several groups' sheets, choose one with ``sheet["A"]``.

    Examples
    --------
    >>> sv.widgets.explain_cells(sv.logrank(sv.datasets.load("leukaemia")))
    The chosen cell is amber, and the cells that it is worked out from are blue.
    """
    if sheet.groups:
        raise DataError(f"Choose one group's sheet, as in sheet[{sheet.groups[0]!r}].")
    working = sheet._first
    if working.rows == 0:
        raise DataError("This sheet has no rows, so there are no cells to explain.")

    def view(name: str, row: int) -> Frame:
        column, at = working.find(name), row - 1
        formula = formula_used(working, column, at)
        used = list(parts(formula)) if formula else []
        above = {part.column for part in used if isinstance(part, Previous)}
        feeding = {(each, at - 1 if each in above else at) for each in used}

        def style(each: Column, each_row: int) -> str:
            if each is column and each_row == at:
                return html.AMBER
            return html.BLUE if (each, each_row) in feeding else ""

        first = max(0, min(at - _ROWS_IN_VIEW // 2, working.rows - _ROWS_IN_VIEW))
        rows = range(first, min(first + _ROWS_IN_VIEW, working.rows))
        columns = next(table for table in working.tables if column in table)
        return Frame(
            "The chosen cell is amber, and the cells that it is worked out from are blue.",
            html=html.table_html(Table(working, columns, rows, with_totals=False), style)
            + Explanation(explain(working, column, at))._repr_html_(),
        )

    options = [(f"{column.symbol}: {column.meaning}", column.name) for column in working.columns]
    controls = {
        "name": menu("Column", options, len(options) - 1),
        "row": slider("Row", 1, 1, working.rows),
    }
    return Explorer(view, controls)
