"""What comparisons of groups have in common: each group's counts, side by side."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survteach.data.base import SurvivalData
from survteach.data.counting import RiskSets
from survteach.data.internal import (
    column_of,
    event_times_of,
    group_codes,
    has_only_exposed,
    one_of_each,
    risk_sets_of,
    rows_of,
    spans_of,
    split_by_group,
)
from survteach.data.intervals import Intervals
from survteach.data.risk_tables import Counts
from survteach.data.subjects import Sample
from survteach.errors import DataError
from survteach.methods.common import risk_columns
from survteach.methods.common.people import joined_within
from survteach.methods.common.strata import Strata, stratum
from survteach.methods.curves.life_table import WITHDRAWALS, exposed
from survteach.printing import exact, subscript
from survteach.worksheet.formulas import Column
from survteach.worksheet.values import BLOCK, Values
from survteach.worksheet.working import Describer, Working

NO_VARIANCE = "V is 0: nothing could vary."
ONE_LEFT = "With one subject left, the table could not have been otherwise."

group = Column("group", "group", "group", exact=True)


def events_in(number: int) -> Column:
    """The column d₁, d₂, …."""
    symbol = f"d{subscript(number)}"
    return Column(f"d{number}", symbol, f"events in group {number}", exact=True, total=True)


def at_risk_in(number: int) -> Column:
    """The column n₁, n₂, …."""
    symbol = f"n{subscript(number)}"
    meaning = f"number at risk in group {number}"
    return Column(f"n{number}", symbol, meaning, exact=True, goes_down_by=(f"d{number}",))


def with_reference(data: risk_columns.Data, reference: Hashable) -> risk_columns.Data:
    """The data with this group, if one is named, as group 1."""
    if reference is None:
        return data
    return data.select(reference, *(name for name in data.groups if name != reference))


def which_group_is_which(data: SurvivalData) -> str:
    """'Group 1: 6-MP. Group 2: control.'."""
    return " ".join(f"Group {i}: {name}." for i, name in enumerate(data.groups, start=1))


def labels(data: SurvivalData) -> Any:
    """The `group` column of a table with a row for each group."""
    return np.array(data.groups or ["all"], dtype=object)


@dataclass(frozen=True)
class GroupCounts:
    """Each group's numbers at risk and events at every event time, ready for a sheet."""

    data: Sample | Intervals | Counts
    strata: Strata | None
    given: dict[str, ArrayLike]
    sources: dict[str, Describer]

    @property
    def first_columns(self) -> list[Column]:
        """The columns that say which row this is."""
        return [stratum, risk_columns.t] if self.strata else [risk_columns.t]

    def working(self, *, given: dict[str, Any], conventions: list[str], **rest: Any) -> Working:
        """A working that starts from these counts, and from anything else that is given."""
        return Working(
            data=self.data,
            given=self.given | given,
            sources=self.sources,
            headings=self._headings(),
            subtitle=which_group_is_which(self.data),
            conventions=[*self._conventions(), *conventions],
            key_name="time",
            **rest,
        )

    def _headings(self) -> dict[str, str]:
        names = risk_columns.headings(self.data)
        headings = {"d": f"{names['events']}, all", "n": "At risk, all"}
        for i, name in enumerate(self.data.groups, start=1):
            headings[f"d{i}"] = f"{names['events']}, {name}"
            headings[f"n{i}"] = f"At risk, {name}"
            headings[f"e{i}"] = f"Expected, {name}"
        return headings

    def _conventions(self) -> list[str]:
        lines = risk_columns.counting_conventions(self.data)
        if isinstance(self.data, Intervals):
            how = "They are taken as given" if has_only_exposed(self.data) else WITHDRAWALS["half"]
            exposure = "Each t starts an interval, and the numbers at risk are those exposed."
            lines.insert(0, f"{exposure} {how}.")
        return [*lines, self.strata.convention] if self.strata else lines


def group_counts(data: Sample | Intervals | Counts, strata: Strata | None = None) -> GroupCounts:
    """Count each group at every time when any of them has an event."""
    if isinstance(data, Sample):
        return _count_subjects(data, strata)
    if isinstance(data, Intervals):
        risks = _risk_sets_in_intervals(data)
    else:
        risks = [risk_sets_of(part, event_times_of(data)) for part in split_by_group(data).values()]
    given: dict[str, ArrayLike] = {"time": risks[0].time}
    for i, risk in enumerate(risks, start=1):
        given |= {f"d{i}": risk.events, f"n{i}": risk.at_risk}
    sources = dict.fromkeys(
        given.keys() - {"time"}, risk_columns.saying(risk_columns.FROM_THE_TABLE)
    )
    return GroupCounts(data, None, given, sources)


def _count_subjects(data: Sample, strata: Strata | None) -> GroupCounts:
    data, kept = joined_within(data, strata.codes if strata else None)
    strata = replace(strata, codes=strata.codes[kept]) if strata else None
    rows = spans_of(data, strata.codes if strata else None)
    given: dict[str, ArrayLike] = {"time": rows.time}
    if strata:
        given |= {"stratum": strata.labels_of(rows.stratum), BLOCK: rows.stratum + 1}
    sources: dict[str, Describer] = {}
    codes = group_codes(one_of_each(data))
    for i, risk in enumerate(rows.by_group(codes, len(data.groups)), start=1):
        given |= {f"d{i}": risk.events, f"n{i}": risk.at_risk}
        sources[f"n{i}"], sources[f"d{i}"] = risk_columns.who_is_in_rows(data, rows, codes == i - 1)
    return GroupCounts(data, strata, given, sources)


def _risk_sets_in_intervals(data: Intervals) -> list[RiskSets]:
    parts = split_by_group(data)
    longest = rows_of(max(parts.values(), key=lambda part: len(rows_of(part))))[["start", "end"]]
    times = np.unique(column_of(data, "start")[column_of(data, "events") > 0])
    risks = []
    for name, part in parts.items():
        own = rows_of(part)[["start", "end"]]
        if (differs := (own != longest[: len(own)]).any(axis=1)).any():
            start, end = own[differs].iloc[0]
            raise DataError(
                f"Group {name!r} has an interval from {exact(start)} to {exact(end)}, which "
                "another group does not. Count all groups into the same intervals."
            )
        counts = Values({str(each): column_of(part, each) for each in rows_of(part)}, len(own))
        position = np.searchsorted(column_of(part, "start"), times)
        # The 0 is for times after this group's table has ended.
        at_risk, events = (np.append(counts[x], 0) for x in (exposed, risk_columns.d))
        risks.append(RiskSets(times, at_risk[position], events[position]))
    return risks
