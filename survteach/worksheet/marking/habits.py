"""The ways in which people round as they go."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from survteach.worksheet.values import Array

NEVER = 99  # as a number of places or figures: nothing is rounded
ALWAYS = -1  # as a pattern of bits: all are set


@dataclass(frozen=True)
class Habit:
    """One way of working a sheet by hand."""

    # Which columns are copied on as written down, not kept in full on the calculator: a bit each.
    copies: int = 0
    places: int = NEVER  # to which the cells that we are not shown are rounded
    figures: int = NEVER
    rounds_within: bool = False  # whether quotients and roots inside a formula are rounded too
    rounds_halves_to_even: bool = False  # as Python does; by hand they go up
    uses_tables: bool = True  # 1.96, for 1.959964
    ignores_slips: bool = False  # goes on from the right value, whatever was written down
    # A wrong cell may stand for anything that rounds to it, so its two extremes are tried.
    leans: int = 0
    leans_back: int = 0  # a bit for each column that leans the other way


IDEAL = Habit(uses_tables=False, ignores_slips=True)

_PLAIN = [Habit(uses_tables=False), Habit(ALWAYS, uses_tables=False), Habit(), Habit(ALWAYS)]
_PRECISIONS = [*(Habit(places=k) for k in (6, 5, 4, 3, 2)), *(Habit(figures=k) for k in (4, 3))]
_ROUNDING = [
    replace(each, copies=copies, rounds_within=within)
    for each in _PRECISIONS
    for copies in (ALWAYS, 0)
    for within in (False, True)
]
_BY_PYTHON = [replace(each, copies=ALWAYS, rounds_halves_to_even=True) for each in _PRECISIONS]
_PATTERNS = [0x5555, 0x3333, 0x0F0F]  # Between them, they part any two columns that are near.
_MIXED = [Habit(copies) for pattern in _PATTERNS for copies in (pattern, ~pattern)]
_LEANING = [
    *(Habit(leans=way, leans_back=back) for way in (1, -1) for back in (0, *_PATTERNS)),
    *(replace(each, leans=way) for way in (1, -1) for each in _PRECISIONS[:5]),
]


class Habits:
    """Several habits side by side. Each field is an array, with a row for each habit."""

    def __init__(self, habits: Sequence[Habit]) -> None:
        habits = [IDEAL, *habits, *(replace(each, ignores_slips=True) for each in habits)]

        def column(field: str) -> Array:
            return np.array([[getattr(each, field)] for each in habits])

        self.count = len(habits)
        self.places, self.figures = column("places"), column("figures")
        self.rounds = (self.places != NEVER) | (self.figures != NEVER)
        self.rounds_within, self.uses_tables = column("rounds_within"), column("uses_tables")
        self.ignores_slips, self.leans = column("ignores_slips"), column("leans")
        self._nudge = np.where(column("rounds_halves_to_even"), 1, 1 + 1e-11)
        self._copies, self._leans_back = column("copies"), column("leans_back")
        # Only these are whole ways of working. The rest mark out what lies between them.
        self.is_whole = (self.leans == 0) & np.isin(self._copies, (0, ALWAYS))

    def copies(self, column: int) -> Array:
        """Which habits copy on the column with this number."""
        return np.asarray(self._copies >> column % 16 & 1, dtype=bool)

    def lean(self, column: int) -> Array:
        """Which way each habit leans in the column with this number: 1, 0 or −1."""
        return np.asarray(self.leans * np.where(self._leans_back >> column % 16 & 1, -1, 1))

    def rounded(self, values: Any) -> Array:
        """The values as each habit would round them."""
        size = np.floor(np.log10(abs(values) + 1e-30))
        scale = 10.0 ** np.minimum(self.places, self.figures - 1 - size)
        rounded = np.rint(values * scale * self._nudge) / scale
        return np.asarray(np.where(self.rounds & np.isfinite(values), rounded, values))


BY_HAND = Habits([*_PLAIN, *_ROUNDING, *_BY_PYTHON, *_MIXED, *_LEANING])
BY_MACHINE = Habits(_PLAIN)  # for a table too long to have been worked by hand
