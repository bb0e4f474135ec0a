"""Rates: events over person-time, in each band of time and each group; and their ratios."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from survteach.arrays import Positions
from survteach.data.internal import group_codes, one_of_each, size_in_words, words_for
from survteach.data.subjects import Sample
from survteach.methods.common import confidence, group_columns
from survteach.methods.common.confidence import z
from survteach.methods.common.group_columns import group
from survteach.methods.common.person_time import (
    BREAKS,
    OTHER_NAMES,
    Bands,
    bands_of,
    end,
    person_time,
    start,
    time_column,
)
from survteach.methods.common.risk_columns import d, last_time
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.declaration import declare
from survteach.printing import exact, subscript
from survteach.worksheet.formulas import (
    Case,
    Column,
    Expression,
    InRow,
    Number,
    Rebuilder,
    Result,
    Total,
    exp,
    ln,
    sqrt,
)
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Grid, Working

NO_TIME = "There is no time at risk."
_NO_EVENTS = "It needs at least one event."

rate = Column("rate", "λ", "rate", d / person_time, heading="Rate", places=5, undefined=NO_TIME)
se = Column(
    "se",
    "SE",
    "standard error of ln λ",
    1 / sqrt(d),
    heading="Standard error of ln λ",
    undefined=_NO_EVENTS,
)


def _limits(estimate: Expression, log_se: Expression) -> dict[str, Expression]:
    return {"lower": estimate * exp(-(z * log_se)), "upper": estimate * exp(z * log_se)}


_with_no_events = {"lower": Number(0), "upper": ln(2 / (1 - confidence.level)) / person_time}
lower, upper = (
    Column(
        side,
        side,
        f"{side} confidence limit of λ",
        formula,
        heading="Confidence limit",
        places=5,
        unless=Case(rate <= 0, _with_no_events[side], "With no events, the exact limit is used."),
        undefined=NO_TIME,
    )
    for side, formula in _limits(rate, se).items()
)


def rate_ratio(
    name: str, where: str, rates: list[Expression], events: list[Expression]
) -> list[Result]:
    """The second rate over the first; the standard error of its logarithm; and its limits.

    The name has ``{}`` where the names of the last three add ``_se``, ``_lower`` and ``_upper``.
    """

    def result(ending: str, symbol: str, meaning: str, formula: Expression) -> Result:
        why = "It needs at least one event in each group."
        return Result(name.format(ending), symbol, meaning + where, formula, undefined=why)

    ratio = result("", "RR", "rate ratio", rates[1] / rates[0])
    error = result("_se", "SE", "standard error of ln RR", sqrt(1 / events[0] + 1 / events[1]))
    limits = _limits(ratio, error).items()
    return [ratio, error, *(result(f"_{x}", x, f"{x} limit of RR", each) for x, each in limits)]


group_number = Column("group_number", "group number", "number of the group", exact=True)
IN_A_YEAR = {"days": 365.25, "weeks": 365.25 / 7, "months": 12, "years": 1}
_MOST_RATIOS = 50


@declare(
    "Rates and person-time",
    chapter=15,
    options=[BREAKS, o.LEVEL],
    slips=["person_time", "counting"],
    picture="rates.rate_steps",
    worked_out=[person_time, rate, se, lower, upper],
    countable=lambda working: [d, person_time],
    other_names=OTHER_NAMES | {rate: ["Incidence rate", "Incidence density", "Event rate", "IR"]},
    known_by="stptime|strate|pyears|person (time|years)",
    guesses=lambda clues: [{"breaks": clues.breaks() or None}],
)
def rates(data: Sample, breaks: Iterable[float] | None = None, *, level: float = 0.95) -> Worksheet:
    """Share the follow-up among bands of time, and divide each band's events by its person-time.

    Parameters
    ----------
    data : Sample
        The subjects, in any number of groups. They may enter late, or have several rows.
    breaks : list of float, optional
        Where the bands meet. A band is start < t ≤ end. The first starts at 0, and the last is
        open. Without breaks, each group has one rate.
    level : float, optional
        The confidence level.

    Returns
    -------
    Worksheet
        A row for each group in each band, with ``start``, ``end``, ``events``, ``person_time``,
        ``rate``, ``se`` (of ln λ), ``lower`` and ``upper``. Its results are ``total_events``,
        ``total_time`` and ``overall_rate``; with groups, each ends in the group's number.

        Two groups add the crude ``ratio`` (group 2 over group 1), with ``ratio_se`` for its
        logarithm, ``ratio_lower`` and ``ratio_upper``. In the band that starts at 5 they are
        ``ratio[5]``, ``ratio_se[5]`` and so on. More groups have ``ratio2``, ``ratio3``, ….
        The small tables are called ``"overall"``, ``"ratios"`` and ``"band_ratios"`` in `show`.
        Its plot takes ``scale="linear"`` or ``"log"``.

    References
    ----------
    Clayton and Hills (1993), Statistical Models in Epidemiology, chapters 5, 6 and 13.

    Examples
    --------
    >>> table = sv.rates(sv.sample("1 4+ 5 7 12+"), [0, 5]).table
    >>> table["events"].tolist(), table["person_time"].tolist(), table["rate"].round(3).tolist()
    ([2, 1], [20, 9], [0.1, 0.111])
    """
    bands, labels = bands_of(data, breaks), group_columns.labels(data)
    codes = group_codes(one_of_each(data))
    events = np.array([bands.events(codes == i) for i in range(len(labels))])
    times = np.array([bands.person_time(codes == i) for i in range(len(labels))])
    shown = np.flatnonzero((events + times).any(axis=0))
    owner, band = np.repeat(np.arange(len(labels)), len(shown)), np.tile(shown, len(labels))

    own = Rebuilder([time := time_column(data, times)])
    columns = [start, end, d, *map(own, [time, rate, se, lower, upper])]
    overall = [_overall(time, i, len(labels), len(shown)) for i in range(len(labels))]
    grids = _comparisons(bands, shown, overall, own(rate)) if len(labels) > 1 else []
    results = _with_limits(*overall[0]) if len(labels) == 1 and len(shown) > 1 else []
    unlisted = [*(x for each in overall for x in each), *(x for each in grids for x in each.cells)]
    working = Working(
        subtitle=f"{size_in_words(data)}. {group_columns.which_group_is_which(data)}".strip(),
        tables=[[group, *columns] if data.groups else columns],
        results=results,
        grids=grids,
        extras=[x for x in dict.fromkeys(unlisted) if x not in results],
        lone_cells=columns[2:] if len(band) == 1 else [],
        given={"group": labels[owner], "group_number": owner + 1, "level": level}
        | {"start": bands.start[band], "end": bands.end[band]}
        | {"events": events[owner, band], "person_time": times[owner, band]},
        sources={
            "events": lambda row: bands.who_had_events(band[row], codes == owner[row]),
            "person_time": lambda row: bands.added_up(band[row], codes == owner[row]),
        },
        key_name="group" if data.groups and len(shown) == 1 else "start",
        data=data,
        model=bands,
        meaning=_meaning,
        conventions=[
            *bands.conventions(shown),
            f"The {confidence.percentage(level)} confidence limits are found on the scale of "
            "logarithms, and are rough if there are few events.",
            *["A crude ratio makes no allowance for the bands."] * (len(grids) > 1),
            *["There are too many bands to give a ratio in each."] * (len(grids) == 2),
            *words_for(data).assumptions,
        ],
    )
    return Worksheet({None: working})


def _overall(time: Column, index: int, groups: int, bands: int) -> list[Result]:
    """One group's events, person-time and rate, over all the bands."""

    def total(column: Column) -> Expression:
        if groups == 1:
            return Total(column)
        return Total(column, group_number.equals(index + 1)) if bands > 1 else InRow(column, index)

    def result(name: str, symbols: str, meaning: str, formula: Expression) -> Result:
        if groups == 1:
            return Result(name, symbols, meaning, formula)
        symbol, number = symbols.strip("Σ(al)") + subscript(index + 1), index + 1
        return Result(f"{name}{number}", symbol, f"{meaning} in group {number}", formula)

    events = replace(result("total_events", "Σd", "number of events", total(d)), exact=True)
    at_risk = replace(result("total_time", "ΣT", "person-time", total(time)), exact=time.exact)
    crude = result("overall_rate", "λ(all)", "overall rate", events / at_risk)
    return [events, at_risk, replace(crude, undefined=NO_TIME)]


