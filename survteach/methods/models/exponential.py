"""The exponential model: one constant hazard for each group."""

from dataclasses import replace

import numpy as np

from survteach.data.internal import size_in_words, split_by_group, words_for
from survteach.data.subjects import Sample
from survteach.errors import DataError, listed, setting
from survteach.methods.common import confidence, group_columns, p_values, risk_columns
from survteach.methods.common.group_columns import group
from survteach.methods.common.p_values import df
from survteach.methods.common.parametric import (
    NO_EVENTS,
    added_up,
    after_lag,
    by_group,
    checked_lag,
    counts_by_group,
    who_had_events,
)
from survteach.methods.common.people import by_person, joined
from survteach.methods.common.risk_columns import d
from survteach.methods.common.several_rows import MODELS, cautioned
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.declaration import declare
from survteach.printing import exact
from survteach.worksheet.formulas import (
    Case,
    Column,
    Expression,
    InRow,
    Result,
    Total,
    chi2_point,
    f_point,
    f_tail,
    larger,
    ln,
    smaller,
    sqrt,
)
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working

delay = Column("lag", "lag", "time lag", heading="Time", exact=True)
total_time = Column(
    "total_time", "T", "total time at risk", heading="Time at risk", exact=True, total=True
)
rate = Column("rate", "λ", "hazard rate", d / total_time, heading="Rate", places=5)
se = Column(
    "se",
    "SE",
    "standard error of λ",
    rate / sqrt(d),
    heading="Standard error",
    places=5,
    undefined=NO_EVENTS,
)
_tails = {"lower": (1 + confidence.level) / 2, "upper": (1 - confidence.level) / 2}
rate_limits = [
    Column(
        f"rate_{side}",
        side,
        f"{side} confidence limit of λ",
        chi2_point(2 * d, tail) / (2 * total_time),
        heading="Limit",
        places=5,
        unless=Case(d <= 0, np.nan, NO_EVENTS),
    )
    for side, tail in _tails.items()
]
mean = Column("mean", "mean", "mean survival time", 1 / rate, undefined=NO_EVENTS)
median = Column("median", "median", "median survival time", ln(2) / rate, undefined=NO_EVENTS)
loglik_term = Column(
    "loglik_term",
    "l",
    "group's log-likelihood",
    d * ln(rate) - rate * total_time,
    heading="Log-likelihood",
    total=True,
    unless=Case(d <= 0, 0, NO_EVENTS),
)
loglik = Result("loglik", "ℓ", "log-likelihood", Total(loglik_term))

pooled_rate = Result("pooled_rate", "λ(all)", "rate for all together", Total(d) / Total(total_time))
loglik_null = Result(
    "loglik_null", "ℓ₀", "log-likelihood with that one rate", Total(d) * ln(pooled_rate) - Total(d)
)
chi2 = Result("chi2_lr", "χ²", "likelihood-ratio statistic", larger(2 * (loglik - loglik_null), 0))

ratio = Result(
    "ratio", "ratio", "hazard ratio", InRow(rate, 1) / InRow(rate, 0), undefined=NO_EVENTS
)
_freedom = (
    Result("df2", "df₂", "degrees of freedom of group 2", 2 * InRow(d, 1), exact=True),
    Result("df1", "df₁", "degrees of freedom of group 1", 2 * InRow(d, 0), exact=True),
)
_no_f = Case(smaller(InRow(d, 0), InRow(d, 1)) <= 0, np.nan, "F needs an event in each group.")
f_lower, f_upper = (
    Result(f"f_{side}", f"F({side})", f"{side} point of F", f_point(*_freedom, tail), unless=_no_f)
    for side, tail in _tails.items()
)
p_high, p_low = (
    replace(
        p_values.p_value(tail, f"p_{side}", f"one-sided P-value, for a ratio so {side}"),
        symbol=f"P({side})",
        unless=_no_f,
    )
    for side, tail in [
        ("high", f_tail(*reversed(_freedom), ratio)),
        ("low", f_tail(*_freedom, 1 / ratio)),
    ]
)
p_value_f = replace(
    p_values.p_value(2 * smaller(p_high, p_low), "p_value_f", "P-value of the F test"), unless=_no_f
)


