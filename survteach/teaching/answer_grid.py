"""A form of empty boxes, which are typed into and then marked where they stand."""

import time
from collections.abc import Callable, Sequence
from html import escape
from itertools import pairwise
from typing import Any

import ipywidgets as ui

from survteach.bundled import IN_A_BROWSER
from survteach.errors import spelt_by
from survteach.printing import sentence_case
from survteach.teaching import question_box
from survteach.teaching.autosave import Autosave
from survteach.teaching.blank_form import BlankForm, Part, Place, needs_its_symbol, place_of
from survteach.teaching.controls import TEXT_STYLE, Control, button, text
from survteach.teaching.liveness import Live
from survteach.teaching.question_box import QuestionBox
from survteach.teaching.questions import Questions
from survteach.worksheet.display import to_html as html
from survteach.worksheet.formulas import Column
from survteach.worksheet.internal import marked, marking_of, marks_of, slips_as_html
from survteach.worksheet.marking.answers import Cell
from survteach.worksheet.marking.report import LOOKS, Report, formula_for, legend, working_for
from survteach.worksheet.marking.versions import slip

# Each verdict has a sign as well as a colour. Boxes keep room for it, so that nothing jumps.
_STYLE = "".join(
    [
        "<style>.sv-box input{text-align:right;padding:2px 18px 2px 4px!important}",
        ".sv-box input{width:0!important;flex-grow:1}",  # or its own width would set the column's
        ".sv-box{position:relative}",
        ".sv-box::after{position:absolute;right:5px;top:0;line-height:28px;pointer-events:none}",
        *(
            f".sv-{verdict} input{{{colour}!important}}.sv-{verdict}::after{{content:'{sign}'}}"
            for verdict, (sign, colour, _) in LOOKS.items()
        ),
        "</style>",
    ]
)
_KEYS = "Tab moves across and Enter moves down. You can type 0.8571 or 6/7, and check at any time."
_STILL_ARRIVING = 1.5  # seconds. The end of what was typed can reach us after a click on Check.


