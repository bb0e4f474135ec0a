"""How well one version of a sheet explains each of a person's answers."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from statistics import median_low

import numpy as np

from survteach.worksheet.answers import Entry, Workings
from survteach.worksheet.formulas import Column, InRow, Quantity, Result
from survteach.worksheet.marking.habits import BY_HAND, BY_MACHINE, Habits
from survteach.worksheet.marking.placing import Lines
from survteach.worksheet.marking.retracing import Retracing, Written
from survteach.worksheet.marking.versions import Version
from survteach.worksheet.typed import FULL, Typed, half_unit, readings, within
from survteach.worksheet.values import Array
from survteach.worksheet.working import Working

_MOST_ROWS_BY_HAND = 500
# Rounding that we are not shown may always explain a few units in the last place, and otherwise
# this share of the value:
_UNITS = 3
_REACH_OF_A_GUESS = 0.01  # if no habit gives the very number
_REACH_OF_A_HABIT = 0.05  # if one does
_REACH_OF_A_CAREFUL_HABIT = 0.2  # if one does, and keeps as many places as the answer has
_DOUBT_OF_A_GUESS = 0.25


class Fit(Enum):
    """How an answer is explained."""

    RIGHT = "correct"
    ROUNDED = "rounding"
    CARRIED = "carried"
    NOT_AT_ALL = "wrong"


@dataclass(frozen=True)
class Finding:
    """What a trial makes of one answer."""

    fit: Fit
    doubt: float  # 0 if the very number is explained, and 1 if nothing like it is
    meant: Sequence[float] = ()  # what the person's other answers lead to, with care in rounding


_UNEXPLAINED = Finding(Fit.NOT_AT_ALL, 1)


class Script:
    """A person's answers, read as numbers."""

    def __init__(self, entries: Sequence[Entry], workings: Workings) -> None:
        self.entries, self.lines = entries, Lines(entries, workings)
        places = self.lines.places(workings)
        self.typed: dict[Entry, Typed] = {}
        for entry in entries:
            group, row = places.get(entry.line, (next(iter(workings)), None))
            values = workings[group].values[entry.quantity]
            if values.dtype.kind == "f" and (found := readings(entry.answer)):
                right = float(values[row] if values.ndim and row is not None else values.sum())
                self.typed[entry] = min(found, key=lambda each: abs(each.value - right))
        self._restore_zeros()

    def _restore_zeros(self) -> None:
        """Python and spreadsheets drop the zeros of 0.7500, but its neighbours give them away.

        That is never held against a right answer. It only stops a wrong one passing as rounding.
        """
        places: dict[str | None, list[int]] = {}
        for entry, typed in self.typed.items():
            if typed.value % 1 > 0 and not entry.quantity.exact:
                for name in (entry.quantity.name, None):
                    places.setdefault(name, []).append(typed.places)
        usual = {name: median_low(each) for name, each in places.items()}
        self.slack: dict[Entry, float] = {}
        for entry, typed in self.typed.items():
            is_short = not isinstance(entry.answer, str) and not entry.quantity.exact
            own = usual.get(entry.quantity.name, usual.get(None, 0) if typed.value == 0 else 0)
            if typed.value == 0 and not entry.quantity.exact and own < FULL:
                typed = self.typed[entry] = replace(typed, places=max(own, typed.places))
            self.slack[entry] = min(typed.slack, half_unit(own)) if is_short else typed.slack


class Trial:
    """A person's answers set against one version of the sheet."""

    def __init__(self, script: Script, version: Version) -> None:
        self.version = version
        self.places = script.lines.places(version.workings)
        self.findings = dict.fromkeys(script.entries, _UNEXPLAINED)
        by_group: dict[Hashable, dict[Entry, int]] = {}
        for entry in script.entries:
            if entry.line in self.places and entry.quantity.name in version:
                group, row = self.places[entry.line]
                working = version.workings[group]
                if entry in script.typed:
                    by_group.setdefault(group, {})[entry] = row or 0
                elif str(entry.answer).strip() == str(working.values.at(entry.quantity, row)):
                    self.findings[entry] = Finding(Fit.RIGHT, 0)
        for group, rows in by_group.items():
            self.findings |= _findings(script, version.workings[group], version.formulas, rows)

    @cached_property
    def doubt(self) -> float:
        """Roughly, how many answers are not explained."""
        return sum(each.doubt for each in self.findings.values())

    @cached_property
    def unexplained(self) -> set[Entry]:
        """The answers that are wrong, in this version."""
        return {entry for entry, each in self.findings.items() if each.fit is Fit.NOT_AT_ALL}


