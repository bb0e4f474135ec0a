"""A form that marks someone's own working on their own data."""

import re
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as ui

from survteach.data.cells import name_key
from survteach.data.reading.tables import read_table
from survteach.data.samples import sample
from survteach.errors import DataError
from survteach.recipes.catalogue import METHODS
from survteach.recipes.following import Made, make_sheet, prepare, read_data, shape_of
from survteach.recipes.options import READING, Option
from survteach.recipes.wording import reworded
from survteach.widgets.answer_grid import AnswerGrid, discard
from survteach.widgets.data_form import views
from survteach.widgets.data_form.fields import Field, mark, settings_of, styled
from survteach.worksheet.answer_files import answers_in
from survteach.worksheet.formulas import Column
from survteach.worksheet.report import Report
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.to_html import SMALL, block, paragraph, tag

_DATA = "3 5 5 5+ 8 9+ 12 15+"
_WORKING = "t  n  d  p      S\n3  8  1  0.875  0.875\n5  6  2  0.667  0.584\n8  4  1  0.75   0.438"
_DATA_HINT = (
    "Times, with + after any that is censored. Give each group a line, as in A: 3 5+ 8. Or paste "
    "a table headed time, event and perhaps group; or start, end, entering, events and censored."
)
_WAYS = ["Type or paste my table", "Fill in a grid"]
_NEED_COVARIATES = {"cox-predict", "cox-may-hosmer", "compare-models"}
_MOST_BOXES = 400
_STYLE = """<style>
.sv-form .sv-typed { width: 100%; max-width: 640px }
.sv-form .sv-typed textarea { font-family: var(--jp-code-font-family) }
.sv-form .widget-toggle-buttons .widget-toggle-button { width: auto }
</style>"""


def check_working() -> "Checker":
    """Type or paste some data and your own table, and have the table marked.

    Returns
    -------
    ipywidgets.Widget
        It starts with an example that has a slip in it.

    Examples
    --------
    >>> sv.widgets.check_working()
    A form that marks your own working...
    """
    return Checker()


class Checker(ui.VBox):  # type: ignore[misc]
    """Three steps down the page: the data, the method, and the working."""

    def __init__(self) -> None:
        self._data = ui.Textarea(_DATA, description="Data", rows=3, continuous_update=False)
        self._method = ui.Dropdown(description="Method")
        self._way = ui.ToggleButtons(options=_WAYS)
        self._working = ui.Textarea(
            _WORKING, description="Working", rows=7, continuous_update=False
        )
        self._button = ui.Button(description="Mark it", button_style="primary")
        self._report: Report | None = None
        self._is_busy = False
        self._fields: dict[tuple[str, str], Field] = {}
        self._read, self._problem, self._names, self._marks = (views.pane() for _ in range(4))
        self._method_box = styled(ui.VBox([self._method]), "field", "wide")
        self._method_row = styled(ui.HBox(), "row")
        hint = styled(ui.HTML(_DATA_HINT), "hint")
        typed = [
            styled(ui.VBox(x), "field", "typed") for x in ([self._data, hint], [self._working])
        ]
        self._pasting = ui.VBox([self._names, typed[1], self._button, self._marks])
        self._grid = ui.VBox()
        self._steps = [
            views.step(1, "Give the data", typed[0], self._read),
            views.step(2, "Say what you worked out", self._method_row, self._problem),
            views.step(3, "Give your working", self._way, self._pasting, self._grid),
        ]
        super().__init__([ui.HTML(views.STYLE + _STYLE), *self._steps])
        styled(self, "form")
        for control in (self._data, self._method, self._way, self._working):
            control.observe(self._update, "value")
        self._button.on_click(self._update)
        self._update()
        self._still = self._marks.value

    def _update(self, _: object = None) -> None:
        if self._is_busy:  # The form is moving its own controls.
            return
        self._is_busy, self._report = True, None
        self._problem.value = self._marks.value = ""
        data = self._try(self._read, self._read_data)
        sheet = data and self._try(self._problem, lambda: self._sheet(data))
        for step, is_reached in zip(self._steps, [True, data, sheet], strict=True):
            mark(step, "hidden", not is_reached)
        if sheet:
            self._try(self._marks, lambda: self._ask(sheet))
        self._is_busy = False

    def _try(self, pane: Any, action: Callable[[], Any]) -> Any:
        try:
            return action()
        except Exception as error:  # Whatever was typed, the reader gets words.
            options = {each.option.name: each.option for each in self._fields.values()}
            pane.value = views.alert(reworded(views.explained(error), options, views.control_named))
            return None

    def _read_data(self) -> Made:
        data = _data_in(self._data.value)
        self._read.value = block(tag("pre", escape(data.value._body()), f"margin:4px;{SMALL}"))
        return data

    def _sheet(self, data: Made) -> Worksheet:
        shape = shape_of(data.value)
        usable = (x for name, x in METHODS.items() if name not in _NEED_COVARIATES)
        offered = [(each.title, each.name) for each in usable if shape in each.sources]
        if offered != list(self._method.options):
            self._method.options = offered
            self._method.index = 0
        method = METHODS[self._method.value]
        options = filter(_applies, method.options_for(shape))
        fields = [self._field(each, method.default(each)) for each in options]
        self._method_row.children = [self._method_box, *fields]
        settings = settings_of(fields)
        sheet: Worksheet = make_sheet(method, prepare(data, settings), settings).value
        return sheet

    def _field(self, option: Option, default: Any) -> Field:
        key = option.name, option.label
        if key not in self._fields:
            self._fields[key] = Field(option, default, self._update)
        return self._fields[key]

    def _ask(self, sheet: Worksheet) -> None:
        for old in self._grid.children:
            discard(old)
        is_grid = self._way.value == _WAYS[1]
        self._grid.children = [_grid_for(sheet)] if is_grid else []
        mark(self._pasting, "hidden", is_grid)
        self._names.value = _headings(sheet)
        if not is_grid and self._working.value.strip():
            answers = answers_in(sheet._workings, self._working.value.encode())
            self._report = sheet._report(answers, lenient=True)
            self._marks.value = self._report._repr_html_()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live form, and beside it the example's marks for readers who have no kernel."""
        words = f"Run this cell to use the form. Its example is a curve for the times {_DATA}."
        still = {"text/plain": repr(self), "text/html": block(paragraph(words)) + self._still}
        return {**super()._repr_mimebundle_(**options), **still}

    def __repr__(self) -> str:
        return "A form that marks your own working. Run this cell to use it."


