"""Labels, such as the names of groups, of which one may be typed in several ways."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from survteach.arrays import Flags
from survteach.errors import DataError, in_python, listed
from survteach.reading.cells import distinct, folded, is_missing, quoted, trimmed
from survteach.reading.numerals import Readings
from survteach.reading.size_limits import MOST_GROUPS

# 007 is a code and not the number 7, and a float would lose the last digits of a long code.
_CODE = re.compile(r"0\d+|\d{16,}")
_FEW = 12
_BESIDE_NORTH_AMERICA = {"EU", "EUR", "EMEA", "APAC", "LATAM", "SA", "AF", "AS", "OC"}


@dataclass(frozen=True)
class Labels:
    """A column, as each row's place in a list of its different cells."""

    places: NDArray[np.intp]
    cells: list[Any]
    name: Hashable
    categories: pd.CategoricalDtype | None  # if the user has said what the labels are
    lost_na: bool = False  # whether NA was among them, and has been taken as missing

    @classmethod
    def of(cls, values: "pd.Series[Any]") -> "Labels":
        """The labels in a column."""
        if isinstance(values.dtype, pd.CategoricalDtype):
            cells = [*values.cat.categories.tolist(), None]
            return cls(
                np.asarray(values.cat.codes, dtype=np.intp), cells, values.name, values.dtype
            )
        if isinstance(values.dtype, np.dtype) and values.dtype.kind == "i":
            numbers = values.to_numpy()
            if 0 <= numbers.min() <= (last := numbers.max()) <= _FEW:  # Each is its own place.
                places = numbers.astype(np.intp, copy=False)
                return cls(places, [*range(int(last) + 1), None], values.name, None)
        return cls(*distinct(values), values.name, None)

    @property
    def missing(self) -> Flags:
        """Which rows have no label."""
        if not any(isinstance(cell, str) for cell in self.cells):
            return self.places < 0
        return np.array([is_missing(c, could_be_label=True) for c in self.cells])[self.places]

    @cached_property
    def sizes(self) -> NDArray[np.intp]:
        """How many rows have each cell."""
        if len(self.cells) <= 5:  # A few comparisons are quicker than a tally.
            each = [*range(len(self.cells) - 1), -1]
            return np.array([np.count_nonzero(self.places == place) for place in each])
        return np.roll(np.bincount(self.places + 1, minlength=len(self.cells)), -1)

    def without_na(self) -> "Labels":
        """The labels with NA as a missing one, unless the others are regions of the world."""
        if self.categories is not None or "NA" not in self.cells:
            return self
        if _BESIDE_NORTH_AMERICA.intersection(self.cells):
            return self
        return replace(self, cells=["" if x == "NA" else x for x in self.cells], lost_na=True)

    def take(self, keep: Flags) -> "Labels":
        """The labels of the chosen rows."""
        return self if keep.all() else replace(self, places=self.places[keep])

    def merged(self) -> tuple[pd.Categorical, list[str]]:
        """The labels with one spelling for each, and a sentence for each that had several."""
        sizes = self.sizes
        used = [
            int(i)
            for i in np.flatnonzero(sizes)
            if not is_missing(self.cells[i], could_be_label=True)
        ]
        is_given = self.categories is not None
        cells = [self.cells[i] for i in used]
        tidy = [trimmed(cell) if isinstance(cell, str) else cell for cell in cells]
        tidy = tidy if is_given else _as_numbers(tidy)
        spellings: dict[Any, dict[int, Any]] = defaultdict(dict)
        for i, label in zip(used, tidy, strict=True):
            # Categories may differ in case on purpose, as the genotypes Aa and aa do.
            key = folded(label) if isinstance(label, str) and not is_given else label
            spellings[key][i] = label

        members, remarks = {}, []
        for alike in spellings.values():
            uses: Counter[Any] = Counter()
            for i, label in alike.items():
                uses[label] += int(sizes[i])
            label = min((-count, str(label), label) for label, count in uses.items())[-1]
            members[label] = list(alike)
            if len(alike) > 1 and isinstance(label, str):
                ways = listed(sorted(quoted(self.cells[i]) for i in alike))
                where = "" if self.name is None else f" in {self.name!r}"
                remarks.append(f"{ways}{where} are taken to be the same: {label!r}.")
        order = list(members) if is_given else sorted(members, key=_sort_key)
        codes = np.full(len(self.cells), -1, dtype=np.min_scalar_type(-len(order) - 1))
        for code, label in enumerate(order):
            codes[members[label]] = code
        is_ordered = self.categories is not None and bool(self.categories.ordered)
        kinds = pd.CategoricalDtype(pd.Index(order, tupleize_cols=False), is_ordered)
        labels = pd.Categorical.from_codes(codes.take(self.places), dtype=kinds, validate=False)
        return labels, sorted(remarks)


