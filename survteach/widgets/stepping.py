"""Going through a worksheet one row at a time."""

from collections.abc import Hashable, Sequence
from html import escape
from math import inf

from survteach.data.subjects import Sample
from survteach.plots import canvas, follow_up
from survteach.plots.sheets import PAINTERS
from survteach.printing import exact, rounded, sentence_case
from survteach.widgets.explorer import Explorer, Frame, button, menu, slider
from survteach.worksheet import to_html as html
from survteach.worksheet.explaining import equation
from survteach.worksheet.page import Table, lay_out
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working

_ROWS_IN_VIEW = 5
_MOST_LINES = 150  # subjects; more than this would be a smear
_WORKED_OUT = {  # the columns whose arithmetic is written out at each step
    "kaplan_meier": ["p", "survival"],
    "nelson_aalen": ["increment", "cumulative_hazard"],
    "life_table": ["exposed", "q", "p", "survival_end"],
    "logrank": ["e1", "v"],
}


def step_through(sheet: Worksheet, *, columns: Sequence[str] = ()) -> Explorer:
    """Build a worksheet up row by row: who is at risk, the arithmetic, and the picture so far.

    Parameters
    ----------
    sheet : Worksheet
        Any worksheet. If it holds several groups' sheets, a menu chooses among them.
    columns : list of str, optional
        The columns to display, if not all.

    Examples
    --------
    >>> sv.widgets.step_through(sv.logrank(sv.datasets.load("leukaemia")))
    Row 1 of 17: t = 1.
    """
    if not isinstance(sheet, Worksheet):
        raise TypeError(
            "step_through needs a worksheet, as in step_through(sv.kaplan_meier(data))."
        )
    row = slider("Row", 1, 1, max(sheet._first.rows, 1))
    controls = {"row": row}
    if sheet.groups:
        controls["group"] = menu("Group", [(str(group), group) for group in sheet.groups])

        def fit_slider(change: dict[str, Hashable]) -> None:
            row.max = max(sheet._workings[change["new"]].rows, 1)

        controls["group"].observe(fit_slider, "value")

    def view(row: int, group: Hashable = None) -> Frame:
        return _frame(sheet._workings[group], row - 1, columns)

    def move(by: int) -> None:
        row.value += by  # The slider stops it at either end.

    return Explorer(
        view, controls, [button("◀ Back", lambda: move(-1)), button("Next ▶", lambda: move(1))]
    )


def _frame(working: Working, row: int, names: Sequence[str]) -> Frame:
    if working.rows == 0:
        return Frame(working.meaning(working))
    is_last = row == working.rows - 1
    first = max(0, row + 1 - _ROWS_IN_VIEW)
    columns = lay_out({None: working}, names).sections[0].tables[0].columns
    table = Table(working, columns, range(first, row + 1), with_totals=is_last)
    lines = [equation(working, working.find(name), row) for name in _worked_out(working)]
    beside = ""
    is_logrank = {"time", "d1", "e1", "v"} <= working.quantities.keys()
    if is_logrank and len(working.data.groups) == 2:
        beside = _two_by_two(working, row)
        observed, expected = (working[name][: row + 1].sum() for name in ("d1", "e1"))
        lines.append(
            f"So far, O₁ − E₁ = {exact(observed)} − {rounded(expected)} = "
            f"{rounded(observed - expected)}"
        )
    arithmetic = html.tag("div", "".join(map(html.paragraph, lines)), "flex:1 1 24em")
    return Frame(
        f"Row {row + 1} of {working.rows}: {working.place(row)}.",
        _picture(working, row),
        html.tag(
            "div",
            beside + arithmetic,
            "display:flex;flex-wrap:wrap;column-gap:24px;align-items:center",
        )
        + html.table_html(table, lambda _, at: html.AMBER if at == row else "")
        + (html.paragraph(working.meaning(working), html.HIGHLIGHTED) if is_last else ""),
    )


def _worked_out(working: Working) -> list[str]:
    derived = [column.name for column in working.tables[0] if column.formula is not None]
    chosen = [
        name for name in _WORKED_OUT.get(working.method, derived) if name in working.quantities
    ]
    return chosen or derived


def _picture(working: Working, row: int) -> canvas.Picture:
    key = working.values.at(working.key, row)
    time = inf if isinstance(key, str) else key  # Rows that are groups have no "so far".
    is_timed = working.key.name == "time"
    with_lines = is_timed and isinstance(working.data, Sample) and len(working.data) <= _MOST_LINES
    picture, axes = canvas.new_picture(2 if with_lines else 1, height=2.1)
    if with_lines:
        follow_up(working.data, at=time, ax=axes[0])
    canvas.described(axes[-1], PAINTERS[working.method](axes[-1], {None: working}, time))
    return picture


def _two_by_two(working: Working, row: int) -> str:
    event = working.data._about.event_name
    heads = ["", sentence_case(event), f"No {event}", "At risk"]
    rows = []
    for label, suffix in zip([*working.data.groups, "Both"], ["1", "2", ""], strict=True):
        events, at_risk = working[f"d{suffix}"][row], working[f"n{suffix}"][row]
        cells = [str(label), exact(events), exact(at_risk - events), exact(at_risk)]
        styles = [
            html.CELL,
            f"{html.CELL};{html.AMBER}" if suffix == "1" else html.CELL,
            html.CELL,
            html.CELL,
        ]
        inner = "".join(html.tag("td", escape(c), s) for c, s in zip(cells, styles, strict=True))
        rows.append(html.tag("tr", inner, "" if suffix else f"border-top:{html.RULE}"))
    return html.grid(
        html.tag("tr", "".join(html.tag("th", escape(h), html.CELL) for h in heads)), rows
    )