def _data_in(text: str) -> Made:
    """Lines of times, each perhaps after its group's name; or a table with the usual headings."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if not lines:
        raise DataError("Type the times, such as 3 5+ 8.")
    if all(":" in line for line in lines):
        pairs = [line.rpartition(":") for line in lines]
        groups = {name.strip(): times for name, _, times in pairs}
        if len(groups) < len(lines):
            raise DataError("Two lines have the same name. Put each group's times on one line.")
        return Made(sample(groups), ())
    if not re.match(r"[^\W\d]", lines[0]) or len(lines) == 1:
        return Made(sample(" ".join(lines)), ())
    roles = {name_key(name): name for name, each in READING.items() if each.kind == "column"}
    settings = {}
    for heading in read_table(text.encode()).frame.columns:
        if name_key(heading) not in roles:
            raise DataError(
                f"The heading {heading!r} is not one that this form knows. {_DATA_HINT}"
            )
        settings[roles[name_key(heading)]] = heading
    return read_data(text, settings)


def _applies(option: Option) -> bool:
    """The data here have no covariates, and the first group typed is group 1."""
    return option.kind not in ("column", "group") and option.name != "formula"


def _headings(sheet: Worksheet) -> str:
    working = sheet._first
    columns = ", ".join(" or ".join(dict.fromkeys([x.symbol, x.name])) for x in working.columns)
    results = ", ".join(each.name for each in working.results)
    groups = " Add a column headed group, to say whose each row is." * bool(sheet.groups)
    return block(
        paragraph(f"Head each column with any of these: {columns}.{groups}", SMALL),
        paragraph(
            results and f"A result has a line of its own, as its name and value: {results}.", SMALL
        ),
    )


def _grid_for(sheet: Worksheet) -> Any:
    working = sheet._first
    numeric = (each for each in working.shown if working.values[each].dtype.kind == "f")
    asked = [each for each in numeric if each not in working.labels]
    rows = len(sheet.table)
    if sum(rows if isinstance(each, Column) else 1 for each in asked) > _MOST_BOXES:
        return ui.HTML(views.alert("This sheet is too large for a grid. Paste your table instead."))
    return AnswerGrid(sheet, [each.name for each in asked], reveal=True, strict=False)
