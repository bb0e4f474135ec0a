"""The rows of a sample, as they were given. One row may stand for many subjects."""

import sys
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from survteach.arrays import Array, Flags, Floats, Positions
from survteach.data.censoring_marks import with_mark
from survteach.data.counting import NOISE, Ranks, rank
from survteach.printing import exact
from survteach.reading.size_limits import MOST_WRITTEN_OUT, check_size


@dataclass(frozen=True, eq=False)
class Records:
    """Follow-up, covariates and names by row; and where in the user's table each row was."""

    time: Floats
    event: Flags
    entry: Floats | None
    count: Floats | None  # whole numbers from 1; None if each row is one subject
    covariates: pd.DataFrame
    names: Array
    are_numbered: bool  # If so, a row's name is the number of the first of its subjects.
    places: Positions  # in the user's table, to which the next two belong
    index: pd.Index | None
    file_rows: Positions | None
    person: Array | None = None  # the same for one person's rows; None if each has one row
    cause: "pd.Categorical | None" = None  # missing where the row does not end in an event

    def __post_init__(self) -> None:
        for array in (self.time, self.event, self.entry):
            if array is not None:
                array.flags.writeable = False

    @cached_property
    def ranks(self) -> Ranks:
        """The times, sorted once and for all."""
        return rank(self.time)

    @cached_property
    def positions(self) -> pd.Index:
        """The index of every frame of these rows, by which a column of one is known again."""
        return pd.RangeIndex(len(self.time))

    @cached_property
    def people(self) -> Positions:
        """Each row's person, numbered from 0 in order of appearance."""
        return np.arange(len(self.time)) if self.person is None else pd.factorize(self.person)[0]

    @cached_property
    def has_several_rows(self) -> bool:
        """Whether anyone has."""
        return self.person is not None and bool(self.people.max() + 1 < len(self.time))

    @cached_property
    def successive(self) -> tuple[Positions, Positions]:
        """Each row that the same person has another after, and that next row."""
        order = np.lexsort((self.time, self.people))
        is_same = self.people[order[:-1]] == self.people[order[1:]]
        return order[:-1][is_same], order[1:][is_same]

    @cached_property
    def carries_on(self) -> Flags:
        """Which rows end just where the same person's next one begins."""
        goes_on = np.zeros(len(self.time), dtype=bool)
        if self.has_several_rows and self.entry is not None:
            earlier, later = self.successive
            goes_on[earlier] = self.time[earlier] == self.entry[later]
        return goes_on

    def ended_by(self, cause: Hashable) -> Flags:
        """Which rows end in an event of this cause, spelt as the data spell it."""
        assert self.cause is not None
        code = self.cause.categories.tolist().index(cause)
        return np.asarray((self.cause.codes == code) & self.event)

    def head_count(self) -> int:
        """How many people there are, whatever their numbers of rows."""
        return self.total(~is_repeat(self.people) if self.has_several_rows else None)

    def keeping_events(self, chosen: Flags) -> "Records":
        """The same, with any event outside the chosen rows censored."""
        cause = self.cause
        if cause is not None:
            cause = pd.Categorical.from_codes(np.where(chosen, cause.codes, -1), dtype=cause.dtype)
        return replace(self, event=self.event & chosen, cause=cause)

    def without_noise(self) -> "Records":
        """The same, with times that differ only by floating-point noise made equal."""
        ranks = rank(self.time, NOISE)
        tidy = self if ranks.tidied is None else replace(self, time=ranks.tidied)
        vars(tidy)["ranks"] = ranks  # so that the times need not be sorted a second time
        return tidy

    def total(self, chosen: Flags | None = None) -> int:
        """How many rows there would be, if they were written out; or how many of those chosen."""
        if self.count is None:
            return len(self.time) if chosen is None else int(np.count_nonzero(chosen))
        return int(self.count.sum() if chosen is None else self.count @ chosen)

    def take(self, rows: Flags | Positions) -> "Records":
        """The chosen rows."""
        count = None if self.count is None else self.count[rows]
        return replace(
            self,
            time=self.time[rows],
            event=self.event[rows],
            entry=None if self.entry is None else self.entry[rows],
            count=None if count is None or (count == 1).all() else count,
            covariates=self.covariates.iloc[rows].reset_index(drop=True),
            names=self.names[rows],
            places=self.places[rows],
            person=None if self.person is None else self.person[rows],
            cause=None if self.cause is None else self.cause[rows],
        )

    def total_for_len(self) -> int:
        """The same, if `len` can return it. In a browser that stops at about two billion."""
        check_size(self.total(), sys.maxsize, "subjects", "Do this outside a browser.")
        return self.total()

    def subjects_in(self, rows: Positions, most: int | None = None) -> tuple[Positions, Array]:
        """The row and the name of each subject in these rows, or of the first so many."""
        rows = rows[:most]
        if self.count is None:
            return rows, self.names[rows]
        if most is None:
            remedy = "This needs a row for each of them. Use a method with a row for each time."
            check_size(self.total(), MOST_WRITTEN_OUT, "subjects", remedy)
        counts = self.count[rows].clip(max=most or np.inf).astype(np.intp)
        each = np.repeat(rows, counts)[:most]
        if not self.are_numbered:
            return each, self.names[each]
        within = np.arange(len(each)) - np.repeat(np.cumsum(counts) - counts, counts)[:most]
        return each, self.names[each] + within

    def in_time_order(self, chosen: Flags | None = None, most: int | None = None) -> Positions:
        """The rows, or the first so many: earliest first, and events before censorings."""
        rows = np.arange(len(self.time)) if chosen is None else np.flatnonzero(chosen)
        if most is not None and len(rows) > most:  # Find the earliest without sorting them all.
            rows = rows[self.time[rows] <= np.partition(self.time[rows], most)[most]]
        entry = np.zeros(len(rows)) if self.entry is None else self.entry[rows]
        return rows[np.lexsort((entry, ~self.event[rows], self.time[rows]))][:most]

    def written(self, row: int) -> str:
        """A row's follow-up: '6+', or '2 to 6+' with delayed entry."""
        start = "" if self.entry is None else f"{exact(self.entry[row])} to "
        return start + with_mark(self.time[row], self.event[row])


def is_repeat(names: Array) -> Flags:
    """Which names have come before. A missing one never has."""
    return np.asarray(pd.Series(names).duplicated() & pd.notna(names))
