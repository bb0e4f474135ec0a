"""The report on someone's working."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from survteach.printing import counted
from survteach.worksheet import to_html as html
from survteach.worksheet.explaining import Explanation, explain, formula_used
from survteach.worksheet.formulas import Column
from survteach.worksheet.marking import Mark
from survteach.worksheet.notation import as_text
from survteach.worksheet.to_text import aligned, paragraphs, wrapped

_SIGNS = {"correct": ("✓", html.GREEN), "wrong": ("✗", html.RED)}


class Report:
    """What `Worksheet.check` found.

    Examples
    --------
    >>> report = sv.risk_sets(sv.sample("1 2 2 3")).check({"at_risk": [4, 2]})
    >>> report.ok
    False
    >>> report.marks
       row   column yours  expected  verdict
    0    0  at_risk     4       4.0  correct
    1    1  at_risk     2       3.0    wrong
    """

    def __init__(self, marks: Sequence[Mark], *, reveal: bool = True) -> None:
        self._marks = marks
        self._reveal = reveal  # An exercise keeps the right values back for a second try.

    @property
    def ok(self) -> bool:
        """Whether something was answered, and nothing was wrong."""
        return bool(self._marks) and not self._slips

    @property
    def marks(self) -> pd.DataFrame:
        """A row for each answer. ``row`` is the index in the sheet's table; a result has none."""
        cells = [mark.cell for mark in self._marks]
        rows = [None if cell.row is None else cell.rows_above + cell.row for cell in cells]
        marks = pd.DataFrame(
            {
                "row": pd.Series(rows, dtype="Int64"),
                "column": [cell.quantity.name for cell in cells],
                "yours": pd.Series([mark.answer for mark in self._marks], dtype=object),
                "expected": [cell.expected for cell in cells],
                "verdict": [mark.verdict for mark in self._marks],
            }
        )
        if any(cell.group is not None for cell in cells):
            marks["group"] = pd.Series([cell.group for cell in cells])
        return marks

    @property
    def _slips(self) -> list[Mark]:
        return [mark for mark in self._marks if mark.verdict == "wrong"]

    def _summary(self) -> str:
        total, wrong = len(self._marks), len(self._slips)
        if total == 0:
            return "There is nothing to mark yet."
        if wrong == 0:
            return "That is right." if total == 1 else f"All {total} are right."
        first = self._slips[0]
        score = f"Right so far: {total - wrong} of {counted(total, 'answer')}."
        return f"{score} Look first at {first.cell}. {first.comment}".strip()

    def _help(self) -> str:
        """The working for the first wrong cell or, in an exercise, only how to go about it."""
        if not self._slips:
            return ""
        cell = self._slips[0].cell
        if self._reveal:
            return Explanation(explain(cell.working, cell.quantity, cell.row))
        formula = formula_used(cell.working, cell.quantity, cell.row)
        how = f": {cell.quantity.symbol} = {as_text(formula)}" if formula else ""
        return f"It is the {cell.quantity.meaning}{how}."

    def __repr__(self) -> str:
        rows = [
            [str(mark.cell), str(mark.answer), mark.verdict]
            + ([mark.cell.working.printed(mark.cell.quantity, mark.cell.row)] * self._reveal)
            for mark in self._marks
        ]
        head = ["cell", "yours", "verdict"] + ["expected"] * self._reveal
        table = "\n".join(aligned([head, *rows])) if rows else ""
        return paragraphs(wrapped(self._summary()), table, self._help())

    def _repr_html_(self) -> str:
        help_ = self._help()
        groups = dict.fromkeys(mark.cell.group for mark in self._marks)
        return html.block(
            html.paragraph(self._summary(), "font-weight:bold"),
            *(self._group_html([m for m in self._marks if m.cell.group == g]) for g in groups),
            help_._repr_html_() if isinstance(help_, Explanation) else html.paragraph(help_),
        )

    def _group_html(self, marks: list[Mark]) -> str:
        group, working = marks[0].cell.group, marks[0].cell.working
        placed = {(mark.cell.row, mark.cell.quantity): mark for mark in marks}
        answered = {quantity for _, quantity in placed}
        in_order = dict.fromkeys([*working.shown, *working.quantities.values()])
        columns = [q for q in in_order if isinstance(q, Column) and q in answered | {working.key}]

        def cell(row: int, column: Column) -> str:
            if (row, column) in placed:
                return self._mark_html(placed[row, column])
            text = working.printed(column, row) if column is working.key else ""
            return html.tag("td", escape(text), html.CELL)

        rows = [
            html.tag("tr", "".join(cell(row, column) for column in columns))
            for row in dict.fromkeys(row for row, _ in placed if row is not None)
        ]
        results = [
            html.tag("tr", html.tag("td", escape(quantity.name), html.CELL) + self._mark_html(mark))
            for (row, quantity), mark in placed.items()
            if row is None
        ]
        return (
            html.paragraph("" if group is None else str(group))
            + (html.grid(html.headings_html(working, columns), rows) if rows else "")
            + (html.grid("", results) if results else "")
        )

    def _mark_html(self, mark: Mark) -> str:
        sign, colour = _SIGNS[mark.verdict]
        cell = mark.cell
        may_show = self._reveal or mark.verdict == "correct"
        working = explain(cell.working, cell.quantity, cell.row) if may_show else ""
        title = "\n".join(filter(None, [mark.comment, working]))
        return html.tag("td", f"{escape(str(mark.answer))} {sign}", f"{html.CELL};{colour}", title)