def is_code(cell: object) -> bool:
    """Whether a cell is all digits and yet is better kept as text."""
    return isinstance(cell, str) and _CODE.fullmatch(cell.strip()) is not None


def _as_numbers(labels: list[Any]) -> list[Any]:
    """Numbers, if all the labels plainly are, so that 10 comes after 9 and 1.0 is 1."""
    if not any(isinstance(label, str) for label in labels) or any(map(is_code, labels)):
        return labels
    readings = Readings(labels)
    numbers = readings.preferring(".")
    if np.isnan(numbers).any() or readings.doubtful.any():
        return labels
    return list(numbers.tolist() if (numbers % 1).any() else map(int, numbers))


def _sort_key(label: Any) -> tuple[int, Any]:
    if isinstance(label, Real):
        return 0, label
    # Capitals do not count, so that the way a label is typed cannot change which group is first.
    return (2, label.casefold()) if isinstance(label, str) else (1, str(label))


def taken_as_labels(labels: pd.Categorical, what: str) -> list[str]:
    """A sentence for each label that might have meant a missing value, as - can."""
    names = labels.categories.tolist()
    doubtful = [] if "+" in names else [name for name in names if is_missing(name)]
    return [f"{name!r} is taken as {what}, not as missing." for name in doubtful]


def check_groups(labels: Labels) -> tuple[pd.Categorical, list[str]]:
    """The labels as groups, unless they are too many or look like measurements."""
    # Before any work is done on each label, allow for several spellings of every one.
    kinds = int(np.count_nonzero(labels.sizes))
    if kinds <= 10 * MOST_GROUPS:
        groups, remarks = labels.merged()
        kinds = len(groups.categories)
        if kinds <= MOST_GROUPS and (labels.categories is not None or not _is_measured(groups)):
            return groups, remarks + taken_as_labels(groups, "a group")
    column = "The group column" if labels.name is None else f"The group column {labels.name!r}"
    way_out = (
        f"The limit is {MOST_GROUPS} groups."
        if kinds > MOST_GROUPS
        else "If they really are groups, give them "
        f"names{in_python(', or make the column categorical')}."
    )
    raise DataError(
        f"{column} has {kinds:,} different values, so it looks like a continuous measurement or an "
        "identifier. Cut it into a few bands, or use it as a covariate in "
        f"{in_python('sv.cox', 'a Cox model')}. {way_out}"
    )


def _is_measured(groups: pd.Categorical) -> bool:
    values = groups.categories
    if values.dtype.kind not in "iuf":
        return False
    if len(values) <= 5:
        return False
    alone = int(np.count_nonzero(np.bincount(groups.codes) == 1))
    if len(values) <= _FEW:
        return alone == len(groups)
    if any(not math.isfinite(value) or value % 1 for value in values):
        return True
    are_numbered = values[0] in (0, 1) and values[-1] <= len(values)
    return alone > len(values) * (0.75 if are_numbered else 0.25)
