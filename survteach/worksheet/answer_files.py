"""The answers in a file: a workbook of ours that was filled in, or any plain table."""

import unicodedata
from collections.abc import Hashable
from os import PathLike
from typing import Any

from survteach.data.cells import as_text, name_key, quoted, trimmed
from survteach.data.reading.grid import Grid, Row, filled, is_value
from survteach.data.reading.grids import read_grids, unpack
from survteach.data.reading.origins import fetch
from survteach.errors import DataError, listed, unknown
from survteach.worksheet.answers import Answers, Workings
from survteach.worksheet.excel.filled_in import answer_at, read_answers
from survteach.worksheet.excel.labels import stamp_of
from survteach.worksheet.formulas import Column, Quantity
from survteach.worksheet.to_csv import GROUP
from survteach.worksheet.working import Working

_ROWS_SEARCHED = 100  # for the headings
_TOTALS = {"total", "totals", "sum", "σ"}


def answers_in(workings: Workings, path: str | bytes | PathLike[str]) -> Answers:
    """The answers in a file, with the column of times if it has one."""
    first = next(iter(workings.values()))
    headings = [text for each in first.shown for text in (each.name, each.symbol)]
    found = unpack(*fetch(path, ""), None, headings)  # They help to tell what separates the cells.
    grids = found if isinstance(found, list) else read_grids(path)
    ours = [(stamp.label, grid) for grid in grids if (stamp := stamp_of(grid))]
    answers = _on_our_tabs(workings, ours) if ours else _in_plain_table(workings, grids)
    if not answers:
        raise DataError(
            "No answers were found in the file. Fill it in and save it, then check it again."
        )
    return answers


def _on_our_tabs(workings: Workings, tabs: list[tuple[str | None, Grid]]) -> dict[str, Any]:
    groups = {None if group is None else str(group): group for group in workings}
    if None in workings and len({label for label, _ in tabs}) == 1:
        groups = {tabs[0][0]: None}  # One group's tab, checked by that group's own sheet.
    found: dict[Hashable, dict[str, Any]] = {}
    for label, grid in tabs:
        if label not in groups:
            raise DataError(
                f"The tab {grid.sheet!r} does not belong to this sheet, whose groups are "
                "different. Check the file with the sheet that it was exported from."
            )
        group = groups[label]
        answers = read_answers(workings[group], grid)
        if answers and found.setdefault(group, answers) != answers:
            raise DataError(
                f"The tab {grid.sheet!r} is a second copy of the same working, with other "
                "answers. Delete the copy that is not to be marked."
            )
    return _by_name(found)


def _by_name(by_group: dict[Hashable, dict[str, Any]]) -> dict[str, Any]:
    if None in by_group:
        return by_group[None]
    answers: dict[str, Any] = {}
    for group, own in by_group.items():
        for name, given in own.items():
            answers.setdefault(name, {})[group] = given
    return answers


class _Names:
    """What a heading may be: a name, a symbol or the words above a column, in any case."""

    def __init__(self, workings: Workings) -> None:
        self.is_grouped = None not in workings
        self.exactly: dict[str, Quantity] = {}
        self.loosely: dict[str, Quantity] = {}
        for working in workings.values():
            # Where v and V are both possible, a heading is likelier to be the column.
            for kind in (working.columns, working.shown, list(working.quantities.values())):
                for text, each in [*((x.name, x) for x in kind), *((x.symbol, x) for x in kind)]:
                    self.exactly.setdefault(text, each)
                    self.loosely.setdefault(_loose(text), each)
            self.exactly |= working.quantities
            headings = [working.heading(column) for column in working.columns]
            for heading, column in zip(headings, working.columns, strict=True):
                if heading and headings.count(heading) == 1:
                    self.loosely.setdefault(_loose(heading), column)

    def find(self, cell: object) -> Quantity | None:
        text = as_text(cell).rstrip(" =:")
        return self.exactly.get(text) or self.loosely.get(_loose(text)) if text else None

    def is_group(self, cell: object) -> bool:
        return self.is_grouped and name_key(cell) == GROUP

    def score(self, row: Row) -> int:
        """How many of a row's cells are names; 0 if it holds an answer, and so is no heading."""
        if self.result_in(row) or any(is_value(x) and not self.find(x) for x in filled(row)):
            return 0
        return sum(self.find(cell) is not None for cell in filled(row))

    def result_in(self, row: Row) -> tuple[Quantity, int] | None:
        """The result and its value's column, if the row is like 'median, 23'."""
        used = [j for j, cell in enumerate(row) if cell not in ("", "=")]
        if len(used) != 2 or self.find(row[used[1]]):
            return None
        found = self.find(row[used[0]])
        return (found, used[1]) if found and not isinstance(found, Column) else None


def _loose(text: str) -> str:
    """The same for Ŝ as for s, and for n₁ as for N1."""
    letters = unicodedata.normalize("NFKD", text.replace("′", "'").replace("χ", "chi"))
    return name_key("".join(x for x in letters if not unicodedata.combining(x)))