def _with_limits(events: Result, time: Result, crude: Result) -> list[Result]:
    """The overall rate, between limits that are found as each band's are."""
    limits = _limits(crude, 1 / sqrt(events))
    return [events, time, crude] + [
        Result(f"overall_{side}", side, f"{side} limit of that rate", x, undefined=_NO_EVENTS)
        for side, x in limits.items()
    ]


def _comparisons(
    bands: Bands, shown: Positions, overall: list[list[Result]], rates: Column
) -> list[Grid]:
    """Each later group against group 1: over all the follow-up, and then in each band."""
    first, *others = names = [str(name) for name in bands.data.groups]
    crude, by_band = [], []
    for i, name in enumerate(others, start=1):
        stem = f"ratio{i + 1 if len(others) > 1 else ''}{{}}"
        where = f", for {name}" * (len(others) > 1)
        events, _, own = zip(overall[0], overall[i], strict=True)
        crude.append((name, rate_ratio(stem, where, [*own], [*events])))
        for j, band in enumerate(shown if len(shown) * len(others) <= _MOST_RATIOS else ()):
            label, rows = bands.label(band), (j, i * len(shown) + j)
            cells = rate_ratio(
                f"{stem}[{exact(bands.start[band])}]",
                f"{where} in the band {label} (rows {rows[1] + 1} and {rows[0] + 1})",
                [InRow(rates, row) for row in rows],
                [InRow(d, row) for row in rows],
            )
            by_band.append((f"{name}: {label}", cells))
    heads = ["RR", "SE of ln RR", "Lower", "Upper"]
    ratios = Grid(
        "ratios", f"Crude rate ratio, against group 1 ({first})", ["Group", *heads], crude
    )
    if len(shown) == 1:
        return [ratios]
    totals = [*zip(names, overall, strict=True)]
    grids = [Grid("overall", "All bands together", ["Group", "d", "T", "λ"], totals), ratios]
    each = Grid("band_ratios", "Rate ratio in each band", ["Group and band", *heads], by_band)
    return [*grids, each] if by_band else grids