class AnswerGrid(Live, ui.VBox):  # type: ignore[misc]
    """Boxes for a sheet's cells and for other questions, with buttons to mark them and for help.

    Parameters
    ----------
    form : BlankForm or None
        The cells to fill in. If its sheet has several groups, each has its own boxes.
    saved : Autosave
        Where what is typed is kept.
    questions : dict, optional
        Those with a single answer.
    reveal, strict : bool, optional
        Whether marking shows the right values, and whether it insists on the sheet's convention.
    hint : str, optional
        A first hint.
    solution : function, optional
        It gives the solution, as HTML. By default that is the sheet itself.
    topic : str, optional
        What to practise, for someone who repeats a slip made here.

    Attributes
    ----------
    boxes : dict
        The cells' boxes by group, name and row. A lone group is None, as is the row of a result.
    questions : dict
        The other boxes, by name.
    report : Report or None
        The latest marking of the cells.
    """

    def __init__(
        self,
        form: BlankForm | None,
        saved: Autosave,
        *,
        questions: Questions | None = None,
        reveal: bool = False,
        strict: bool = True,
        hint: str = "",
        solution: Callable[[], str] | None = None,
        topic: str = "",
    ) -> None:
        self._form, self._saved, self._solution, self._topic = form, saved, solution, topic
        self._reveal, self._strict, self._hint = reveal, strict, hint
        self._hints_given: list[str] = []
        self._checked_at = -_STILL_ARRIVING
        self.report: Report | None = None
        blanks, parts = (form.blanks, form.parts) if form else ([], [])
        self.boxes: dict[Place, Control] = {place_of(cell): self._box(cell) for cell in blanks}
        self.questions = {name: QuestionBox(each) for name, each in (questions or {}).items()}
        self._reply, self._help = text(), text()
        self._check = button("Check", self.check)
        self._check.button_style = "primary"
        self._solve = button("Worked solution", self._toggle_solution)
        hints = [button("Hint", self.hint)] * bool(hint or form)
        buttons = [self._check, *hints, self._solve, button("Clear", self.clear)]
        keys = html.paragraph(_KEYS, html.SMALL) * bool(form)
        super().__init__(
            [
                text(TEXT_STYLE + _STYLE + question_box.STYLE + keys),
                *map(self._part, parts),
                *self.questions.values(),
                ui.HBox(buttons, layout={"margin": "6px 0", "flex_flow": "row wrap"}),
                *(saved, self._reply, self._help),
            ]
        )
        named = {name: box.control for name, box in self.questions.items()}
        for name, control in (
            {_name_of(x): self.boxes[place_of(x)] for x in blanks} | named
        ).items():
            saved.keep(name, control)
            control.observe(self._changed, "value")
        let_enter_move_on([*self._down_the_columns(), *named.values(), self._check])
        if saved.found.is_checked:
            self._mark()

    def check(self) -> None:
        """Mark what has been typed."""
        self._show_help("")
        self._mark(is_recorded=True)
        self._checked_at = time.monotonic()

    def hint(self) -> None:
        """Give the next hint: the method, then one cell's formula, then that cell's arithmetic."""
        due = [_hint(self._hint)] * bool(self._hint)
        if self._form:
            if self.report:
                self._mark()
            about_cells = hints(self._form, self._report(self._form))
            is_done = not about_cells and not self.questions
            due = [_hint("You need no hint: every box is right.")] if is_done else due + about_cells
        fresh = next((each for each in due if each not in self._hints_given), None)
        self._hints_given += [fresh] if fresh else []
        self._show_help("".join(each for each in due if each in self._hints_given))

    def clear(self) -> None:
        """Start again."""
        self._checked_at = -_STILL_ARRIVING
        for box in self.boxes.values():
            box.value = ""
        for question in self.questions.values():
            question.clear()
        self.report, self._hints_given, self._reply.value = None, [], ""
        self._show_help("")

    def _changed(self, change: Any) -> None:
        old, new = change["old"] or "", change["new"] or ""
        is_late = time.monotonic() < self._checked_at + _STILL_ARRIVING
        if is_late and change["owner"]._property_lock and new.startswith(old):
            self._mark(is_recorded=True)
        elif self.report is None or self.report.ok:  # Advice on a slip stays, but praise does not.
            self._reply.value = ""

    def _report(self, form: BlankForm) -> Report:
        answers = form.answers({place: box.value for place, box in self.boxes.items()})
        with spelt_by(lambda name, value: ""):
            return marked(
                form.sheet, answers, reveal=self._reveal, strict=self._strict, lenient=True
            )

    def _mark(self, *, is_recorded: bool = False) -> None:
        self.report = self._report(self._form) if self._form else None
        marks = marks_of(self.report) if self.report else []
        verdicts = {place_of(mark.cell): mark.verdict for mark in marks}
        for place, box in self.boxes.items():
            _colour(box, verdicts.get(place))
        replies = [box.judge() for box in self.questions.values()]
        for box, each in zip(self.questions.values(), replies, strict=True):
            box.say(each)
        fine = [*(mark.is_fine for mark in marks), *(x.is_right for x in replies if x)]
        boxes = len(self.boxes) + len(self.questions)
        if is_recorded and fine:
            slips = [x.name for x in marking_of(self.report).mistakes] if self.report else []
            slips += [slip(x.slip).name for x in replies if x and x.slip]
            self._saved.record(is_right=sum(fine) == boxes, slips=dict.fromkeys(slips, self._topic))
        # Last, so that whoever sees the reply and closes the tab has had it saved.
        about_cells = reply(self.report, reveal=self._reveal) if self.report else ""
        self._reply.value = html.block(_score(fine, boxes), about_cells)

    def _toggle_solution(self) -> None:
        if self._solve.description != "Worked solution":
            self._show_help("")
        elif self._solution:
            self._show_help(self._solution(), is_solution=True)
        elif form := self._form:
            shown = form.sheet.show(*form.given, *form.asked)
            self._show_help(shown._repr_html_(), is_solution=True)

    def _show_help(self, content: str, *, is_solution: bool = False) -> None:
        self._help.value = content
        self._solve.description = "Hide the solution" if is_solution else "Worked solution"

    def _box(self, cell: Cell) -> Control:
        box = ui.Text(tooltip=cell.label)
        box.layout = {"width": "auto", "min_width": "0", "margin": "1px 2px"}
        box.observe(lambda _: _colour(box, None), "value")
        _colour(box, None)
        return box

    def _part(self, part: Part) -> Control:
        pieces = [] if part.group is None else [text(html.block(html.paragraph(str(part.group))))]
        if part.rows:
            cells = [_heading(part, column) for column in [*part.given, *part.columns]]
            for row in part.rows:
                cells += [_printed(escape(part.text(column, row))) for column in part.given]
                cells += [self.boxes[part.group, column.name, row] for column in part.columns]
            widths = ["58px" if _is_count(part, each) else "94px" for each in part.columns]
            sizes = ["min-content"] * len(part.given) + [f"minmax({w},min-content)" for w in widths]
            pieces.append(_grid(cells, " ".join(sizes)))
        if part.results:
            cells = []
            for result in part.results:
                words = escape(sentence_case(result.meaning))
                words += f", <b>{escape(result.symbol)}</b>" * needs_its_symbol(result)
                cells += [_printed(words), self.boxes[part.group, result.name, None]]
            pieces.append(_grid(cells, "max-content 96px"))
        # The results stand beside the table where there is room, and beneath it where there is not.
        row_of_pieces = {"flex_flow": "row wrap", "align_items": "flex-end", "grid_gap": "8px 24px"}
        return ui.Box(pieces, layout=row_of_pieces)

    def _down_the_columns(self) -> list[Control]:
        """Down each column, on to the top of the next, and through the results."""
        order: list[Place] = []
        for part in self._form.parts if self._form else ():
            order += [(part.group, each.name, row) for each in part.columns for row in part.rows]
            order += [(part.group, each.name, None) for each in part.results]
        return [self.boxes[place] for place in order]