def _in_plain_table(workings: Workings, grids: list[Grid]) -> dict[str, Any]:
    names, first = _Names(workings), next(iter(workings.values()))
    tables = [
        (grid, top)
        for grid in grids
        if not grid.hidden
        and ((top := _heading_row(names, grid)) is not None or any(map(names.result_in, grid.rows)))
    ]
    if not tables:
        known = listed((x.name for x in [*first.columns, *first.results]), most=30)
        raise DataError(f"No row of the file names the columns. Head them with any of {known}.")
    tabs = {trimmed(str(group)): group for group in workings if group is not None}
    if all(grid.sheet in tabs for grid, _ in tables):
        own = {tabs[str(grid.sheet)]: (grid, top) for grid, top in tables}
        return _by_name({g: _table({None: workings[g]}, *table) for g, table in own.items()})
    if len(tables) > 1:
        raise DataError(
            f"The tabs {listed(repr(grid.sheet) for grid, _ in tables)} all seem to hold answers. "
            "Keep only the one to be marked, or name each after its group."
        )
    return _table(workings, *tables[0])


def _heading_row(names: _Names, grid: Grid) -> int | None:
    """Of two rows of headings, words above symbols, the lower."""
    scores = [names.score(row) for row in grid.rows[:_ROWS_SEARCHED]]
    if not any(scores):
        return None
    top = scores.index(max(scores))
    return top + 1 if top + 1 < len(scores) and 2 * scores[top + 1] > scores[top] else top


def _table(workings: Workings, grid: Grid, top: int | None) -> dict[str, Any]:
    names, first = _Names(workings), next(iter(workings.values()))
    heading = [] if top is None else grid.rows[top]
    group_at = next((j for j, cell in enumerate(heading) if names.is_group(cell)), None)
    rows: list[int] = []
    results: dict[str, Any] = {}
    for i, row in enumerate(grid.rows):
        if i != top and (found := names.result_in(row)) and not _is_label(workings, row):
            results[found[0].name] = answer_at(first, found[0], grid, i, found[1])
        elif top is not None and i > top and not _is_total(workings, row):
            if grid.separator and filled(row[len(heading) :]):
                raise DataError(
                    f"Row {i + 1} has more cells than there are headings. If a number has a comma "
                    "in it, put it in quotation marks."
                )
            rows.append(i)
    columns = _columns(names, first, grid, heading, rows)
    # With times to go by, an empty line is only a gap. Without them, it keeps a row's place.
    if first.key.name in columns or group_at is not None:
        rows = [i for i in rows if filled(grid.rows[i])]
    if group_at is None:
        answers = _answers(first, grid, columns, rows, is_stacked=names.is_grouped)
    else:
        groups = _split(workings, grid, rows, group_at).items()
        answers = _by_name({g: _answers(workings[g], grid, columns, own) for g, own in groups})
    return answers | results


def _columns(
    names: _Names, working: Working, grid: Grid, heading: Row, rows: list[int]
) -> dict[str, int]:
    """Where each name is. A column with no heading is rough work, and is passed over."""
    columns: dict[str, int] = {}
    for j, cell in enumerate(heading):
        if cell == "" or names.is_group(cell):
            continue
        if quantity := names.find(cell):
            if columns.setdefault(quantity.name, j) != j:
                other = quoted(heading[columns[quantity.name]])
                raise DataError(
                    f"The headings {other} and {quoted(cell)} both mean {quantity.name!r}. "
                    "Rename or remove one."
                )
        elif any(filled(grid.rows[i][j : j + 1]) for i in rows):
            known = (each.name for each in [*working.columns, *working.results])
            raise DataError(
                f"{unknown('column or result', as_text(cell), known)} "
                "If that column is not to be marked, delete its heading."
            )
    return columns


def _answers(
    working: Working, grid: Grid, columns: dict[str, int], rows: list[int], is_stacked: bool = False
) -> dict[str, Any]:
    answers: dict[str, Any] = {}
    for name, j in columns.items():
        quantity = working.quantities.get(name)
        cells = [answer_at(working, quantity, grid, i, j) for i in rows]
        if given := [cell for cell in cells if cell is not None]:
            if isinstance(quantity, Column):
                answers[name] = cells
            else:  # A result may be repeated down its column, or given once for each group.
                answers[name] = given if is_stacked or len(set(given)) > 1 else given[0]
    lists = [
        cells for name, cells in answers.items() if isinstance(working.quantities.get(name), Column)
    ]
    while lists and all(cells[-1] is None for cells in lists):
        for cells in lists:
            cells.pop()
    return answers if set(answers) - {working.key.name} else {}


def _split(workings: Workings, grid: Grid, rows: list[int], at: int) -> dict[Hashable, list[int]]:
    """Each group's rows. A row that names no group belongs to the one above."""
    groups = {trimmed(write(group)): group for group in workings for write in (as_text, str)}
    found: dict[Hashable, list[int]] = {}
    label = ""
    for i in rows:
        label = "".join(map(as_text, grid.rows[i][at : at + 1])) or label
        label = label if label in groups else label.removeprefix("'")
        if label not in groups:
            raise DataError(f"Row {i + 1}: {unknown('group', label, workings)}")
        found.setdefault(groups[label], []).append(i)
    return found


def _is_total(workings: Workings, row: Row) -> bool:
    cells = filled(row)
    return (
        bool(cells) and name_key(cells[0]).rstrip(":") in _TOTALS and not _is_label(workings, row)
    )


def _is_label(workings: Workings, row: Row) -> bool:
    """Whether the row starts with a group's name, which may look like a result's, or 'Total'."""
    text = as_text(filled(row)[0])
    working = next(iter(workings.values()))
    labels = working.values[working.columns[0]]
    return any(text == str(x) for x in [*workings, *(labels if labels.dtype.kind != "f" else [])])
