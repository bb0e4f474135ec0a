"""What is said about a form that has been filled in: the marks in words, and hints."""

from survteach.practice.form import Form, place_of
from survteach.printing import sentence_case
from survteach.worksheet import to_html as html
from survteach.worksheet.answers import Cell
from survteach.worksheet.explaining import Explanation, explain, formula_used
from survteach.worksheet.notation import as_text
from survteach.worksheet.report import Report, legend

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
        *(html.paragraph(f"Look first at {m.cell.label}. {m.comment}") for m in first),
        report._slips_html(),
        *(worked(mark.cell) for mark in first if reveal),
        *map(html.paragraph, other_ways),
        legend(marks),
    )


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
        f"Try {cell.label}. {sentence_case(cell.quantity.meaning)}: {how}. "
        "Press Hint again to see it worked out."
    )
    return [*([_hint(method)] if method else []), _hint(pointer), worked(cell)]


def _hint(words: str) -> str:
    return html.block(html.paragraph(words, html.HIGHLIGHTED))