def _findings(
    script: Script, working: Working, formulas: Mapping[str, Quantity], rows: Mapping[Entry, int]
) -> dict[Entry, Finding]:
    columns = _by_column(working, formulas, rows)
    written = {name: _written(script, working, name, own) for name, own in columns.items()}
    habits = BY_HAND if working.rows <= _MOST_ROWS_BY_HAND else BY_MACHINE
    retracing = Retracing(working, formulas, written, habits)

    # From here on, arrays have a column for each answer.
    entries = [entry for own in columns.values() for entry in own.values()]
    reached = np.hstack(
        [retracing.reached(working.quantities[x])[:, list(own)] for x, own in columns.items()]
    )
    value, leeway, slack, is_exact = np.array(
        [(script.typed[x].value, script.typed[x].slack, script.slack[x], x.quantity.exact)
         for x in entries]
    ).T  # fmt: skip
    is_right = within(value, reached[0], leeway)
    with np.errstate(all="ignore"):
        answers = _Answers(value, slack, is_exact == 1, reached, habits)
        is_careful = answers.as_careful(ignores_slips=False)
        is_usual = answers.given_by_one_habit()
        is_rounded = answers.in_range(answers.as_careful(ignores_slips=True))
        follows = is_right | is_usual | is_rounded | answers.in_range(is_careful)
    is_rounded |= follows.all()  # Where nothing is wrong, nothing can be carried.
    fits = np.select([is_right, ~follows, is_rounded], [0, 3, 1], 2)
    doubts = np.select([is_right | is_usual, follows], [0, _DOUBT_OF_A_GUESS], 1)
    kinds, meant = list(Fit), np.where(is_careful & habits.is_whole, reached, np.nan).T
    return {
        entry: Finding(kinds[fit], doubt, own)
        for entry, fit, doubt, own in zip(entries, fits, doubts.tolist(), meant, strict=True)
    }


def _by_column(
    working: Working, formulas: Mapping[str, Quantity], rows: Mapping[Entry, int]
) -> dict[str, dict[int, Entry]]:
    """The answers by name and row. A second name for a cell counts as the cell itself."""
    taken = {(entry.quantity.name, row) for entry, row in rows.items()}
    columns: dict[str, dict[int, Entry]] = {}
    for entry, row in rows.items():
        name = entry.quantity.name
        quantity = formulas.get(name) or working.quantities[name]
        if isinstance(quantity, Result) and not quantity.unless and name not in formulas:
            match quantity.formula:
                case Result(other) if (other, 0) not in taken:
                    name = other
                case InRow(column, index) if (column.name, index) not in taken:
                    name, row = column.name, index
            taken.add((name, row))
        columns.setdefault(name, {})[row] = entry
    return columns


def _written(script: Script, working: Working, name: str, entries: Mapping[int, Entry]) -> Written:
    size = working.rows if isinstance(working.quantities[name], Column) else 1
    written = Written(np.zeros(size, dtype=bool), np.zeros(size), np.zeros(size))
    rows = list(entries)
    written.is_filled[rows] = True
    written.value[rows] = [script.typed[each].value for each in entries.values()]
    written.slack[rows] = [script.slack[each] for each in entries.values()]
    return written


@dataclass(frozen=True)
class _Answers:
    """Some answers, and what each habit reaches in their cells."""

    value: Array
    slack: Array
    is_exact: Array
    reached: Array
    habits: Habits

    def given_by_one_habit(self) -> Array:
        """The answers that are given by whichever habit gives most: people keep to one."""
        habits = self.habits
        share = np.where(self._is_careful(), _REACH_OF_A_CAREFUL_HABIT, _REACH_OF_A_HABIT)
        possible = habits.is_whole & self._within_reach(share, ignores_slips=False)
        gives = possible & within(self.value, self.reached, self.slack)
        return np.asarray(gives[gives.sum(axis=1).argmax()])

    def as_careful(self, *, ignores_slips: bool) -> Array:
        """For each answer, the habits that keep at least as many places as it has."""
        is_near = self._within_reach(_REACH_OF_A_GUESS, ignores_slips=ignores_slips)
        return np.asarray(self._is_careful() & is_near)

    def in_range(self, chosen: Array) -> Array:
        """The answers that lie among those of the chosen habits."""
        low, high = self._extremes(chosen)
        is_between = within(self.value, np.clip(self.value, low, high), self.slack)
        is_one = (chosen & within(self.value, self.reached, self.slack)).any(axis=0)
        return np.asarray(is_one | (is_between & np.isfinite(self.value) & ~self.is_exact))

    def _is_careful(self) -> Array:
        habits, unit = self.habits, 2.0001 * self.slack
        has_places = 10.0**-habits.places <= np.maximum(unit, 1e-5)
        return np.asarray(has_places & (abs(self.value) * 10.0**-habits.figures <= unit))

    def _within_reach(self, share: Array | float, *, ignores_slips: bool) -> Array:
        """Which habits stay near enough to what is reached with no unseen rounding."""
        habits = self.habits
        family = habits.ignores_slips == ignores_slips
        low, high = self._extremes(family & ~habits.rounds)
        reach = np.maximum(share * abs(self.value), _UNITS * 2 * self.slack)
        is_near = (low - reach <= self.reached) & (self.reached <= high + reach) & ~self.is_exact
        return np.asarray(family & (is_near | ~habits.rounds))

    def _extremes(self, chosen: Array) -> tuple[Array, Array]:
        values = np.where(chosen, self.reached, np.nan)
        return np.fmin.reduce(values), np.fmax.reduce(values)
