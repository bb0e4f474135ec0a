"""The Weibull model, in which the hazard rises or falls as a power of time."""

from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from survteach import noise
from survteach.arrays import Floats
from survteach.data.internal import only_rows, size_in_words, source_of, split_by_group, words_for
from survteach.data.subjects import Sample
from survteach.errors import DataError, listed, refusal, setting
from survteach.methods.common import confidence, group_columns, p_values, parametric, risk_columns
from survteach.methods.common.group_columns import group
from survteach.methods.common.newton import newton_grid
from survteach.methods.common.p_values import df
from survteach.methods.common.parametric import NO_EVENTS
from survteach.methods.common.people import by_person, joined
from survteach.methods.common.risk_columns import d
from survteach.methods.common.several_rows import MODELS, cautioned
from survteach.methods.common.weibull_likelihood import Times, best_lag, best_shape, profile
from survteach.methods.models.exponential import loglik_term
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.declaration import declare
from survteach.printing import exact
from survteach.worksheet.formulas import Column, InRow, Result, Total, larger, ln, sqrt
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Grid, Working

_LARGEST_LOG = 200  # Beyond this, t to the power k is in danger of overflowing.

delay = Result("lag", "lag", "time lag")
unit = Result("unit", "c", "unit of time for the sum", exact=True)
power_sum = Column("power_sum", "A", "sum of t to the power k", heading="Sum of powers")
log_sum = Column("log_sum", "B", "sum of ln t over the events", heading="Sum of logs")
own_se = Column("shape_se", "SE(k)", "standard error of k", heading="Standard error")


@dataclass
class _Parts:
    """The sheet as it is built up."""

    given: dict[str, Any]
    results: list[Result] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)

    def test(self, loglik: Result, name: str, of: str, rival: float, freedom: int) -> None:
        """Add a likelihood-ratio test against a simpler model."""
        simpler = Result(f"loglik_{name}", f"ℓ({name})", f"log-likelihood with {of}")
        gain = larger(2 * (loglik - simpler), 0)
        is_null = name == "null"  # The test of the groups has the same names on every sheet.
        chi2 = Result("chi2_lr" if is_null else f"chi2_{name}", "χ²", f"test of {of}", gain)
        own_df = df if is_null else replace(df, name=f"df_{name}")
        p_name = "p_value" if is_null else f"p_{name}"
        p_value = p_values.from_chi2(chi2, own_df, p_name, "its P-value")
        self.given |= {simpler.name: rival, own_df.name: freedom}
        self.results += [simpler, chi2, p_value]


