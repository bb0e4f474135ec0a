"""What comparisons of groups have in common: counts side by side, and a P-value."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from survteach.data.base import SurvivalData
from survteach.data.counting import RiskSets
from survteach.data.grouped import Intervals
from survteach.data.risk_tables import Counts
from survteach.data.subjects import Sample
from survteach.errors import DataError, listed
from survteach.methods import counted
from survteach.methods.life_table import WITHDRAWALS, number_exposed
from survteach.printing import exact, rounded, subscript
from survteach.worksheet.formulas import Column, Result, chi2_tail
from survteach.worksheet.values import Values
from survteach.worksheet.working import Describer, Working


def events_in(group: int) -> Column:
    """The column d₁, d₂, …."""
    symbol = f"d{subscript(group)}"
    return Column(f"d{group}", symbol, f"events in group {group}", exact=True, total=True)


def at_risk_in(group: int) -> Column:
    """The column n₁, n₂, …."""
    symbol = f"n{subscript(group)}"
    return Column(f"n{group}", symbol, f"number at risk in group {group}", exact=True)


d1, n1, d2, n2 = events_in(1), at_risk_in(1), events_in(2), at_risk_in(2)
d = Column("d", "d", "events in both groups", d1 + d2, exact=True, total=True)
n = Column("n", "n", "number at risk in both groups", n1 + n2, exact=True)


def p_value_of(chi2: Result, df: Result) -> Result:
    """The P-value that goes with a chi-squared statistic."""
    return Result("p_value", "P", "P-value", chi2_tail(df, chi2), printer=print_p_value)


def print_p_value(p_value: float) -> str:
    """A P-value, which is never 0 however small it is."""
    return rounded(p_value) if p_value >= 1e-300 else "under 10⁻³⁰⁰"


def how_often(p_value: float) -> str:
    """A P-value as a number of studies."""
    if p_value < 1e-6:
        return "in fewer than one study in a million"
    if p_value < 0.01:
        return f"in about one study in {round(float(f'{1 / p_value:.2g}')):,}"
    return f"in about {exact(round(100 * p_value))} of every 100 studies"


def require_two_groups(data: SurvivalData, method: str) -> None:
    """Refuse data that are not in exactly two groups."""
    groups = data.groups
    if len(groups) < 2:
        raise DataError(
            f"{method} compares two groups, but these data have only one. Name the column of "
            'groups with group= or .by(), or give them as in sv.sample({"A": "1 2", "B": "3 4+"}).'
        )
    if len(groups) > 2:
        raise DataError(
            f"{method} compares two groups, but these data have {len(groups)}: {listed(groups)}. "
            f"Choose two, as in data.select({groups[0]!r}, {groups[1]!r})."
        )


def which_group_is_which(data: SurvivalData) -> str:
    """'Group 1: 6-MP. Group 2: control.'."""
    return " ".join(f"Group {i}: {group}." for i, group in enumerate(data.groups, start=1))


def conventions(data: SurvivalData) -> list[str]:
    """How the groups' risk sets were counted."""
    lines = counted.counting_conventions(data)
    if not isinstance(data, Intervals):
        return lines
    exposure = "They are taken as given" if data._only_exposed else WITHDRAWALS["half"]
    return [
        f"Each t starts an interval, and the numbers at risk are those exposed. {exposure}.",
        *lines,
    ]


def from_group_counts(
    data: Sample | Intervals | Counts, extra: Mapping[str, ArrayLike]
) -> Callable[..., Working]:
    """`Working`, with each group's numbers at risk and events at every event time filled in."""
    parts = list(data._split().values())
    risks = _risk_sets(data)
    times = risks[0].time
    names = counted.headings(data)
    given: dict[str, ArrayLike] = {"time": times, **extra}
    headings = {"time": names["time"], "d": f"{names['events']}, all", "n": "At risk, all"}
    sources: dict[str, Describer] = {}
    for i, (group, part, risk) in enumerate(zip(data.groups, parts, risks, strict=True), start=1):
        given |= {f"d{i}": risk.events, f"n{i}": risk.at_risk}
        headings |= {
            f"d{i}": f"{names['events']}, {group}",
            f"n{i}": f"At risk, {group}",
            f"e{i}": f"Expected, {group}",
        }
        sources |= {
            f"d{i}": counted.who_left(part, times),
            f"n{i}": counted.who_is_at_risk(part, times),
        }
    return partial(
        Working,
        data=data,
        given=given,
        headings=headings,
        sources=sources,
        subtitle=which_group_is_which(data),
    )


def _risk_sets(data: Sample | Intervals | Counts) -> list[RiskSets]:
    if isinstance(data, Intervals):
        return _risk_sets_in_intervals(data)
    times = data._event_times()
    return [part._risk_sets(times) for part in data._split().values()]


def _risk_sets_in_intervals(data: Intervals) -> list[RiskSets]:
    parts = list(data._split().values())
    longest = max(parts, key=lambda part: len(part._rows))
    times = np.unique(data._column("start")[data._column("events") > 0])
    risks = []
    for group, part in zip(data.groups, parts, strict=True):
        rows = len(part._rows)
        differs = (part._rows[["start", "end"]] != longest._rows[["start", "end"]][:rows]).any(
            axis=1
        )
        if differs.any():
            start, end = part._rows[differs].iloc[0][["start", "end"]]
            raise DataError(
                f"Group {group!r} has an interval from {exact(start)} to {exact(end)}, which "
                "another group does not. Count all groups into the same intervals."
            )
        counts = Values({str(name): part._column(name) for name in part._rows}, rows)
        exposed = np.append(
            counts[number_exposed("half")], 0
        )  # 0 once this group's table has ended
        position = np.searchsorted(part._column("start"), times)
        risks.append(
            RiskSets(times, exposed[position], np.append(part._column("events"), 0)[position])
        )
    return risks
