"""The permutation test: group 1's sum of W-scores, among all the ways to deal them."""

from collections.abc import Callable
from numbers import Integral

import numpy as np

from survteach.arrays import Floats
from survteach.data.subjects import Sample
from survteach.errors import DataError, check_option, check_seed, refusal, setting
from survteach.methods.common import group_columns, p_values, risk_columns
from survteach.methods.common.p_values import SIDES
from survteach.methods.common.shuffles import EveryShuffle, random_sums
from survteach.methods.comparisons.w_scores import scores_to_shuffle
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.declaration import declare
from survteach.printing import exact, rounded
from survteach.worksheet.formulas import Column, Result, Total, sqrt
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working

_TIE = 1e-9  # Sums this close are equal: they differ only in the order of adding up.
_MOST_ROWS, _MOST_LISTED, _BINS = 300, 20_000, 24
_USUAL_DRAWS, _FEWEST_DRAWS, _MOST_DRAWS = 100_000, 1_000, 10_000_000
_USUAL_WORK = 200_000_000  # subjects × draws: a few seconds

low = Column("sum", "sum", "sum of group 1's scores", heading="Group 1's")
bin_low = Column("sum", "from", "least sum in this row", heading="Sum")
bin_high = Column("sum_to", "to", "greatest sum in this row", heading="Sum")
ways = Column("ways", "ways", "number of ways", heading="Number of", exact=True, total=True)
extreme = Column("extreme", "extreme", "1 if as extreme as U, else 0", heading="As", exact=True)
probability = Column(
    "probability",
    "p",
    "probability",
    ways / Total(ways),
    heading="Probability",
    total=True,
    places=6,
)
u = Result("u", "U", "observed sum in group 1")
all_ways = Result("ways_in_all", "N", "ways in all", Total(ways), exact=True)
as_extreme = Result(
    "ways_as_extreme", "b", "ways as extreme as U", Total(ways, extreme.equals(1)), exact=True
)


@declare(
    "Permutation test",
    chapter=8,
    compares="two",
    options=[o.SIDES, o.DEALING, o.DRAWS, o.SEED],
    slips=["inference"],
    picture="null_distributions.every_deal",
)
def permutation_test(
    data: Sample,
    *,
    sides: str = "both",
    method: str = "auto",
    draws: int | None = None,
    seed: int = 0,
) -> Worksheet:
    """Find the log-rank P-value by dealing the W-scores out again, with no normal approximation.

    Parameters
    ----------
    data : Sample
        Two groups, in which censoring works alike. Each subject is dealt with all their events,
        so recurrent events need not be independent. No one may change group.
    sides : {"both", "upper", "lower"}, optional
        Which sums count as extreme: those as far from 0 as U, those as high, or those as low.
    method : {"auto", "exact", "monte-carlo"}, optional
        Whether to count every way of dealing, or a random selection. The default counts them
        all if that is feasible, as it always is up to 40 subjects.
    draws : int, optional
        How many random deals to make: by default 100,000, or fewer beyond 2,000 subjects.
    seed : int, optional
        The same seed always gives the same deals.

    Returns
    -------
    Worksheet
        A row for each possible ``sum`` or, if there are many, for each range of them, with
        ``ways``, ``probability`` and ``extreme``. Its results are ``u``, ``ways_as_extreme``,
        ``ways_in_all``, ``p_value`` and ``p_value_se``, which is 0 when all ways are counted.

    Examples
    --------
    >>> sv.permutation_test(sv.sample({"A": "1 2 3", "B": "4 5 6"})).results["p_value"]
    0.1
    """
    check_option("sides", sides, SIDES)
    check_option("method", method, ["auto", "exact", "monte-carlo"])
    check_seed(seed)
    scored = scores_to_shuffle(data)
    data, subjects = scored.data, scored.rows
    is_drawing_set = draws is not None or seed != 0
    draws = _checked_draws(draws, subjects)
    size, observed = int((scored["group_number"] == 1).sum()), scored["sum1"]
    # All the scores add up to 0, so the smaller group's sum gives the other's, with less work.
    scores = scored["w"] if 2 * size <= subjects else -scored["w"]
    size = min(size, subjects - size)

    is_exact = method != "monte-carlo" and EveryShuffle.is_feasible(scores, size)
    if method == "exact" and not is_exact:
        raise DataError(
            f"{subjects} subjects are too many to count. Use {setting('method', 'monte-carlo')}."
        )
    if is_exact:
        every = EveryShuffle(scores, size)
        listed, between = every.listed(_MOST_LISTED), every.ways_between
        p_value = p_values.p_value(as_extreme / all_ways)
        error = Result("p_value_se", "SE(P)", "standard error of P, which is exact", 0 * all_ways)
        how = "Every way of dealing the subjects into groups of these sizes is counted."
        how += f" So {setting('draws')} and {setting('seed')} have no effect." * is_drawing_set
    else:
        sums = random_sums(scores, size, draws, seed)
        listed, between = (sums, np.ones(draws)), lambda edges: np.histogram(sums, edges)[0] * 1.0
        p_value = p_values.p_value((as_extreme + 1) / (all_ways + 1))
        spread = sqrt(p_value * (1 - p_value) / all_ways)
        error = Result("p_value_se", "SE(P)", "Monte Carlo standard error of P", spread)
        how = f"These are {draws:,} random deals (seed={seed}). The real data count as one more."

    given = _distinct_sums(listed) or _ranges_of_sums(between, scores, size, observed)
    middle = (given["sum"] + given.get("sum_to", given["sum"])) / 2
    beyond = {"both": abs(middle) - abs(observed), "upper": middle - observed}
    given["extreme"] = 1.0 * (beyond.get(sides, observed - middle) >= -_TIE)
    working = Working(
        title="Permutation test on the W-scores",
        subtitle=group_columns.which_group_is_which(data),
        tables=[
            [*([bin_low, bin_high] if "sum_to" in given else [low]), ways, probability, extreme]
        ],
        results=[u, as_extreme, all_ways, p_value, *([] if is_exact else [error])],
        extras=[error] if is_exact else [],
        given={**given, "u": observed},
        data=data,
        meaning=_meaning,
        sources={
            "u": risk_columns.saying("It is group 1's O − E. The scores are in sv.w_scores."),
            "ways": risk_columns.saying("The deals in which group 1's scores add up to this."),
        },
        conventions=[
            how,
            f"P is {SIDES[sides]}.",
            *["Each subject is dealt with all their events, which need not be independent."]
            * (subjects < len(data)),
            *risk_columns.counting_conventions(data),
        ],
    )
    return Worksheet({None: working})


