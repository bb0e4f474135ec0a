"""A sample: one time, and what ended it, for each subject."""

import textwrap
from collections.abc import Callable, Hashable, Iterable, Sized
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from survteach.arrays import Flags, Floats, paired
from survteach.data import splitting
from survteach.data.base import SurvivalData
from survteach.data.causes import only_cause
from survteach.data.conditions import rows_where
from survteach.data.counting import RiskSets, is_at, risk_sets, without_noise
from survteach.data.intervals import Intervals, group_into_intervals
from survteach.data.records import Records
from survteach.errors import DataError, in_python
from survteach.printing import counted
from survteach.reading.alignment import are_alike
from survteach.reading.cells import as_text
from survteach.reading.columns import ColumnOrValues, Source

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TIMES_SHOWN = 100


@dataclass(frozen=True, eq=False, repr=False)
class Sample(SurvivalData):
    """Subjects followed over time. Make one with `survteach.sample`.

    A sample never changes: each method returns a new one. ``sample["A"]`` is group A alone.

    Examples
    --------
    >>> sv.sample({"A": "6 6* 7", "B": "1 2"})
    A: 3 subjects, 2 events
        6  6+  7
    B: 2 subjects, 2 events
        1  2
    A + marks a censored time.
    """

    _records: Records  # `_grouping` too has an entry for each of these rows

    def __len__(self) -> int:
        return self._records.total_for_len()

    @property
    def time(self) -> Floats:
        """When each subject's follow-up ended."""
        return self._written_out._records.time

    @property
    def event(self) -> Flags:
        """For each subject, true if it ended with the event, and false if it was censored."""
        return self._written_out._records.event

    @property
    def entry(self) -> Floats | None:
        """When each subject came under observation; or None, if all did at time zero."""
        return None if self._records.entry is None else self._written_out._records.entry

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the data: ``time``, ``event``, any ``entry``, ``group`` and ``cause``, etc."""
        return self._written_out._source().frame

    @property
    def causes(self) -> list[Hashable]:
        """The names of the competing causes; empty if there is only one kind of event."""
        return [] if self._records.cause is None else list(self._records.cause.categories.tolist())

    def for_cause(self, label: Hashable) -> Self:
        """The same subjects, with every other cause censored. This is for cause-specific hazards.

        Parameters
        ----------
        label
            One of the `causes`.

        Examples
        --------
        >>> patients = sv.datasets.load("mgus")
        >>> int(patients.event.sum()), int(patients.for_cause("progression").event.sum())
        (975, 115)
        """
        records, about = only_cause(self._records, self._about, label)
        return replace(self, _records=records, _about=about)

    def pooled(self) -> Self:
        """The same subjects, without their groups.

        Examples
        --------
        >>> sv.datasets.load("leukaemia").pooled().groups
        []
        """
        return replace(self, _grouping=None)

    def by(self, column: ColumnOrValues) -> Self:
        """The same subjects, grouped another way.

        Parameters
        ----------
        column : str or list
            The name of a column, or of several; or a label for each subject.

        Examples
        --------
        >>> sv.datasets.load("brain_tumour").by("sex").groups
        ['F', 'M']
        """
        data = self._as_long_as(column)
        source, records = data._source(), data._records
        if isinstance(column, str) and column in records.covariates.columns:
            column = records.covariates[column].set_axis(source.frame.index)
        grouping = source.grouping(column)
        if self._about.has_group_column and data._grouping is not None:  # It must not be lost.
            own = records.covariates.assign(group=data._grouping)
            data = replace(data, _records=replace(records, covariates=own))
        about = replace(self._about, has_given_order=source.has_given_order, has_group_column=False)
        return replace(data, _grouping=grouping, _about=about.assuming(*source.assumptions))

    def where(self, condition: str | Iterable[bool] | Callable[[pd.DataFrame], Any]) -> Self:
        """The subjects who meet a condition.

        Parameters
        ----------
        condition : str, list of bool, or function
            Comparisons of the columns of `frame`, joined by ``and``, ``or`` and ``not``; or a
            true or false for each subject; or a function that makes those from `frame`.
            ``"age is not missing"`` leaves out those whose age is not known. R's, Stata's and
            pandas' spellings work too, such as ``&``, ``%in%``, ``inrange()`` and ``.isna()``.

        Examples
        --------
        >>> len(sv.datasets.load("brain_tumour").where("age < 50 and xrays in [0, 1, 2, 3]"))
        33
        """
        data = self._written_out if callable(condition) else self._as_long_as(condition)
        if isinstance(condition, str):
            condition = rows_where(condition, source := data._source())
            data = replace(data, _about=data._about.assuming(*source.assumptions))
        elif callable(condition):
            condition = condition(data.frame)
        if isinstance(condition, pd.Series) and len(condition) == data._length():
            condition = data._source().column(condition, "where")
        keep = np.asarray(condition)
        if keep.dtype != bool or keep.shape != (data._length(),):
            raise DataError(
                f"The condition must be true or false for each of {len(self)} subjects."
            )
        if not keep.any():
            raise DataError(
                f"No subject meets the condition.{in_python(' Look at .frame to see the values.')}"
            )
        return data._take(keep)

    def grouped(self, breaks: Iterable[float]) -> Intervals:
        """Count the subjects into intervals, for a life table.

        Parameters
        ----------
        breaks : list of float
            Where the intervals meet; the first starts at 0. A time on a break falls in the
            interval that starts there. Times from the last break on go in an open interval.

        Examples
        --------
        >>> sv.sample("1 2+ 5 7 12+").grouped([0, 5, 10])
         start  end  entering  events  censored
             0    5         5       1         1
             5   10         3       2         0
            10    ∞         1       0         1
        """
        records = self._records
        if records.entry is not None:
            self._source().refuse(
                records.entry > 0,
                records.entry,
                "A life table needs everyone to be followed from time zero, but some enter later",
                f"Use {in_python('kaplan_meier', 'Kaplan–Meier')}, which allows for delayed entry.",
            )
        cuts = splitting.read_breaks(breaks)
        time, cuts = np.split(without_noise(np.append(records.time, cuts)), [self._length()])
        return group_into_intervals(self, time, records.event, records.count, cuts)

    def split(self, breaks: Iterable[float]) -> Self:
        """Cut each subject's follow-up into a row for each band of time that it passes through.

        Parameters
        ----------
        breaks : list of float
            Where the bands meet. A band is start < t ≤ end, and the last is open. A new column,
            ``band``, says which each row is in.

        Examples
        --------
        >>> sv.sample("3+ 12").split([5, 10]).frame
           time  event  entry  band
        0   3.0      0    0.0   0–5
        1   5.0      0    0.0   0–5
        2  10.0      0    5.0  5–10
        3  12.0      1   10.0  10–∞
        """
        return splitting.into_bands(self, breaks)

    def switch_at(self, column: ColumnOrValues, name: str) -> Self:
        """Cut each subject's follow-up at a time of their own, such as that of an operation.

        Parameters
        ----------
        column : str or list
            When each subject switched, on the clock of their other times; empty if they never did.
        name : str
            What to call a new covariate, which is 0 up to and at that time, and 1 after it.

        Examples
        --------
        >>> patients = sv.datasets.load("stanford").switch_at("transplant_day", "transplanted")
        >>> patients.where("patient == 3").frame[["entry", "time", "event", "transplanted"]]
           entry  time  event  transplanted
        0    0.0   1.0      0             0
        1    1.0  16.0      1             1
        """
        return splitting.at_own_times(self._as_long_as(column), column, name)

    def landmark(self, time: float) -> Self:
        """Start the clock again at a later time, with those whose follow-up goes beyond it.

        Parameters
        ----------
        time : float
            The landmark. It becomes time zero.

        Examples
        --------
        >>> sv.sample("1 4 6+ 9").landmark(4).time
        array([2., 5.])
        """
        if not isinstance(time, Real) or not 0 <= float(time) < np.inf:
            raise DataError(f"The landmark must be a time of 0 or more, not {time!r}.")
        beyond = (self._records.time > time) & ~is_at(self._records.time, time)
        if not beyond.any():
            raise DataError(f"No one is followed beyond {time}. Choose an earlier landmark.")
        rest = self._take(beyond)
        left_out = counted(self._records.head_count() - rest._records.head_count(), "subject")
        records = rest._records
        entry = None if records.entry is None else np.maximum(records.entry - time, 0)
        return replace(
            rest,
            _records=replace(records, time=records.time - time, entry=entry),
            _about=replace(self._about, origin=self._about.origin + float(time)).assuming(
                f"Time is measured from a landmark at {self._about.duration(time)}, which leaves "
                f"out {left_out} whose follow-up had ended by then."
            ),
        )

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw each subject's follow-up as a line.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Examples
        --------
        >>> sv.sample("3 5+ 8").plot()
        Follow-up of 3 subjects...
        """
        from survteach.plots import follow_up  # here, so that Matplotlib loads only if needed

        return follow_up(self, ax=ax)

    @property
    def _written_out(self) -> Self:
        """The same, with a row for each subject. Work on this is right, but may be slow."""
        return self if self._records.count is None else self._with_rows_repeated

    @cached_property
    def _with_rows_repeated(self) -> Self:
        rows, names = self._records.subjects_in(np.arange(self._length()))
        records = replace(replace(self._records, count=None).take(rows), names=names)
        if records.person is not None:  # The second subject of one row is the second of the next.
            within = np.arange(len(rows)) - np.searchsorted(rows, rows)
            records = replace(records, person=paired(records.people, within, within.max() + 1))
        return replace(self, _records=records, _grouping=self._grouping_of(rows))

    def _as_long_as(self, given: Any) -> Self:
        """With counts, there may be a value for each row, or for each subject."""
        is_values = isinstance(given, Sized) and not isinstance(given, str)
        return self._written_out if is_values and len(given) == self._records.total() else self

    def _outcome(self) -> dict[str, Any]:
        """The first columns of its frame."""
        records = self._records
        return {"time": records.time, "event": records.event.astype(int), "entry": records.entry}

    def _source(self) -> Source:
        """The rows as a frame that can point at a row in the file, and knows its doubtful names."""
        records, clashes = self._records, {}
        own = self._outcome() | {"group": self._grouping, "cause": records.cause}
        columns: dict[Any, Any] = {name: each for name, each in own.items() if each is not None}
        for name, column in records.covariates.items():
            free_name = name
            while free_name in columns:
                free_name = f"{free_name}_given"
            if free_name != name and are_alike(column, pd.Series(columns[name])):
                continue
            if free_name != name:
                clashes[name] = (
                    f"{name!r} could be your own column of that name, or the sample's {name}. For "
                    f"your own, write {free_name}. For the other, name the column that it came "
                    "from, or rename yours."
                )
            columns[free_name] = column.array
        return Source(
            pd.DataFrame(columns, records.positions.view(), copy=True),
            file_rows=None if records.file_rows is None else records.file_rows[records.places],
            index=None if records.index is None else records.index[records.places],
            value_labels=self._about.value_labels,
            clashes=clashes,
        )

    def _risk_sets(self, at: Floats | None = None) -> RiskSets:
        records = self._records
        return risk_sets(records.ranks, records.event, records.entry, records.count, at)

    def _event_times(self) -> Floats:
        ranks = self._records.ranks
        return ranks.scale.compress(ranks.tally(self._records.event)[1] > 0)

    def _length(self) -> int:
        return len(self._records.time)

    def _take(self, keep: Flags) -> Self:
        data = self._as_long_as(keep)
        records = data._records if keep.all() else data._records.take(keep)
        return replace(data, _records=records, _grouping=data._grouping_of(keep))

    def _size(self) -> str:
        records = self._records
        rows = f" in {records.total():,} rows" * records.has_several_rows
        events = self._about.events(records.total(records.event))
        return f"{counted(records.head_count(), 'subject')}{rows}, {events}"

    def _body(self) -> str:
        parts = [part._listing(group) for group, part in self._split().items()]
        unit = f"Times are in {self.unit}. " if self.unit else ""
        mark = "a row with no event" if self._records.has_several_rows else "a censored time"
        return "\n".join([*parts, f"{unit}A + marks {mark}.", *self._causes_counted()])

    def _causes_counted(self) -> list[str]:
        records = self._records
        each = [f"{as_text(x)}, {records.total(records.ended_by(x)):,}" for x in self.causes]
        return [textwrap.fill(f"Events by cause: {'; '.join(each)}.", 88)] * bool(each)

    def _listing(self, group: Hashable) -> str:
        records = self._records
        rows, _ = records.subjects_in(records.in_time_order(most=_TIMES_SHOWN), _TIMES_SHOWN)
        times = "  ".join(records.written(row).replace(" to ", "→") for row in rows)
        more = "  …" if self._records.total() > _TIMES_SHOWN else ""
        lines = textwrap.indent(textwrap.fill(times + more, 84), "    ")
        return f"{'' if group is None else f'{group}: '}{self._size()}\n{lines}"
