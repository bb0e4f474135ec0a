"""Taking columns out of a user's table, and refusing the values that cannot be right."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from survteach.data.base import Flags, Floats
from survteach.errors import DataError, listed, unknown
from survteach.printing import exact

ColumnOrValues = Hashable | Iterable[Any]

_ROWS_NAMED = 8


@dataclass(frozen=True)
class Source:
    """A user's table, which knows how to point at its own rows."""

    frame: pd.DataFrame
    has_index: bool = True  # False for text and arrays, whose rows have only a position

    def __post_init__(self) -> None:
        if not isinstance(self.frame, pd.DataFrame):
            raise DataError(f"Expected a pandas DataFrame, not {type(self.frame).__name__}.")
        if len(self.frame) == 0:
            raise DataError("There are no data. Give at least one row.")
        names = self.frame.columns
        if names.has_duplicates:
            twice = names[names.duplicated()][0]
            raise DataError(f"Two columns are called {twice!r}. Rename one of them.")

    def column(self, given: ColumnOrValues, role: str) -> "pd.Series[Any]":
        """The column that ``role=given`` means: by its name, or as a value for each row."""
        if isinstance(given, str) or not isinstance(given, Iterable):
            if given not in self.frame.columns:
                raise DataError(f"{role}=: {unknown('column', given, self.frame.columns)}")
            column: pd.Series[Any] = self.frame[given]
            return column
        values = as_series(given, role)
        if len(values) != len(self.frame):
            raise DataError(
                f"{role}= has {len(values)} values for {len(self.frame)} rows. Give one per row."
            )
        return values

    def row(self, position: int) -> str:
        """How to find a row: counting from 1, and by its index if it has one."""
        index = f" (index {self.frame.index[position]})" if self.has_index else ""
        return f"row {position + 1}{index}"

    def refuse(self, bad: Any, values: Any, problem: str, remedy: str) -> None:
        """Raise `DataError` if any row is bad, naming each such row and its value."""
        positions = np.flatnonzero(bad)
        if len(positions) == 0:
            return
        shown = np.asarray(values, dtype=object)[positions[:_ROWS_NAMED]]
        rows = [
            f"{self.row(int(i))} has {_quoted(v)}" for i, v in zip(positions, shown, strict=False)
        ]
        if len(positions) > _ROWS_NAMED:
            rows.append(f"so on for {len(positions) - _ROWS_NAMED:,} more")
        raise DataError(f"{problem}: {listed(rows)}. {remedy}")

    def numbers(self, values: "pd.Series[Any]", noun: str, *, blanks: bool = False) -> Floats:
        """The values as numbers, none negative; NaN for a blank, where blanks are allowed."""
        if values.dtype.kind in "mMbc":
            raise DataError(
                f"{noun} must be a number, but {self.row(0)} has {_quoted(values.iloc[0])}. "
                "Give a column of plain numbers."
            )
        blank = is_blank(values)
        plain = values if values.dtype.kind in "iuf" else values.astype(object)
        numbers = pd.to_numeric(plain, errors="coerce").to_numpy(float, na_value=np.nan, copy=True)
        if not blanks:
            self.refuse(blank, values, f"{noun} is missing", "Fill it in, or remove the row.")
        unreadable = ~blank & ~np.isfinite(numbers)
        self.refuse(unreadable, values, f"{noun} must be a number", "Write it like 12 or 6.5.")
        self.refuse(numbers < 0, numbers, f"{noun} cannot be negative", "Correct the value.")
        return numbers

    def grouping(self, given: ColumnOrValues | None) -> "pd.Categorical | None":
        """The group of each row. Categories keep their order; other labels are sorted."""
        if given is None:
            return None
        labels = self.column(given, "group")
        self.refuse(
            is_blank(labels), labels, "A group is missing", "Fill it in, or remove the row."
        )
        if isinstance(labels.dtype, pd.CategoricalDtype):
            return pd.Categorical(labels).copy().remove_unused_categories()
        distinct = labels.drop_duplicates().tolist()
        order = sorted(distinct, key=lambda label: (isinstance(label, str), label))
        return pd.Categorical(labels, categories=order)


def as_series(values: Any, role: str) -> "pd.Series[Any]":
    """A list, array or Series as a Series."""
    if isinstance(values, str | set | dict) or not isinstance(values, Iterable):
        raise DataError(f"{role}= needs a list of values, or a DataFrame with such a column.")
    if getattr(values, "ndim", 1) != 1:
        raise DataError(f"{role}= needs a single column of values, not a table.")
    series: pd.Series[Any] = pd.Series(values if hasattr(values, "dtype") else list(values))
    return series


def is_blank(values: "pd.Series[Any]") -> Flags:
    """Which values are missing, or are text with nothing in it."""
    blank = values.isna().to_numpy(dtype=bool)
    if values.dtype.kind == "O":
        empty = [v for v in values.dropna().unique() if isinstance(v, str) and not v.strip()]
        return blank | values.isin(empty).to_numpy(dtype=bool)
    return blank


def _quoted(value: Any) -> str:
    if isinstance(value, str):
        return repr(value)
    if pd.isna(value):
        return "nothing"
    return exact(value).replace("−", "-") if isinstance(value, float) else str(value)
