"""Taking columns out of a user's table, and refusing the values that cannot be right."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from survteach.arrays import Flags, Floats
from survteach.errors import DataError, check_option, listed, setting, unknown
from survteach.printing import counted
from survteach.reading.alignment import in_order
from survteach.reading.cells import as_text, distinct, is_missing, name_key, quoted
from survteach.reading.files import Origin
from survteach.reading.grid import Table, ValueLabels
from survteach.reading.labels import Labels, check_groups
from survteach.reading.numerals import OTHER_MARK, Readings

ColumnOrValues = Hashable | Iterable[Any]
AnyTable = pd.DataFrame | Mapping[Any, Any] | Table | Origin

_ROWS_NAMED = 20
FILL_IN = "Fill it in, or remove the row."


@dataclass(frozen=True)
class _Fault:
    rows: Flags
    message: str
    can_drop: bool  # False where the fault may lie in the coding, and not in those rows


@dataclass(eq=False)
class Source:
    """A user's table, which knows how to point at its own rows."""

    frame: pd.DataFrame
    has_index: bool = True  # False for text and arrays, whose rows have only a position
    table: Table | None = None  # where in a file the rows came from
    decimal: str | None = None
    file_rows: NDArray[np.int64] | None = None  # each row's number, once the file itself is gone
    index: pd.Index | None = None  # of the user's own DataFrame, if `frame` no longer has it
    value_labels: ValueLabels = field(default_factory=dict)
    clashes: Mapping[Hashable, str] = field(default_factory=dict)  # doubtful names, and why
    na_is_label: bool = False
    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    shown: set[Hashable] = field(default_factory=set)  # columns whose spellings have been told
    has_given_order: bool = False  # whether the groups' order is the user's, and not ours
    _faults: list[_Fault] | None = None

    def __post_init__(self) -> None:
        if len(self.frame) == 0:
            raise DataError("There are no data. Give at least one row.")
        names = self.frame.columns
        if names.has_duplicates:
            twice = names[names.duplicated()][0]
            raise DataError(f"Two columns are called {twice!r}. Rename one of them.")
        if self.decimal is not None:
            check_option("decimal", self.decimal, OTHER_MARK)

    def remarks(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """What was assumed in reading the table; and notes on how it was read."""
        table = self.table or Table(self.frame, [])
        notes = tuple(dict.fromkeys([*table.notes, *self.notes]))
        return tuple(dict.fromkeys([*table.cautions, *self.assumptions])), notes

    def name(self, given: Any, role: str) -> Hashable:
        """The column's name as the table spells it, give or take case, spaces and brackets."""
        names = [*self.frame.columns, *filter(None, self.frame.index.names)]
        alike = [name for name in names if name == given]
        alike = alike[:1] or [name for name in names if name_key(name) == name_key(given)]
        alike = alike or [
            name for name in names if name_key(name).startswith(f"{name_key(given)}(")
        ]
        if len(alike) > 1:
            raise DataError(
                f"{setting(role, given)} fits {listed(map(repr, alike))}. Name one of them."
            )
        if not alike:
            raise DataError(f"{setting(role)}: {unknown('column', given, self.frame.columns)}")
        if alike[0] in self.clashes:
            raise DataError(self.clashes[alike[0]])
        return alike[0]

    def names_in(self, given: Any, role: str) -> list[Hashable]:
        """The columns in a list of names; none, if it is a list of values or no list at all."""
        if not isinstance(given, list | tuple) or not all(isinstance(x, str) for x in given):
            return []
        known = [name_key(name).partition("(")[0] for name in self.frame.columns]
        found = [name_key(x).partition("(")[0] in known for x in given[: len(known) + 1]]
        is_values = len(given) == len(self.frame) and not (
            all(found) and len(set(given)) == len(given)
        )
        if is_values or not any(found):
            return []
        names = [self.name(each, role) for each in given]
        if len(set(names)) < len(names):
            raise DataError(f"{setting(role)} names a column twice. Name each once.")
        return names

    def column(self, given: ColumnOrValues, role: str) -> "pd.Series[Any]":
        """The column that ``role=given`` means: by its name, or as a value for each row."""
        if isinstance(given, str) or not isinstance(given, Iterable):
            name: Any = self.name(given, role)
            if name in self.frame.columns:
                return as_series(self.frame[name], role)
            return as_series(self.frame.index.get_level_values(name), role)
        values = as_series(given, role)
        if len(values) != len(self.frame):
            raise DataError(
                f"{setting(role)} has {len(values)} values for {len(self.frame)} rows. Give one "
                "per row."
            )
        if not isinstance(given, pd.Series) or given.index.is_(self.frame.index):
            return values
        indexes = [self.frame.index] * self.has_index
        return in_order(
            values, [*[self.index] * (self.index is not None), *indexes], self.frame, role
        )

    def crossed(self, given: ColumnOrValues, role: str) -> "pd.Series[Any]":
        """As `column`; but for several names, a label for each way in which their values meet."""
        names = self.names_in(given, role)
        if len(names) < 2:
            return self.column(names[0] if names else given, role)
        parts = [self.labels(name, role).merged() for name in names]
        self.assumptions += [remark for _, remarks in parts for remark in remarks]
        met, codes = np.unique([x.codes for x, _ in parts], axis=1, return_inverse=True)
        words = [
            x.categories.take(own).map(as_text) for (x, _), own in zip(parts, met, strict=True)
        ]
        labels = np.array([", ".join(each) for each in zip(*words, strict=True)], dtype=object)
        if len(set(labels)) < len(labels):
            raise DataError(
                f"The labels in {listed(map(repr, names))} run together. Remove commas."
            )
        return pd.Series(pd.Categorical.from_codes(codes.ravel(), pd.Index(labels)))

    def at_rows(self, rows: Any, without: Iterable[Hashable]) -> "Source":
        """Some rows, which may be repeated but keep their numbers, of the other columns."""
        frame = self.frame.drop(columns=list(without)).iloc[rows].reset_index(drop=True)
        table = self.table and replace(self.table, rows=np.take(self.table.rows, rows).tolist())
        return replace(
            self, frame=frame, has_index=False, table=table, file_rows=rows + 1, index=None
        )

    def row(self, position: int) -> str:
        """How to find a row: by its number in the file, or counting from 1 and by its index."""
        if self.table is not None:
            return f"row {self.table.rows[position]}"
        if self.file_rows is not None:
            return f"row {self.file_rows[position]}"
        index = f" (index {self.frame.index[position]})" if self.has_index else ""
        return f"row {position + 1}{index}"

    def refuse(
        self, bad: Any, values: Any, problem: str, remedy: str, *, can_drop: bool = True
    ) -> None:
        """Raise `DataError` if any row is bad, naming each such row and its value."""
        positions = np.flatnonzero(bad)
        if len(positions) == 0:
            return
        shown = pd.Series(values).iloc[positions[:_ROWS_NAMED]].tolist()
        each = (
            f"{self.row(int(i))} has {quoted(v)}" for i, v in zip(positions, shown, strict=False)
        )
        rows = list(dict.fromkeys(each))  # One row of the file may have become several.
        if len(positions) > _ROWS_NAMED:
            rows.append(f"so on for {len(positions) - _ROWS_NAMED:,} more")
        message = f"{problem}: {listed(rows, most=len(rows))}. {remedy}"
        if self._faults is None:
            raise DataError(message)
        self._faults.append(_Fault(np.asarray(bad, dtype=bool), message, can_drop))

    @contextmanager
    def faults_together(self, drop: bool | None = None) -> Iterator[Flags]:
        """Hold back what is refused, so that one error lists it all.

        With `drop`, the bad rows are instead unticked in the array that this gives.
        """
        faults: list[_Fault] = []
        keep = np.ones(len(self.frame), dtype=bool)
        self._faults = faults
        try:
            yield keep
        finally:
            self._faults = None
        if not faults:
            return
        keep &= ~np.any([fault.rows for fault in faults], axis=0)
        can_drop = keep.any() and all(fault.can_drop for fault in faults)
        if not (drop and can_drop):
            lines = [fault.message for fault in faults]
            if can_drop and drop is not None and (self.has_index or self.table is not None):
                lines.append(f"To go on without such rows, say {setting('drop_bad_rows', True)}.")
            raise DataError("\n".join(lines))
        left_out = np.flatnonzero(~keep)
        rows = [self.row(int(i)) for i in left_out[:8]] + ["others"] * (len(left_out) > 8)
        self.assumptions.append(
            f"Left out on request, for a missing or impossible value: "
            f"{counted(len(left_out), 'row')} of {len(keep):,} ({listed(rows)})."
        )

    def numbers(
        self, values: "pd.Series[Any]", noun: str, *, blanks: bool = False, step: float = 0
    ) -> Floats:
        """The values as numbers, none negative; NaN for a blank, where blanks are allowed.

        Counts should give their `step`, which shows that 2,711 is not a fraction.
        """
        if values.dtype.kind in "mMbc":
            raise DataError(
                f"{noun} must be a number, but {self.row(0)} has {quoted(values.iloc[0])}. "
                "Give a column of plain numbers."
            )
        if values.dtype.kind in "iuf":
            numbers = as_floats(values)
            if 0 <= numbers.min(initial=0) <= numbers.max(initial=0) < np.inf:  # All is well.
                return numbers
            blank = np.isnan(numbers)
        else:
            places, cells = distinct(values)
            numbers = self.read_numbers(Readings(cells), values.name, step)[places]
            blank = np.isnan(numbers)
            blank[blank] = is_blank(values[blank], could_be_label=False)
        if not blanks:
            self.refuse(blank, values, f"{noun} is missing", FILL_IN)
        unreadable = ~blank & ~np.isfinite(numbers)
        like = f"Write it like 12 or 6{self.decimal or '.'}5."
        self.refuse(unreadable, values, f"{noun} must be a number", like)
        numbers[unreadable] = np.nan
        self.refuse(numbers < 0, numbers, f"{noun} cannot be negative", "Correct the value.")
        return numbers

    def counts(self, given: ColumnOrValues, role: str, *, blanks: bool = False) -> Floats:
        """A column of whole numbers, or several added up. The number exposed may have a half."""
        noun = {"events": "The number of events", "count": "A count"}.get(
            role, f"The number {role}"
        )
        noun, step = noun.replace("_", " "), 0.5 if role == "exposed" else 1
        columns = []
        parts: list[Any] = self.names_in(given, role)
        for each in parts or [given]:
            numbers = self.numbers(self.column(each, role), noun, blanks=blanks, step=step)
            is_part = (numbers % 1 > 0) & (role != "exposed")
            self.refuse(is_part, numbers, f"{noun} must be whole", "Give counts of subjects.")
            columns.append(numbers)
        return np.where(np.isnan(columns).all(axis=0), np.nan, np.nansum(columns, axis=0))

    def read_numbers(self, readings: Readings, name: Hashable, step: float = 0) -> Floats:
        """The numbers in some cells, once it is settled whether 1,234 is more than a thousand."""
        if self.decimal is not None:
            return readings.by_mark[self.decimal]
        if not readings.doubtful.any():
            return readings.preferring(".")
        proven = readings.proven_marks
        if len(proven) == 1:
            return readings.preferring(*proven)
        if step and (mark := readings.mark_for_counts(step)):
            return readings.preferring(mark)

        # Where nothing in the column decides, its look and the file's habits must agree.
        i = int(readings.doubtful.argmax())
        example = f"{quoted(readings.cells[i])}{'' if name is None else f' in {name!r}'}"
        is_continental = self.table is not None and self.table.separator == ";"
        habits = self._marks_elsewhere or {"," if is_continental else "."}
        mark = readings.likelier_mark()
        if proven or mark is None or habits != {mark}:
            point, comma = (quoted(float(readings.by_mark[m][i])) for m in ".,")
            raise DataError(
                f"{example} could be {point} or {comma}. Say {setting('decimal', '.')} for the "
                f"first, or {setting('decimal', ',')} for the second."
            )
        if len(readings.plain) or mark == ",":
            self.assumptions.append(
                f"{example} is read as {quoted(float(readings.by_mark[mark][i]))}; if that is "
                f"wrong, say {setting('decimal', OTHER_MARK[mark])}."
            )
        return readings.preferring(mark)

    @cached_property
    def _marks_elsewhere(self) -> set[str]:
        marks: set[str] = set()
        for _, column in self.frame.head(1000).items():
            cells = [cell for cell in distinct(column)[1] if not is_missing(cell)]
            readings = Readings([c.rstrip("+*") for c in cells if isinstance(c, str)])
            if np.isfinite(readings.preferring(".")).all():
                marks |= readings.proven_marks
        return marks

    def labels(self, given: ColumnOrValues, role: str = "group") -> Labels:
        """A label for each row, none of them missing. There may be any number of kinds."""
        values = self.crossed(given, role)
        labels = self.minding_na(Labels.of(values))
        remedy = f"{FILL_IN} {if_na_is_a_label()}" if labels.lost_na else FILL_IN
        self.refuse(labels.missing, values, f"A {role} is missing", remedy)
        return labels

    def minding_na(self, labels: Labels) -> Labels:
        """In a file, NA is how R writes a missing label. In a DataFrame, it was put there."""
        return labels if self.table is None or self.na_is_label else labels.without_na()

    def grouping(self, given: ColumnOrValues | Labels | None) -> "pd.Categorical | None":
        """The group of each row. Categories keep their order; other labels are sorted."""
        if given is None:
            return None
        labels = given if isinstance(given, Labels) else self.labels(given)
        groups, remarks = check_groups(labels)
        self.assumptions += remarks
        self.shown.add(labels.name)
        self.has_given_order = labels.categories is not None
        return groups


def if_na_is_a_label() -> str:
    """The remedy where NA was taken as missing."""
    return f"If NA is a label, say {setting('na_is_label', True)}."


def source_of(
    data: AnyTable,
    wanted: Iterable[Any],
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Source:
    """Any kind of table as a source. The names among `wanted` help to find it in a file."""
    if isinstance(data, pd.DataFrame):
        return Source(data, decimal=decimal)
    if isinstance(data, Mapping):
        return Source(_table_of_columns(data), decimal=decimal)
    if not isinstance(data, Table):
        from survteach.reading.tables import read_table  # Only a file need wait for it.

        each = (x if isinstance(x, list | tuple) and len(x) < 999 else [x] for x in wanted)
        names = [name for names in each for name in names if isinstance(name, str)]
        data = read_table(data, columns=names, sheet=sheet, encoding=encoding)
    return Source(data.frame, False, data, decimal, value_labels=data.value_labels)


def _table_of_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    series = {name: as_series(values, str(name)) for name, values in columns.items()}
    if len({len(column) for column in series.values()}) > 1:
        lengths = listed(f"{name!r} has {len(column)}" for name, column in series.items())
        raise DataError(f"The columns differ in length: {lengths}. Give one value per row.")
    indexes = [values.index for values in columns.values() if isinstance(values, pd.Series)][:1]
    for name in (name for name, values in columns.items() if isinstance(values, pd.Series)):
        in_order(series[name], indexes, pd.DataFrame(), str(name))
    frame = pd.DataFrame({name: column.reset_index(drop=True) for name, column in series.items()})
    return frame.set_axis(indexes[0]) if indexes else frame


def as_series(values: Any, role: str) -> "pd.Series[Any]":
    """A list, array or Series as a Series."""
    if isinstance(values, str | bytes | set | dict) or not isinstance(values, Iterable):
        raise DataError(
            f"{setting(role)} needs a list of values, or a DataFrame with such a column."
        )
    if getattr(values, "ndim", 1) != 1:
        raise DataError(f"{setting(role)} needs a single column of values, not a table.")
    if isinstance(values, pd.Series):
        return values
    cells = values if hasattr(values, "dtype") else list(values)
    series: pd.Series[Any] = pd.Series(cells, copy=False)
    return series


def as_floats(values: "pd.Series[Any]") -> Floats:
    """A copy of a column of numbers, with NaN for a missing one."""
    return values.to_numpy(float, na_value=np.nan, copy=True)


def is_blank(values: "pd.Series[Any]", *, could_be_label: bool = True) -> Flags:
    """Which values are missing, or are text that says so."""
    if values.dtype.kind != "O":
        return values.isna().to_numpy(dtype=bool)
    places, cells = distinct(values)
    return np.array([is_missing(cell, could_be_label=could_be_label) for cell in cells])[places]