def let_enter_move_on(controls: Sequence[Control]) -> None:
    """Enter, in any of these, goes to the next."""
    for box, following in pairwise(controls):
        if IN_A_BROWSER:  # Python would answer after the next key was pressed, so bar.js does it.
            box.add_class(f"sv-enter-to-{following.model_id}")
            following.add_class(f"sv-enter-at-{following.model_id}")
            continue

        def move(_box: Control, message: Any, _buffers: Any, to: Control = following) -> None:
            if message.get("event") == "submit":
                to.focus()

        box.on_msg(move)


def _name_of(cell: Cell) -> str:
    """What a box is saved as."""
    place = [cell.quantity.name, *[str(cell.group)] * (cell.group is not None)]
    return ", ".join(place + [f"row {(cell.row or 0) + 1}"] * (cell.row is not None))


def discard(widget: Control) -> None:
    """Close a widget and all that is in it, so that neither the kernel nor the page keeps them."""
    for child in getattr(widget, "children", ()):
        discard(child)
    for own in (widget.layout, getattr(widget, "style", None), widget):
        if own is not None:
            own.close()


def _colour(box: Control, verdict: str | None) -> None:
    others = [name for name in box._dom_classes if name.startswith("sv-enter-")]
    box._dom_classes = (*others, "sv-box", *[f"sv-{verdict}"] * bool(verdict))


def _is_count(part: Part, column: Column) -> bool:
    return column.exact and all(len(part.text(column, row)) < 3 for row in part.rows)


def _grid(cells: list[Control], columns: str) -> Control:
    layout = {"grid_template_columns": columns, "align_items": "flex-end", "overflow": "auto"}
    return ui.GridBox(cells, layout=layout)


def _printed(inner: str) -> Control:
    style = "text-align:right;padding:0 8px;line-height:30px;white-space:nowrap"
    return ui.HTML(html.block(html.tag("div", inner, style)), layout={"margin": "0"})


def _heading(part: Part, column: Column) -> Control:
    words = html.tag("div", escape(part.working.heading(column)), html.SMALL)
    style = f"text-align:right;padding:2px 8px;line-height:1.3;border-bottom:{html.RULE}"
    inner = words + html.tag("b", escape(column.symbol))
    heading = html.tag("div", inner, style, sentence_case(column.meaning))
    return ui.HTML(html.block(heading), layout={"margin": "0 0 2px 0"})


def _score(fine: Sequence[bool], boxes: int) -> str:
    if not fine:
        return html.paragraph("There is nothing to mark yet. Give an answer first.")
    if boxes == 1:
        return ""
    if sum(fine) == boxes:
        return html.paragraph("All right. Well done!", f"padding:6px 10px;{html.GREEN}")
    empty = f", with {boxes - len(fine)} still to fill in" if len(fine) < boxes else ""
    return html.paragraph(f"{sum(fine)} of {len(fine)} right{empty}.", "font-weight:bold")


def reply(report: Report, *, reveal: bool) -> str:
    """The slip behind any wrong cell, and where to look first."""
    marks = marks_of(report)
    first = [mark for mark in marks if mark.verdict == "wrong"][:1]
    other_ways = dict.fromkeys(mark.comment for mark in marks if mark.verdict == "convention")
    return html.block(
        *(html.paragraph(mark.pointer) for mark in first),
        slips_as_html(report),
        *(working_for(mark.cell)._repr_html_() for mark in first if reveal),
        *map(html.paragraph, other_ways),
        legend(marks),
    )


def hints(form: BlankForm, report: Report) -> list[str]:
    """The hints that apply now, gentlest first. They are about the first wrong or empty box."""
    filled = {place_of(mark.cell) for mark in marks_of(report)}
    stuck = [mark.cell for mark in marks_of(report) if mark.verdict == "wrong"]
    stuck += [cell for cell in form.blanks if place_of(cell) not in filled]
    if not stuck:
        return []
    cell = stuck[0]
    how = formula_for(cell) or "go back to the data"
    pointer = (
        f"Try {cell.label}. {sentence_case(cell.quantity.meaning)}: {how}. "
        "Press Hint again to see it worked out."
    )
    return [_hint(pointer), working_for(cell)._repr_html_()]


def _hint(words: str) -> str:
    return html.block(html.paragraph(words, html.HIGHLIGHTED))