@declare(
    "Weibull model",
    chapter=10,
    options=[o.SHAPE, o.LAG, o.LEVEL],
    slips=["counting", "models"],
    picture="parametric.parametric_picture",
    countable=lambda working: [d],
    known_by="weibull",
)
def weibull(
    data: Sample, *, shape: float | str = "common", lag: float | str = 0, level: float = 0.95
) -> Worksheet:
    """Fit survival curves of the form S(t) = exp(−(λt)ᵏ), with a rate λ for each group.

    Parameters
    ----------
    data : Sample
        The subjects, in any number of groups. No event may be at time 0.
    shape : float, "common" or "separate", optional
        The shape k, if it is known; or whether to estimate one for all groups, or one for each.
    lag : float or "estimate", optional
        A time, the same for all groups, before which no event can happen; t is counted from it.
        It can be estimated only if the shape is known, and above 1.
    level : float, optional
        The confidence level.

    Returns
    -------
    Worksheet
        A row for each group, with ``events``, ``power_sum``, ``rate``, ``scale`` (1/λ) and
        ``median``. Its results are ``loglik``; ``shape`` and ``shape_se``; and ``rate`` and
        ``scale``, numbered ``rate1``, ``rate2`` if there are groups, as separate shapes are too.
        Likelihood-ratio tests are ``chi2_exponential`` and ``p_exponential`` (is k 1?),
        ``chi2_common`` and ``p_common`` (do the groups share k?) and ``chi2_lr`` and ``p_value``
        (are the groups alike?). Two groups with one shape have ``ratio_of_rates``, which is
        the acceleration factor, and the hazard
        ``ratio``, with ``lower`` and ``upper``. The small table is ``"iterations"``.

        Its picture is of the fitted curves over Kaplan–Meier's, and takes ``scale="log"`` and
        ``up_to=``, which ends the time axis early. ``.plot(curve="likelihood")`` draws the profile
        likelihood of the shape instead.

    Examples
    --------
    >>> round(sv.weibull(sv.datasets.load("leukaemia")).results["shape"], 6)
    1.365758
    """
    risk_columns.require_events(data)
    data = joined(data)
    is_known = isinstance(shape, Real) and 0 < float(shape) < np.inf
    if not is_known and shape not in ("common", "separate"):
        raise refusal(f'{setting("shape")} must be "common", "separate" or above 0, not {shape!r}.')
    start = _lag(data, lag, float(shape) if is_known else None)
    samples = list(split_by_group(data).values())
    groups = [Times(part, start) for part in samples]
    is_separate = shape == "separate" and len(groups) > 1
    for name, own in zip(group_columns.labels(data), groups, strict=True):
        if not own.exit.any() or (is_separate and not len(own.of_events)):
            raise DataError(f"Group {name!r} has too little data for a curve. Leave it out.")

    parts = _Parts(parametric.counts_by_group(data) | {"level": level, "lag": start})
    k = _shape(parts, groups, float(shape) if is_known else None, is_separate)
    shapes = np.broadcast_to(parts.given["shape"], len(groups))
    longest = max(own.exit.max() for own in groups)
    c = float(longest) if shapes.max() * abs(np.log(longest)) > _LARGEST_LOG else 1.0
    powers = [own.powers(each, c) for own, each in zip(groups, shapes, strict=True)]
    logs = [np.log(own.of_events) for own in groups]
    parts.given["power_sum"] = [x.sum() for x in powers]
    parts.given["log_sum"] = [noise.total(x) for x in logs]
    parts.given["unit"] = c

    root = (d / power_sum) ** (1 / k)
    rate = Column("rate", "λ", "rate", root if c == 1 else root / unit, heading="Rate", places=5)
    scale = Column("scale", "1/λ", "scale", 1 / rate, heading="Scale", undefined=NO_EVENTS)
    wait = ln(2) ** (1 / k) / rate
    median = Column(
        "median", "median", "median", delay + wait if lag else wait, undefined=NO_EVENTS
    )
    term = replace(loglik_term, formula=d * ln(k) + d * k * ln(rate) + (k - 1) * log_sum - d)
    loglik = Result("loglik", "ℓ", "log-likelihood", Total(term))
    parts.results += [*[delay] * bool(lag), loglik]
    if lag != "estimate":
        _add_tests(parts, loglik, groups, Times(data, start), is_known, is_separate)
    if len(groups) == 2 and not is_separate:
        _add_ratio(parts, groups, rate, k, has_limits=lag != "estimate")

    is_level_idle = level != 0.95 and not any(x.name == "lower" for x in parts.results)
    own_shape = [k, own_se] if isinstance(k, Column) else []
    working = Working(
        subtitle=group_columns.which_group_is_which(data) or size_in_words(data),
        tables=[[group, d, *own_shape, power_sum, log_sum, rate, scale, median, term]],
        grids=parts.grids,
        results=parts.results,
        extras=parametric.by_group([rate, scale, median, *own_shape], len(groups)),
        lone_cells=[rate, scale, median] if len(groups) == 1 else [],
        given=parts.given,
        sources={
            "events": parametric.who_had_events(samples),
            "power_sum": parametric.added_up([*map(by_person, samples, powers)]),
            "log_sum": parametric.added_up([*map(_logs_by_person, samples, logs)]),
        },
        data=data,
        meaning=_meaning,
        conventions=[
            "The form is S(t) = exp(−(λt)^k). Other programs may report the scale 1/λ, or 1/k.",
            *["Time t is counted from the lag."] * bool(lag),
            *["The usual tests do not allow for an estimated lag."] * (lag == "estimate"),
            *[f"In A, t is divided by {exact(c)}, to keep the sum in range."] * (c != 1),
            *["Ratios are group 2 over group 1."] * (len(groups) == 2 and not is_separate),
            *[f"There are no confidence limits here, so {setting('level')} has no effect."]
            * is_level_idle,
            *words_for(data).assumptions,
        ],
    )
    return cautioned(Worksheet({None: working}), data, MODELS)


def _logs_by_person(data: Sample, logs: Floats) -> Floats:
    return by_person(only_rows(data, data.event), logs) if len(logs) else logs


