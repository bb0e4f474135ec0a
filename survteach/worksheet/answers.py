"""Matching a person's answers to the cells of a sheet."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from survteach.errors import DataError, unknown
from survteach.worksheet.formulas import Column, Quantity
from survteach.worksheet.typed import is_blank
from survteach.worksheet.working import Working

Answers = Mapping[str, Any] | pd.DataFrame


@dataclass(frozen=True)
class Cell:
    """A cell of a sheet. A result has no row."""

    group: Hashable
    working: Working
    quantity: Quantity
    row: int | None
    rows_above: int = 0  # in the groups before this one

    @property
    def expected(self) -> Any:
        """Its right value."""
        return self.working.values.at(self.quantity, self.row)

    def __str__(self) -> str:
        at = "" if self.row is None else f" at {self.working.place(self.row)}"
        return f"{self.quantity.name}{at}{'' if self.group is None else f' in {self.group}'}"


def cells_answered(workings: Mapping[Hashable, Working], answers: Answers) -> dict[Cell, Any]:
    """Each cell that was filled in, with what was put there."""
    if not isinstance(answers, Mapping | pd.DataFrame):
        raise DataError('Give the answers by name, as in {"at_risk": [14, 13]}, or as a DataFrame.')
    found: dict[Cell, Any] = {}
    for name, given in answers.items():
        if name == "group" and None not in workings:
            continue  # the column that .table adds in stacking the groups
        try:
            pairs = list(_pairs(workings, str(name), given))
        except ValueError as problem:
            raise DataError(str(problem)) from None
        found |= {cell: answer for cell, answer in pairs if not is_blank(answer)}
    return found


def _pairs(
    workings: Mapping[Hashable, Working], name: str, given: Any
) -> Iterator[tuple[Cell, Any]]:
    tops = {}
    rows = 0
    for group, working in workings.items():
        tops[group] = Cell(group, working, working.find(name), None, rows)
        rows += working.rows
    is_column = isinstance(next(iter(tops.values())).quantity, Column)

    if None in tops:
        yield from _in_group(tops[None], given) if is_column else [(tops[None], _one(name, given))]
    elif isinstance(given, Mapping):
        for group, own in given.items():
            if group not in tops:
                raise ValueError(f"Give {name!r} group by group. {unknown('group', group, tops)}")
            yield from (
                _in_group(tops[group], own) if is_column else [(tops[group], _one(name, own))]
            )
    else:
        cells = (
            [cell for top in tops.values() for cell in _below(top)]
            if is_column
            else [*tops.values()]
        )
        yield from _in_order(name, cells, given)


def _in_group(top: Cell, given: Any) -> Iterator[tuple[Cell, Any]]:
    if not isinstance(given, Mapping):
        yield from _in_order(top.quantity.name, _below(top), given)
        return
    cells = _below(top)
    for at, answer in given.items():
        rows = top.working.rows_at(at)
        if len(rows) != 1:
            problem = "several rows" if rows else "no row"
            raise ValueError(f"The sheet has {problem} at {at!r}. Give a list, from the top row.")
        yield cells[rows[0]], answer


def _below(top: Cell) -> list[Cell]:
    rows = range(top.working.rows)
    return [Cell(top.group, top.working, top.quantity, row, top.rows_above) for row in rows]


def _in_order(name: str, cells: list[Cell], given: Any) -> Iterator[tuple[Cell, Any]]:
    answers = _as_list(given)
    if not all(map(is_blank, answers[len(cells) :])):
        raise ValueError(
            f"There are {len(answers)} answers for {name!r}, but the sheet has only {len(cells)}. "
            "Look at which rows it has, and leave out the others."
        )
    return zip(cells, answers, strict=False)


def _one(name: str, given: Any) -> Any:
    answers = [answer for answer in _as_list(given) if not is_blank(answer)]
    if len(answers) > 1:
        raise ValueError(f"{name!r} is a single result, but has {len(answers)} answers. Give one.")
    return answers[0] if answers else None


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