def _checked_draws(draws: int | None, subjects: int) -> int:
    if draws is None:
        return int(np.clip(round(_USUAL_WORK // subjects, -3), _FEWEST_DRAWS, _USUAL_DRAWS))
    if not isinstance(draws, Integral) or not 1 <= draws <= _MOST_DRAWS:
        raise refusal(
            f"{setting('draws')} must be a whole number from 1 to {_MOST_DRAWS:,}, not {draws!r}."
        )
    return int(draws)


def _distinct_sums(listed: tuple[Floats, Floats] | None) -> dict[str, Floats]:
    """A row for each sum, or nothing if that would be too many."""
    if listed is None:
        return {}
    order = np.argsort(listed[0])
    sums, counts = listed[0][order], listed[1][order]
    starts = np.flatnonzero(np.diff(sums, prepend=-np.inf) > _TIE)
    if len(starts) > _MOST_ROWS:
        return {}
    return {"sum": sums[starts].round(12) + 0.0, "ways": np.add.reduceat(counts, starts)}


def _ranges_of_sums(
    between: Callable[[Floats], Floats], scores: Floats, size: int, observed: float
) -> dict[str, Floats]:
    """A row for each range of sums. U and −U are edges, so no range is only partly extreme."""
    ordered = np.sort(scores)
    least, most = ordered[:size].sum(), ordered[-size:].sum()
    sd = scores.std() * np.sqrt(size * (len(scores) - size) / (len(scores) - 1))
    width = float(f"{8 * sd / _BINS:.1g}")
    regular = width * np.arange(-round(5 * sd / width), round(5 * sd / width) + 1)
    own = np.array([-abs(observed), abs(observed)])
    regular = regular[np.abs(np.abs(regular) - abs(observed)) > width / 100]
    inner = np.concatenate([regular, own - _TIE, own + _TIE])
    edges = np.unique(np.append(inner[(inner > least) & (inner < most)], [least, most]))
    counts = between(np.concatenate([[least - _TIE], edges[1:-1], [most + _TIE]]))
    rows = {"sum": edges[:-1], "sum_to": edges[1:], "ways": counts}
    return {name: column[counts > 0] for name, column in rows.items()}


def _meaning(working: Working) -> str:
    if not working.data.event.any():
        return "There are no events to compare."
    return (
        f"Of {int(working['ways_in_all']):,} ways of dealing the subjects into the two groups, "
        f"{int(working['ways_as_extreme']):,} give a sum as extreme as the real one, "
        f"{exact(working['u'], 4)}; so P = {rounded(working['p_value'], 2)}."
    )