@declare(
    "Exponential model",
    chapter=10,
    options=[o.LAG, o.LEVEL],
    slips=["counting", "models"],
    picture="parametric.parametric_picture",
    countable=lambda working: [d] if np.any(working.given[delay.name]) else [d, total_time],
    known_by="exponential",
)
def exponential(data: Sample, *, lag: float | str = 0, level: float = 0.95) -> Worksheet:
    """Estimate each group's constant hazard, as events over total time at risk.

    Parameters
    ----------
    data : Sample
        The subjects, in any number of groups.
    lag : float or "estimate", optional
        Zelen's time lag, before which no event can happen. If it is estimated, it is each
        group's first event time, and the usual limits and tests do not apply.
    level : float, optional
        The confidence level.

    Returns
    -------
    Worksheet
        A row for each group, with ``events``, ``total_time``, ``rate``, ``se``, ``rate_lower``,
        ``rate_upper``, ``mean`` and ``median``. Its results are ``loglik`` and ``rate``, or
        ``rate1``, ``rate2`` and so on. Groups add the likelihood-ratio test's ``chi2_lr``, ``df``
        and ``p_value``. Two groups add ``ratio`` (group 2 over group 1), with ``lower``,
        ``upper`` and ``p_value_f`` from the F distribution.

        Its picture is of the fitted curves over Kaplan–Meier's. ``.plot(scale="log")`` makes them
        straight, ``up_to=`` ends the time axis early, and ``.plot(curve="likelihood")`` draws each
        rate's log-likelihood instead.

    References
    ----------
    Zelen (1966), Journal of the Royal Statistical Society A 129, 368–398.

    Examples
    --------
    >>> results = sv.exponential(sv.datasets.load("leukaemia")).results
    >>> [round(results[name], 4) for name in ("ratio", "lower", "upper")]
    [4.6026, 2.2032, 10.9328]
    """
    risk_columns.require_events(data)
    data = joined(data)
    parts = list(split_by_group(data).values())
    is_estimated = isinstance(lag, str) and lag == "estimate"
    lags = [_first_event(part) if is_estimated else checked_lag(data, lag) for part in parts]
    times = [np.subtract(*after_lag(part, lag)) for part, lag in zip(parts, lags, strict=True)]
    for name, own in zip(group_columns.labels(data), times, strict=True):
        if not own.any():
            raise DataError(f"Group {name!r} has no time at risk, so no rate. Check its times.")

    has_lag = is_estimated or any(lags)
    summaries = [_delayed(x) if has_lag else x for x in (mean, median)]
    errors = [se] if is_estimated else [se, *rate_limits]
    results = [loglik]
    if len(parts) > 1 and not is_estimated:
        results += [pooled_rate, loglik_null, chi2, df, p_values.from_chi2(chi2)]
    if len(parts) == 2:
        exact_limits = [
            f_lower,
            f_upper,
            *confidence.pair(ratio * f_lower, ratio * f_upper),
            p_value_f,
        ]
        results += [ratio, *([] if is_estimated else exact_limits)]
    per_group = [rate, *summaries, *[delay] * has_lag]
    working = Working(
        title="Exponential model" + " with a time lag" * has_lag,
        subtitle=group_columns.which_group_is_which(data) or size_in_words(data),
        tables=[[group, *[delay] * has_lag, d, total_time, rate, *errors, *summaries, loglik_term]],
        results=results,
        extras=by_group(per_group, len(parts)),
        lone_cells=per_group if len(parts) == 1 else [],
        given=counts_by_group(data)
        | {"total_time": [own.sum() for own in times], "lag": lags, "level": level},
        sources={
            "events": who_had_events(parts),
            "total_time": added_up([*map(by_person, parts, times)]),
        },
        data=data,
        meaning=_meaning,
        conventions=[
            "Each lag is the group's first event time, which is its estimate of greatest "
            "likelihood. The usual limits and tests do not allow for that, so none are given."
            if is_estimated
            else f"The {confidence.percentage(level)} limits take 2λT to be chi-squared on 2d "
            "degrees of freedom, which is exact with no censoring. P-values are two-sided.",
            *["The ratio is group 2 over group 1."] * (len(parts) == 2),
            *words_for(data).assumptions,
        ],
    )
    return cautioned(Worksheet({None: working}), data, MODELS)


def _delayed(summary: Column) -> Column:
    assert isinstance(summary.formula, Expression)
    return replace(summary, formula=delay + summary.formula)


def _first_event(data: Sample) -> float:
    if not data.event.any():
        raise DataError(
            f"A group has no events, so its lag cannot be estimated. Give {setting('lag')} a "
            "number."
        )
    return float(data.time[data.event].min())


def _meaning(working: Working) -> str:
    about = words_for(working.data)
    if "lower" in working.quantities and np.isfinite(working["lower"]):
        first, second = working.data.groups
        return (
            f"If each group's hazard is constant, that of group 2 ({second}) is "
            f"{exact(working['ratio'], 3)} times that of group 1 ({first}); "
            f"{confidence.span(working)}."
        )
    rates = listed(exact(each, 3) for each in working.values[rate])
    per = about.unit.removesuffix("s") if about.unit else "unit of time"
    return f"If the hazard is constant, it is {rates} {about.event_name}s per {per} at risk."