def _lag(data: Sample, lag: float | str, shape: float | None) -> float:
    start = 0.0 if lag == "estimate" else parametric.checked_lag(data, lag)
    if (at_start := data.event & (data.time == start)).any():
        problem = f"The Weibull model needs ln t, so no event can be at time {exact(start)}"
        remedy = "Use a shorter lag." if start else "Give it a small time, such as half a unit."
        source_of(data).refuse(at_start, data.time, problem, remedy)
    if lag != "estimate":
        return start
    if shape is None or shape <= 1:
        raise DataError(
            "The lag and the shape can hardly be told apart, so to estimate the lag, give "
            f"{setting('shape')} "
            "a number above 1. For a shape of 1, use exponential(data, "
            f"{setting('lag', 'estimate')})."
        )
    return best_lag(list(split_by_group(data).values()), shape)


def _shape(
    parts: _Parts, groups: list[Times], known: float | None, is_separate: bool
) -> Column | Result:
    if is_separate:
        tops = [best_shape([own])[-1] for own in groups]
        parts.given["shape"] = [top.parameters[0] for top in tops]
        parts.given["shape_se"] = [top.information[0, 0] ** -0.5 for top in tops]
        return Column("shape", "k", "shape", heading="Shape")
    k = Result("shape", "k", "shape" if known is None else "shape, taken as known")
    parts.results.append(k)
    parts.given["shape"] = known
    if known is None:
        visited = best_shape(groups)
        steps, numbers = newton_grid(visited, ["k"])
        information = Result("information", "I", "information about k")
        parts.given |= numbers | {"shape": visited[-1].parameters[0]}
        parts.given["information"] = visited[-1].information[0, 0]
        parts.results.append(
            Result("shape_se", "SE(k)", "its standard error", 1 / sqrt(information))
        )
        parts.grids.append(steps)
    return k


def _add_tests(
    parts: _Parts, loglik: Result, groups: list[Times], pooled: Times, known: bool, separate: bool
) -> None:
    count = len(groups)
    if not known:
        constant = profile(groups, 1.0).loglik
        parts.test(loglik, "exponential", "a constant hazard", constant, count if separate else 1)
    if separate:
        parts.test(loglik, "common", "a common shape", best_shape(groups)[-1].loglik, count - 1)
    if count > 1:
        alike = profile([pooled], parts.given["shape"]) if known else best_shape([pooled])[-1]
        parts.test(loglik, "null", "one curve for all", alike.loglik, (count - 1) * (1 + separate))


def _add_ratio(
    parts: _Parts, groups: list[Times], rate: Column, k: Column | Result, *, has_limits: bool
) -> None:
    of_rates = Result(
        "ratio_of_rates",
        "speed",
        "acceleration factor",
        InRow(rate, 1) / InRow(rate, 0),
        undefined=NO_EVENTS,
    )
    ratio = Result("ratio", "ratio", "hazard ratio", of_rates**k)
    parts.results += [of_rates, ratio]
    if not has_limits:
        return
    variance = 1 / InRow(d, 0) + 1 / InRow(d, 1)
    if "information" in parts.given:  # The error in k adds to that in the counts.
        slope = Result("ratio_slope", "g", "change in ln(ratio) for each unit of k")
        first, second = (own.log_sum(parts.given["shape"])[1] for own in groups)
        parts.given[slope.name] = noise.difference(first, second)
        variance += (slope * next(x for x in parts.results if x.name == "shape_se")) ** 2
    se = Result("se", "SE", "standard error of ln(ratio)", sqrt(variance), undefined=NO_EVENTS)
    parts.results += [se, *confidence.of_ratio(ln(ratio), se)]


def _meaning(working: Working) -> str:
    shapes = np.atleast_1d(working["shape"])
    trends = {"rises" if k > 1 else "falls" if k < 1 else "stays level" for k in shapes}
    trend = trends.pop() if len(trends) == 1 else "rises in some groups and falls in others"
    words = f"With shape {listed(exact(k, 3) for k in shapes)}, the hazard {trend} as time goes on"
    if "p_exponential" not in working.quantities:
        return f"{words}."
    how_often = p_values.how_often(working["p_exponential"])
    return f"{words}; if it were really constant, a fit this much better would arise {how_often}."