def unit_of_rates(data: Sample) -> tuple[float, str]:
    """What to multiply a rate by, to speak of it or draw it; and the words for the result."""
    if (unit := data.unit) in IN_A_YEAR and last_time(data) >= IN_A_YEAR[unit]:
        return 1000 * IN_A_YEAR[unit], "per 1,000 person-years"
    return 1, f"per person-{unit.removesuffix('s')}" if unit else "per unit of person-time"


def _meaning(working: Working) -> str:
    about, groups = words_for(working.data), working.data.groups
    if len(groups) == 2 and np.isfinite(working["ratio_lower"]):
        ratio, low, high = (exact(working[f"ratio{x}"], 3) for x in ("", "_lower", "_upper"))
        return (
            f"Over all the follow-up, the rate of {about.event_name} in group 2 ({groups[1]}) is "
            f"{ratio} times that in group 1 ({groups[0]}); the "
            f"{confidence.percentage(working['level'])} confidence interval is {low} to {high}."
        )
    events, time = working["events"].sum(), working["person_time"].sum()
    factor, unit = unit_of_rates(working.data)
    per = f"{exact(factor * events / time, 3)} {unit}"
    spent = f"person-{about.unit}" if about.unit else "units of person-time"
    no_ratio = " A rate ratio needs an event in each group for its limits." * (len(groups) == 2)
    return f"In all: {about.events(events)} in {exact(time, 7)} {spent}, or {per}.{no_ratio}"
