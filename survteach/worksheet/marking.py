"""Judging each answer right or wrong."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from survteach.errors import DataError
from survteach.worksheet.answers import Answers, Cell, cells_answered
from survteach.worksheet.typed import Typed, readings
from survteach.worksheet.working import Working

TOO_COARSE = "That is too roughly rounded to tell. Give more decimal places."


@dataclass(frozen=True)
class Mark:
    """The verdict on one cell."""

    cell: Cell
    answer: Any
    verdict: str
    comment: str = ""


def mark(workings: Mapping[Hashable, Working], answers: Answers) -> list[Mark]:
    """Mark the answers, in the order in which the cells are worked out by hand."""
    answered = cells_answered(workings, answers)
    groups = list(workings)

    def order(cell: Cell) -> tuple[int, int, int]:
        row = cell.working.rows if cell.row is None else cell.row
        return (
            groups.index(cell.group),
            row,
            list(cell.working.quantities).index(cell.quantity.name),
        )

    return [_mark(cell, answered[cell]) for cell in sorted(answered, key=order)]


def _mark(cell: Cell, answer: Any) -> Mark:
    if not isinstance(cell.expected, float):
        is_same = str(answer).strip() == str(cell.expected)
        return Mark(cell, answer, "correct" if is_same else "wrong")
    return Mark(cell, answer, *judge(read(answer, str(cell)), cell.expected, cell.quantity.exact))


def read(answer: Any, where: str) -> list[Typed]:
    """The readings of an answer, or an error that says where the unreadable one is."""
    if found := readings(answer):
        return found
    raise DataError(
        f"The answer for {where}, {answer!r}, cannot be read. Write a number such as 0.857, "
        '"6/7" or "85.7%"; "undefined" where there is no value; or None to leave it blank.'
    )


def judge(typed: list[Typed], expected: float, is_count: bool = False) -> tuple[str, str]:
    """The verdict on an answer, and a comment if it needs one."""
    close = [each for each in typed if each.rounds_from(expected)]
    if is_count and expected % 1 == 0:
        close = [each for each in close if each.value == expected]
    if any(each.is_fine_enough(expected) for each in close):
        return "correct", ""
    return "wrong", TOO_COARSE if close else ""
