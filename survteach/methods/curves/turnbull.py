"""Turnbull's estimate of survival, for events that are known only to lie between two times."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from survteach.arrays import Flags, Floats
from survteach.data.internal import records_of, source_of, words_for
from survteach.data.interval_censored import (
    IntervalCensored,
    in_brackets,
    kinds_in_words,
    limits_of,
    subjects_of,
)
from survteach.data.subjects import Sample
from survteach.errors import in_python
from survteach.methods.common import risk_columns
from survteach.methods.common.interval_likelihood import MOST_ROUNDS, Cover, maximum
from survteach.methods.curves.life_table import end, start
from survteach.methods.plumbing.declaration import declare
from survteach.printing import exact, percent, rounded
from survteach.worksheet.formulas import Column, Result, running_sum
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Describer, Working

n = Result("subjects", "n", "number of subjects", exact=True)
k = Result("intervals", "k", "number of Turnbull intervals", exact=True)

# A step shares each subject's event among the intervals that they cover, in proportion to the
# masses. The shares that an interval gets, over n, are its new mass.
guess = Column("guess", "m₀", "first guess at the mass", 1 / k, heading="Guess")
shares1 = Column("shares1", "d₁", "sum of shares, by m₀", heading="First shares", total=True)
mass1 = Column("mass1", "m₁", "mass after one step", shares1 / n, heading="First mass")
shares2 = Column("shares2", "d₂", "sum of shares, by m₁", heading="Next shares", total=True)
mass2 = Column("mass2", "m₂", "mass after two steps", shares2 / n, heading="Next mass")

# The final masses are self-consistent: one more step gives them back.
shares = Column(
    "shares", "d", "sum of shares, by the final masses", heading="Final shares", total=True
)
mass = Column("mass", "m", "final mass", shares / n, heading="Final mass", total=True)
failure = Column(
    "failure", "F", "chance of the event by the end", running_sum(mass), heading="So far"
)
survival = Column(
    "survival", "Ŝ", "estimated survival after the interval", 1 - failure, heading="Survival"
)
gradient = Column(
    "gradient", "g", "factor by which a step would multiply the mass", heading="Factor"
)
loglik = Result("loglik", "ℓ", "log-likelihood")

_SUBJECTS_NAMED = 25


@dataclass(frozen=True)
class Masses:
    """The final masses, and who covers each interval."""

    cover: Cover
    mass: Floats
    has_converged: bool


@declare(
    "Turnbull's estimate",
    chapter=20,
    takes=(Sample, IntervalCensored),
    slips=["visits"],
    picture="visits.turnbull_curves",
    worked_out=[shares1, mass1],
    countable=lambda working: [shares1, shares2] * isinstance(working.data, IntervalCensored),
    other_names={
        start: ["left", "lower", "L", "lower bound", "left endpoint"],
        end: ["right", "upper", "R", "upper bound", "right endpoint"],
        mass: ["p", "prob", "probability", "probability mass", "pf", "p hat", "jump"],
        gradient: ["Kuhn-Tucker"],
    },
    known_by="turnbull|npmle|icfit|npsurv|iclifetest|self.consisten",
)
def turnbull(data: IntervalCensored | Sample) -> Worksheet:
    """Estimate survival from interval-censored times, assuming no distribution.

    Parameters
    ----------
    data : IntervalCensored or Sample
        Each group gets a table of its own. For a sample, the estimate is Kaplan–Meier's.

    Returns
    -------
    Worksheet
        A row for each Turnbull interval, ``start`` < T ≤ ``end``. First come two steps from an even
        ``guess``: ``shares1``, ``mass1``, ``shares2`` and ``mass2``. Then comes the maximum of the
        likelihood: ``shares``, ``mass``, ``failure``, ``survival`` after the interval, and
        ``gradient``. Its results are ``subjects``, ``intervals`` and ``loglik``.

    References
    ----------
    Turnbull (1976), Journal of the Royal Statistical Society B 38, 290–295.
    Gentleman and Geyer (1994), Biometrika 81, 618–623.

    Examples
    --------
    >>> visits = sv.interval_censored(lower=[0, 2, 3, 6], upper=[4, 8, 5, None])
    >>> sv.turnbull(visits).table[["start", "end", "mass1", "mass", "survival"]].round(3)
       start  end  mass1   mass  survival
    0      3    4  0.625  0.667     0.333
    1      6    8  0.375  0.333     0.000
    """
    if isinstance(data, Sample) and (entry := data.entry) is not None:
        source_of(data).refuse(
            entry > 0,
            entry,
            "Turnbull's estimate needs every row to begin at time zero, but some begin later",
            f"Use {in_python('kaplan_meier', 'Kaplan–Meier')}, which allows for that.",
        )
    return risk_columns.for_each_group(data, _work)


def _work(data: IntervalCensored | Sample) -> Working:
    cover = Cover.of(*limits_of(data), records_of(subjects_of(data)).count)
    found = Masses(cover, *maximum(cover))
    even = np.full(cover.size, 1 / cover.size)
    after_one = cover.shared(even) / cover.subjects
    by = {"shares1": even, "shares2": after_one, "shares": found.mass}
    return Working(
        subtitle=kinds_in_words(data),
        tables=[
            [start, end, guess, shares1, mass1, shares2, mass2],
            [start, end, shares, mass, failure, survival, gradient],
        ],
        results=[n, k, loglik],
        given={
            "start": cover.start,
            "end": cover.end,
            "shares1": after_one * cover.subjects,
            "shares2": cover.shared(after_one),
            "shares": found.mass * cover.subjects,
            "gradient": cover.gradient(found.mass).round(9),
            "subjects": cover.subjects,
            "intervals": cover.size,
            "loglik": cover.loglik(found.mass),
        },
        data=data,
        model=found,
        meaning=_meaning,
        sources={name: _sharing(data, cover, masses) for name, masses in by.items()}
        | _other_sources(data, found),
        conventions=[
            "An interval is start < T ≤ end; or one exact time, if the two are equal. The data do "
            "not say how Ŝ falls inside it.",
            "The steps are carried on, with short cuts, until the likelihood is at its maximum. "
            "Then g is 1 wherever there is mass, and at most 1 elsewhere.",
            *["The mass in an interval that ends at ∞ is the share who outlast the follow-up."]
            * bool(cover.end[-1] == np.inf),
            *words_for(data).assumptions,
        ],
    )


def _terms(
    data: IntervalCensored | Sample, chosen: Flags, term: Callable[[int], str], between: str = " + "
) -> str:
    """A term for each of the chosen records, with whose it is."""
    records, (lower, upper) = records_of(subjects_of(data)), limits_of(data)
    rows = np.flatnonzero(chosen)

    def written(i: int) -> str:
        times = "" if records.count is None else f"{exact(records.count[i])} × "
        return f"{times}{term(i)} for #{records.names[i]} {in_brackets(lower[i], upper[i])}"

    more = [f"{len(rows) - _SUBJECTS_NAMED:,} more"] * (len(rows) > _SUBJECTS_NAMED)
    return between.join([*map(written, rows[:_SUBJECTS_NAMED]), *more])


def _sharing(data: IntervalCensored | Sample, cover: Cover, masses: Floats) -> Describer:
    def describe(row: int) -> str:
        if masses[row] == 0:
            return "This interval has no mass, so it gets no share of anyone's event."
        chances, spans = cover.chances(masses), cover.stop - cover.first

        def share(i: int) -> str:
            if spans[i] == 1:
                return "1"
            if masses.min() == masses.max():
                return f"1/{spans[i]}"
            return f"{rounded(masses[row])}/{rounded(chances[i])}"

        return (
            "Each share is this interval's mass over that of all that the subject covers: "
            f"{_terms(data, cover.covering(row), share)}."
        )

    return describe


def _other_sources(data: IntervalCensored | Sample, found: Masses) -> dict[str, Describer]:
    cover = found.cover

    def limits(row: int) -> str:
        if cover.start[row] == cover.end[row]:
            return f"An event is known to have been at exactly {exact(cover.end[row])}."
        upper = f"the upper limit {exact(cover.end[row])}"
        return (
            f"With all limits in order, the lower limit {exact(cover.start[row])} is followed "
            f"at once by {upper if cover.end[row] < np.inf else '∞, that of the right-censored'}."
        )

    def with_chances(chosen: Flags, pattern: str) -> str:
        chances = cover.chances(found.mass)
        return _terms(data, chosen, lambda i: pattern.format(rounded(chances[i])))

    total = "Here p is the total mass that a subject covers."
    return {
        "start": limits,
        "end": limits,
        "gradient": lambda row: (
            f"It is Σ(1/p) / n, over those who cover this interval. {total} The sum is "
            f"{with_chances(cover.covering(row), '1/{}')}."
        ),
        "loglik": lambda _: (
            f"It is Σ ln p, over everyone. {total} The sum is "
            f"{with_chances(cover.count > 0, 'ln {}')}."
        ),
        "subjects": risk_columns.saying("Everyone counts, the right-censored too."),
        "intervals": risk_columns.saying("It is the number of rows."),
    }


def median_row(working: Working) -> int:
    """The interval in which Ŝ falls to one half or less."""
    return int(np.argmax(working["survival"] < 0.5 + 1e-9))


def _meaning(working: Working) -> str:
    about, found = words_for(working.data), working.model
    if not found.has_converged:
        return (
            f"The steps had not settled after {MOST_ROUNDS} rounds, so these masses are not the "
            f"maximum, and Ŝ may be wrong. The log-likelihood may be short by as much as "
            f"{rounded(working['subjects'] * (working['gradient'].max() - 1), 2)}."
        )
    first, last, height = working["start"], working["end"], working["survival"]
    if last[0] == np.inf:
        return f"No {about.event_name} was seen, so Ŝ = 1 up to {about.duration(first[0])}."
    row = median_row(working)
    if last[row] == np.inf:
        return (
            f"About {percent(height[-2])} are left {about.surviving} at "
            f"{about.duration(first[-1])}, so the median is not reached."
        )
    when = f"at {about.duration(last[row])}"
    if first[row] < last[row]:
        when = f"between {about.duration(first[row])} and {about.duration(last[row])}"
    return f"The median, where Ŝ falls to one half or less, is {when}."
