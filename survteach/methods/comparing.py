"""What comparisons of groups have in common: each group's counts, side by side."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survteach.data.base import SurvivalData
from survteach.data.counting import RiskSets, spans
from survteach.data.grouped import Intervals
from survteach.data.risk_tables import Counts
from survteach.data.subjects import Sample
from survteach.errors import DataError, listed
from survteach.methods import counted
from survteach.methods.life_table import WITHDRAWALS, number_exposed
from survteach.methods.strata import Strata, stratum
from survteach.printing import exact, subscript
from survteach.worksheet.formulas import Column
from survteach.worksheet.values import BLOCK, Values
from survteach.worksheet.working import Describer, Working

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


def require_groups(data: SurvivalData, method: str, *, only_two: bool = False) -> None:
    """Refuse data that have no groups to compare, or too many."""
    groups = data.groups
    if len(groups) < 2:
        raise DataError(
            f"{method} compares groups, but these data have only one. Name the column of "
            'groups with group= or .by(), or give them as in sv.sample({"A": "1 2", "B": "3 4+"}).'
        )
    if only_two and len(groups) > 2:
        raise DataError(
            f"{method} compares two groups, but these data have {len(groups)}: {listed(groups)}. "
            f"Choose two, as in data.select({groups[0]!r}, {groups[1]!r})."
        )


def with_reference(data: counted.Data, reference: Hashable) -> counted.Data:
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
        return [stratum, counted.t] if self.strata else [counted.t]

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
        names = counted.headings(self.data)
        headings = {"time": names["time"], "d": f"{names['events']}, all", "n": "At risk, all"}
        for i, name in enumerate(self.data.groups, start=1):
            headings[f"d{i}"] = f"{names['events']}, {name}"
            headings[f"n{i}"] = f"At risk, {name}"
            headings[f"e{i}"] = f"Expected, {name}"
        return headings

    def _conventions(self) -> list[str]:
        lines = counted.counting_conventions(self.data)
        if isinstance(self.data, Intervals):
            how = "They are taken as given" if self.data._only_exposed else WITHDRAWALS["half"]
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
        risks = [part._risk_sets(data._event_times()) for part in data._split().values()]
    given: dict[str, ArrayLike] = {"time": risks[0].time}
    for i, risk in enumerate(risks, start=1):
        given |= {f"d{i}": risk.events, f"n{i}": risk.at_risk}
    sources = dict.fromkeys(given.keys() - {"time"}, counted.saying(counted.FROM_THE_TABLE))
    return GroupCounts(data, None, given, sources)


def _count_subjects(data: Sample, strata: Strata | None) -> GroupCounts:
    rows = spans(data._ranks, data.event, data.entry, strata.codes if strata else None)
    given: dict[str, ArrayLike] = {"time": rows.time}
    if strata:
        given |= {"stratum": strata.labels_of(rows.stratum), BLOCK: rows.stratum + 1}
    sources: dict[str, Describer] = {}
    codes = data._codes()
    for i in range(1, len(data.groups) + 1):
        member = codes == i - 1
        given |= {f"d{i}": rows.events(member), f"n{i}": rows.at_risk(member)}
        sources[f"n{i}"], sources[f"d{i}"] = counted.who_is_in_rows(data, rows, member)
    return GroupCounts(data, strata, given, sources)


def _risk_sets_in_intervals(data: Intervals) -> list[RiskSets]:
    parts = data._split()
    longest = max(parts.values(), key=lambda part: len(part._rows))._rows[["start", "end"]]
    times = np.unique(data._column("start")[data._column("events") > 0])
    risks = []
    for name, part in parts.items():
        own = part._rows[["start", "end"]]
        if (differs := (own != longest[: len(own)]).any(axis=1)).any():
            start, end = own[differs].iloc[0]
            raise DataError(
                f"Group {name!r} has an interval from {exact(start)} to {exact(end)}, which "
                "another group does not. Count all groups into the same intervals."
            )
        counts = Values({str(each): part._column(each) for each in part._rows}, len(own))
        position = np.searchsorted(part._column("start"), times)
        # The 0 is for times after this group's table has ended.
        exposed, events = (np.append(counts[x], 0) for x in (number_exposed("half"), counted.d))
        risks.append(RiskSets(times, exposed[position], events[position]))
    return risks
