"""The report on someone's working."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from survteach.printing import counted
from survteach.worksheet import to_html as html
from survteach.worksheet.answers import Cell
from survteach.worksheet.explaining import Explanation, explain, formula_used
from survteach.worksheet.formulas import Column
from survteach.worksheet.marking.versions import Mistake
from survteach.worksheet.notation import as_text
from survteach.worksheet.to_text import aligned, paragraphs, wrapped

if TYPE_CHECKING:
    from survteach.worksheet.marking.verdicts import Mark, Marking

LOOKS = {
    "correct": ("✓", html.GREEN, "right"),
    "rounding": ("≈", html.GREEN, "right, apart from rounding on the way"),
    "convention": ("◇", html.BLUE, "right under another convention"),
    "carried": ("↳", html.AMBER, "follows correctly from an earlier slip"),
    "wrong": ("✗", html.RED, "needs another look"),
}
NO_DIAGNOSIS = "None of the usual slips gives your numbers, so it may be one of arithmetic."
_MOST_LINES = 40  # of the plain-text table


class Report:
    """What `Worksheet.check` found.

    Examples
    --------
    >>> sheet = sv.kaplan_meier(sv.sample("1 2 2+ 3 4+"))
    >>> report = sheet.check({"at_risk": [5, 3], "survival": [0.8, 0.533]})
    >>> report.ok, report.mistakes[0]
    (False, 'censored_left_early')
    >>> report.marks
       row    column  yours  expected  verdict
    0    0   at_risk      5       5.0  correct
    1    0  survival    0.8       0.8  correct
    2    1   at_risk      3       4.0    wrong
    3    1  survival  0.533       0.6  carried
    """

    def __init__(self, marking: Marking, *, reveal: bool = True) -> None:
        self._marking, self._marks = marking, marking.marks
        self._diagnoses = [*marking.mistakes, *marking.also_possible]
        self._reveal = reveal  # An exercise keeps the right values back for a second try.

    @property
    def ok(self) -> bool:
        """Whether something was answered, and nothing was wrong or carried."""
        return bool(self._marks) and not self._with("wrong", "carried")

    @property
    def marks(self) -> pd.DataFrame:
        """A row for each answer, with its ``verdict``.

        That is ``"correct"``, at the precision typed; ``"rounding"``, if off only through rounding
        on the way; ``"convention"``, if right under another; ``"carried"``, if it follows from an
        earlier wrong cell; or ``"wrong"``. ``row`` is the index in the sheet's table, and is empty
        for a result or for a row that the table lacks.
        """
        cells = [mark.cell for mark in self._marks]
        marks = pd.DataFrame(
            {
                "row": pd.Series([mark.row for mark in self._marks], dtype="Int64"),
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
    def mistakes(self) -> list[str]:
        """The names of the known slips that explain the wrong answers, likeliest first."""
        return list(dict.fromkeys(each.name for each in self._diagnoses))

    def _with(self, *verdicts: str) -> list[Mark]:
        return [mark for mark in self._marks if mark.verdict in verdicts]

    def _summary(self) -> str:
        total, wrong, carried = len(self._marks), self._with("wrong"), len(self._with("carried"))
        if total == 0:
            return "There is nothing to mark yet."
        if self.ok:
            provisos = ", apart from rounding on the way" if self._with("rounding") else ""
            provisos += ", allowing for another convention" if self._with("convention") else ""
            return (
                f"That is right{provisos}." if total == 1 else f"All {total} are right{provisos}."
            )
        first = (wrong or self._with("carried"))[0]
        right = total - len(wrong) - carried
        score = f"Right so far: {right} of {counted(total, 'answer')}. " * (right > 0)
        verb = "follows" if carried == 1 else "follow"
        follow = f"Another {carried} {verb} correctly from your own numbers. " * (carried > 0)
        return f"{score}{follow}Look first at {first.cell.label}. {first.comment}".strip()

    def _slips(self) -> list[tuple[str, str]]:
        """What was done and why it is wrong, for each mistake; or else that none was found."""
        found = [(x.did, f"{x.why} See {x.section}.") for x in self._marking.mistakes]
        named = {each.name for each in self._marking.mistakes}
        if rivals := [x for x in self._marking.also_possible if x.name not in named][:1]:
            found.append(("", f"The same numbers could arise another way. {_perhaps(rivals[0])}"))
        if not found and any(not mark.comment for mark in self._with("wrong")):
            found.append(("", NO_DIAGNOSIS))
        return found

    def _conventions(self) -> list[str]:
        by_comment: dict[str, dict[str, None]] = {}
        for mark in self._with("convention"):
            by_comment.setdefault(mark.comment, {})[mark.cell.quantity.name] = None
        return [f"{', '.join(names)}: {comment}" for comment, names in by_comment.items()]

    def _help(self) -> str:
        """The working for the first wrong cell or, in an exercise, only how to go about it."""
        cells = [mark.cell for mark in self._with("wrong")[:1] if not mark.cell.stray]
        if not cells:
            return ""
        (cell,) = cells
        if self._reveal:
            return Explanation(explain(cell.working, cell.quantity, cell.row))
        formula = formula_used(cell.working, cell.quantity, cell.row)
        how = f": {cell.quantity.symbol} = {as_text(formula)}" if formula else ""
        return f"It is the {cell.quantity.meaning}{how}."

    def __repr__(self) -> str:
        marks = list(self._marks)
        if len(marks) > _MOST_LINES:
            marks = [mark for mark in marks if mark.verdict != "correct"][:_MOST_LINES]
        rows = [
            [str(mark.cell), str(mark.answer), mark.verdict, *[_printed(mark.cell)] * self._reveal]
            for mark in marks
        ]
        head = ["cell", "yours", "verdict"] + ["expected"] * self._reveal
        more = len(self._marks) - len(marks)
        return paragraphs(
            wrapped(self._summary()),
            *(wrapped(f"{did} {why}".strip()) for did, why in self._slips()),
            "\n".join(aligned([head, *rows])) if rows else "",
            f"The other {more} are in .marks." if more and rows else "",
            *map(wrapped, self._conventions()),
            self._help(),
        )

    def _repr_html_(self) -> str:
        help_ = self._help()
        by_group: dict[Hashable, list[Mark]] = {}
        for mark in self._marks:
            by_group.setdefault(mark.cell.group, []).append(mark)
        return html.block(
            html.paragraph(self._summary(), "font-weight:bold"),
            self._slips_html(),
            *map(self._group_html, by_group.values()),
            legend(self._marks),
            *map(html.paragraph, self._conventions()),
            help_._repr_html_() if isinstance(help_, Explanation) else html.paragraph(help_),
        )

    def _slips_html(self) -> str:
        box = f"padding:6px 10px;{html.AMBER}"
        return "".join(
            html.tag(
                "div",
                f"{html.tag('b', escape(did))} {escape(why)}" if did else escape(why),
                f"margin:6px 0;max-width:56em;{box if did else ''}",
            )
            for did, why in self._slips()
        )

    def _group_html(self, marks: list[Mark]) -> str:
        group, working = marks[0].cell.group, marks[0].cell.working
        lines: dict[tuple[int | None, str], dict[str, Mark]] = {}
        for mark in marks:
            lines.setdefault((mark.cell.row, mark.cell.stray), {})[mark.cell.quantity.name] = mark
        results = lines.pop((None, ""), {})
        answered = {working.key.name, *(name for line in lines.values() for name in line)}
        in_order = {each.name: each for each in [*working.shown, *working.quantities.values()]}
        columns = [x for x in in_order.values() if isinstance(x, Column) and x.name in answered]

        def cell(row: int | None, stray: str, column: Column) -> str:
            if mark := lines[row, stray].get(column.name):
                return self._mark_html(mark)
            is_key = column.name == working.key.name
            text = (stray or working.printed(column, row)) if is_key else ""
            return html.tag("td", escape(text), html.CELL)

        rows = [html.tag("tr", "".join(cell(*line, x) for x in columns)) for line in lines]
        below = [
            html.tag("tr", html.tag("td", escape(name), html.CELL) + self._mark_html(mark))
            for name, mark in results.items()
        ]
        return (
            html.paragraph("" if group is None else str(group))
            + (html.grid(html.headings_html(working, columns), rows) if rows else "")
            + (html.grid("", below) if below else "")
        )

    def _mark_html(self, mark: Mark) -> str:
        sign, colour, meaning = LOOKS[mark.verdict]
        cell = mark.cell
        may_show = (self._reveal or mark.verdict == "correct") and not cell.stray
        working = explain(cell.working, cell.quantity, cell.row) if may_show else ""
        title = "\n".join(filter(None, [mark.comment or f"{meaning.capitalize()}.", working]))
        stress = ";font-weight:bold;border:2px solid #d55e00" * (mark.verdict == "wrong")
        style = f"{html.CELL};white-space:nowrap;{colour}{stress}"
        return html.tag("td", f"{escape(str(mark.answer))} {sign}", style, title)


def legend(marks: Sequence[Mark]) -> str:
    """What the signs on these marks mean, as HTML."""
    used = {mark.verdict for mark in marks}
    items = (
        f"{html.tag('span', sign, f'padding:0 5px;{colour}')} {meaning}"
        for verdict, (sign, colour, meaning) in LOOKS.items()
        if verdict in used
    )
    return "" if used <= {"correct"} else html.tag("div", " &emsp; ".join(items), html.SMALL)


def _perhaps(mistake: Mistake) -> str:
    return mistake.did.replace(" seems to ", " may ").replace(" seem to ", " may ")


def _printed(cell: Cell) -> str:
    return "no such row" if cell.stray else cell.working.printed(cell.quantity, cell.row)
