"""Subjects who were seen only at visits, so that each event is known to lie between two times."""

import textwrap
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
import pandas as pd

from survteach.arrays import Flags, Floats, Positions
from survteach.data.base import SurvivalData
from survteach.data.censoring_marks import with_mark
from survteach.data.records import Records
from survteach.data.subjects import Sample
from survteach.errors import listed
from survteach.printing import exact
from survteach.reading.columns import ColumnOrValues

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SHOWN = 100


def in_brackets(lower: float, upper: float) -> str:
    """'(4, 11]'; or '6' for an exact time, and '6+' if no event was seen."""
    if lower < upper < np.inf:
        return f"({exact(lower)}, {exact(upper)}]"
    return with_mark(lower, upper < np.inf)


@dataclass(frozen=True, eq=False)
class Visits(Records):
    """Rows whose `time` is the lower limit, and whose `event` says that there is an upper one."""

    upper: Floats = field(kw_only=True)

    def take(self, rows: Flags | Positions) -> "Visits":
        """The chosen rows."""
        return replace(cast(Visits, super().take(rows)), upper=self.upper[rows])


@dataclass(frozen=True, eq=False, repr=False)
class _Subjects(Sample):
    """Lends a sample's ways with groups, conditions, counts and covariates."""

    _records: Visits

    def _outcome(self) -> dict[str, Any]:
        return {"lower": self._records.time, "upper": self._records.upper}


@dataclass(frozen=True, eq=False, repr=False)
class IntervalCensored(SurvivalData):
    """Subjects whose events fell between visits. Make one with `survteach.interval_censored`.

    It never changes: each method returns a new one. ``data["A"]`` is group A alone.

    Examples
    --------
    >>> sv.interval_censored(lower=[0, 4, 6, 9], upper=[5, 11, 6, None])
    4 subjects, 3 events
        (0, 5]  (4, 11]  6  9+
    (a, b] is after a, and by b. A + marks a censored time.
    """

    _records: Visits

    def __len__(self) -> int:
        return self._records.total_for_len()

    @property
    def lower(self) -> Floats:
        """When each subject was last seen without the event; or its time, if that is known."""
        return self._subjects.time

    @property
    def upper(self) -> Floats:
        """When each subject was first seen with the event; infinity, if they never were."""
        return self._subjects._written_out._records.upper.copy()

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the data: ``lower``, ``upper``, any ``group``, and the rest."""
        return self._subjects.frame

    def pooled(self) -> Self:
        """The same subjects, without their groups.

        Examples
        --------
        >>> sv.datasets.load("cosmesis").pooled().groups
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
        >>> sv.datasets.load("cosmesis").pooled().by("treatment").groups
        ['radiotherapy', 'radiotherapy and chemotherapy']
        """
        return self._of(self._subjects.by(column))

    def where(self, condition: str | Iterable[bool] | Callable[[pd.DataFrame], Any]) -> Self:
        """The subjects who meet a condition.

        Parameters
        ----------
        condition : str, list of bool, or function
            As in `Sample.where`.

        Examples
        --------
        >>> len(sv.datasets.load("cosmesis").where("lower == 0"))
        5
        """
        return self._of(self._subjects.where(condition))

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw each subject's follow-up as a line, with a bar where the event may have been.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Examples
        --------
        >>> sv.interval_censored(lower=[0, 4, 9], upper=[5, 11, None]).plot()
        Follow-up of 3 subjects...
        """
        from survteach.plots.visits import between_visits  # so that Matplotlib loads only if needed

        return between_visits(self, ax=ax)

    @cached_property
    def _subjects(self) -> _Subjects:
        return _Subjects(self._grouping, self._about, self._records)

    def _of(self, subjects: _Subjects) -> Self:
        return type(self)(subjects._grouping, subjects._about, subjects._records)

    def _length(self) -> int:
        return len(self._records.time)

    def _take(self, keep: Flags) -> Self:
        return self._of(self._subjects._take(keep))

    def _body(self) -> str:
        parts = [part._listing(group) for group, part in self._split().items()]
        unit = f"Times are in {self.unit}. " if self.unit else ""
        return "\n".join([*parts, f"{unit}(a, b] is after a, and by b. A + marks a censored time."])

    def _listing(self, group: Hashable) -> str:
        records = self._records
        rows, _ = records.subjects_in(np.lexsort((records.upper, records.time)), _SHOWN)
        each = (in_brackets(records.time[i], records.upper[i]).replace(" ", "_") for i in rows)
        more = "  …" * (records.total() > _SHOWN)
        lines = textwrap.fill("  ".join(each) + more, 84).replace("_", " ")
        size = self._subjects._size()
        return f"{'' if group is None else f'{group}: '}{size}\n{textwrap.indent(lines, '    ')}"


def subjects_of(data: Sample | IntervalCensored) -> Sample:
    """The subjects, for their covariates, groups, counts and names. Take times from `limits_of`."""
    return data if isinstance(data, Sample) else data._subjects


def limits_of(data: Sample | IntervalCensored) -> tuple[Floats, Floats]:
    """Each record's lower and upper limit: equal for an exact time, and to ∞ for a censored one."""
    records = data._records
    if isinstance(records, Visits):
        return records.time, records.upper
    return records.time, np.where(records.event, records.time, np.inf)


def with_dates(data: IntervalCensored, share: float) -> Sample:
    """An ordinary sample, with each event put this share of the way through its interval."""
    rows = data._records
    time = rows.time + share * np.where(rows.event, rows.upper - rows.time, 0)
    plain = {each.name: getattr(rows, each.name) for each in fields(Records)}
    return Sample(data._grouping, data._about, replace(Records(**plain), time=time).without_noise())


def kinds_in_words(data: Sample | IntervalCensored) -> str:
    """'9 subjects, 6 events. Times: 6 interval-censored and 3 right-censored'."""
    (lower, upper), total = limits_of(data), data._records.total
    is_between = (lower < upper) & (upper < np.inf)
    kinds = {
        "exact": lower == upper,
        "left-censored": is_between & (lower == 0),
        "interval-censored": is_between & (lower > 0),
        "right-censored": upper == np.inf,
    }
    parts = (f"{total(chosen):,} {kind}" for kind, chosen in kinds.items() if chosen.any())
    return f"{subjects_of(data)._size()}. Times: {listed(parts)}"
