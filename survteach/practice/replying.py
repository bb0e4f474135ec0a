"""What is said about a form that has been filled in: the marks in words, and hints."""

from collections.abc import Sequence
from html import escape

from survteach.practice.form import Form, label, place_of
from survteach.printing import sentence_case
from survteach.worksheet import to_html as html
from survteach.worksheet.answers import Cell
from survteach.worksheet.explaining import Explanation, explain, formula_used
from survteach.worksheet.marking import Mark
from survteach.worksheet.notation import as_text
from survteach.worksheet.report import Report

LOOKS = {
    "correct": ("✓", html.GREEN, "right"),
    "rounding": ("≈", html.GREEN, "right, apart from rounding on the way"),
    "convention": ("◇", html.BLUE, "right under another convention"),
    "carried": ("↳", html.AMBER, "follows correctly from an earlier slip"),
    "wrong": ("✗", html.RED, "needs another look"),
}
_TO_MEND = ("wrong", "carried")


def reply(report: Report, boxes: int, *, reveal: bool) -> str:
    """How it has gone so far, the slip behind any wrong answer, and where to look first."""
    marks = report._marks
    if not marks:
        return html.block(html.paragraph("There is nothing to mark yet. Type in a box first."))
    right = sum(mark.verdict not in _TO_MEND for mark in marks)
    if right == boxes:
        opening = html.paragraph("All right. Well done!", f"padding:6px 10px;{html.GREEN}")
    else:
        empty = f", with {boxes - len(marks)} still to fill in" if len(marks) < boxes else ""
        opening = html.paragraph(f"{right} of {len(marks)} right{empty}.", "font-weight:bold")
    first = [mark for mark in marks if mark.verdict == "wrong"][:1]
    other_ways = dict.fromkeys(mark.comment for mark in marks if mark.verdict == "convention")
    return html.block(
        opening,
        *(html.paragraph(f"Look first at {label(m.cell)}. {m.comment}") for m in first),
        slips(report),
        *(worked(mark.cell) for mark in first if reveal),
        *map(html.paragraph, other_ways),
        key(marks),
    )


def slips(report: Report) -> str:
    """The likeliest slip, if one is known to explain the numbers."""
    return "".join(
        html.tag(
            "div",
            f"{html.tag('b', escape(each.did))} {escape(each.why)} See {escape(each.section)}.",
            f"margin:6px 0;max-width:56em;padding:6px 10px;{html.AMBER}",
        )
        for each in report._diagnoses[:1]
    )


def key(marks: Sequence[Mark]) -> str:
    """What the signs on these marks mean."""
    used = {mark.verdict for mark in marks}
    items = (
        f"{html.tag('span', sign, f'padding:0 5px;{colour}')} {meaning}"
        for verdict, (sign, colour, meaning) in LOOKS.items()
        if verdict in used
    )
    return "" if used <= {"correct"} else html.tag("div", " &emsp; ".join(items), html.SMALL)


def worked(cell: Cell) -> str:
    """One cell's arithmetic."""
    return Explanation(explain(cell.working, cell.quantity, cell.row))._repr_html_()


def hints(form: Form, report: Report, method: str) -> list[str]:
    """The hints that apply now, gentlest first. They are about the first wrong or empty box."""
    filled = {place_of(mark.cell) for mark in report._marks}
    stuck = [mark.cell for mark in report._marks if mark.verdict == "wrong"]
    stuck += [cell for cell in form.blanks if place_of(cell) not in filled]
    if not stuck:
        return [_hint("You need no hint: every box is right.")]
    cell = stuck[0]
    formula = formula_used(cell.working, cell.quantity, cell.row)
    how = f"{cell.quantity.symbol} = {as_text(formula)}" if formula else "go back to the data"
    pointer = (
        f"Try {label(cell)}. {sentence_case(cell.quantity.meaning)}: {how}. "
        "Press Hint again to see it worked out."
    )
    return [*([_hint(method)] if method else []), _hint(pointer), worked(cell)]


def _hint(words: str) -> str:
    return html.block(html.paragraph(words, html.HIGHLIGHTED))
