"""Whether an answer is what some habit of rounding would give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survteach.worksheet.marking.habits import Habits
from survteach.worksheet.typed import within
from survteach.worksheet.values import Array

# Rounding that we are not shown may always explain a few units in the last place, and otherwise
# this share of the value:
_UNITS = 3
_REACH_OF_A_GUESS = 0.01  # if no habit gives the very number
_REACH_OF_A_HABIT = 0.05  # if one does
_REACH_OF_A_CAREFUL_HABIT = 0.2  # if one does, and keeps as many places as the answer has


@dataclass(frozen=True)
class Likeness:
    """Some answers, and what each habit reaches in their cells."""

    value: Array
    slack: Array
    is_exact: Array
    reached: Array
    habits: Habits

    def given_by_one_habit(self, *, ignores_slips: bool) -> Array:
        """The answers that are given by whichever habit gives most: people keep to one."""
        habits = self.habits
        share = np.where(self._is_careful(), _REACH_OF_A_CAREFUL_HABIT, _REACH_OF_A_HABIT)
        possible = habits.is_whole & self._within_reach(share, ignores_slips=ignores_slips)
        gives = possible & self._gives
        best = gives[:, ~self.is_exact].sum(axis=1).argmax()
        return np.asarray(np.where(self.is_exact, gives.any(axis=0), gives[best]))

    def is_given_with_care(self) -> Array:
        """The answers that some habit gives without rounding more roughly than they do."""
        return np.asarray((self._is_careful() & self._gives).any(axis=0))

    @cached_property
    def _gives(self) -> Array:
        return np.asarray(within(self.value, self.reached, self.slack))

    def as_careful(self, *, ignores_slips: bool) -> Array:
        """For each answer, the habits that keep at least as many places as it has."""
        is_near = self._within_reach(_REACH_OF_A_GUESS, ignores_slips=ignores_slips)
        return np.asarray(self._is_careful() & is_near)

    def in_range(self, chosen: Array) -> Array:
        """The answers that lie among those of the chosen habits."""
        low, high = self._extremes(chosen)
        is_between = within(self.value, np.clip(self.value, low, high), self.slack)
        is_one = (chosen & self._gives).any(axis=0)
        return np.asarray(is_one | (is_between & np.isfinite(self.value) & ~self.is_exact))

    def _is_careful(self) -> Array:
        habits, unit = self.habits, 2.0001 * self.slack
        has_places = 10.0**-habits.places <= np.maximum(unit, 1e-6)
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
