"""Concordance: of two subjects, how often the one with the higher risk has the event first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from survteach import noise
from survteach.arrays import Flags, Floats, Positions
from survteach.data.counting import Spans, rank
from survteach.data.internal import (
    clusters_of,
    has_several_rows,
    people_of,
    size_in_words,
    source_of,
    spans_of,
    subject_names,
    written_out,
)
from survteach.data.subjects import Sample
from survteach.errors import DataError, setting
from survteach.methods.common import confidence, risk_columns
from survteach.methods.common.regression.fit import Fit
from survteach.methods.common.risk_columns import t
from survteach.methods.common.strata import Strata, strata_of, stratum
from survteach.methods.comparisons.w_scores import subject
from survteach.methods.models.cox.model import CoxModel
from survteach.methods.models.cox.pairs import pairs_in, rivals_of, standard_error
from survteach.methods.plumbing.options import LEVEL, ROBUST
from survteach.methods.plumbing.requirements import require
from survteach.methods.slips import attached_to, inference
from survteach.printing import counted, percent
from survteach.worksheet.formulas import Column, Result, Total, larger, smaller
from survteach.worksheet.internal import working_of
from survteach.worksheet.marking.versions import Alternative, Version, slip
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Describer, Working

_NO_PAIRS = "No one is known to have outlasted anyone else, so there are no pairs to judge."


def _outlasting(name: str, score: str) -> Column:
    meaning, heading = f"number who lasted longer with {score} η", f"{score.split()[1].title()} η"
    return Column(name, name, meaning, heading=heading, exact=True, total=True)


eta = Column("eta", "η", "subject's risk score", heading="Risk score")
concordant = _outlasting("concordant", "a lower")
discordant = _outlasting("discordant", "a higher")
tied = _outlasting("tied", "an equal")
pairs = Column(
    "pairs",
    "pairs",
    "number of pairs",
    concordant + discordant + tied,
    heading="All",
    exact=True,
    total=True,
)

index = Result(
    "concordance",
    "C",
    "concordance",
    (Total(concordant) + Total(tied) / 2) / Total(pairs),
    undefined=_NO_PAIRS,
)
se = Result("se", "SE", "standard error of C", undefined=_NO_PAIRS)
limits = confidence.pair(
    larger(index - confidence.z * se, 0), smaller(index + confidence.z * se, 1), "C"
)
somers_d = Result("somers_d", "D", "Somers' D", 2 * index - 1)

# Other programs print only the totals, and give C's error among those of the coefficients.
_FOR_PRINTOUTS = [Result("concordance_se", "SE(C)", se.meaning, se)] + [
    Result(f"total_{x.name}", f"all {x.name}", f"count of all {x.name}", Total(x), exact=True)
    for x in (concordant, discordant, tied, pairs)
]


@attached_to(concordant, tied)
def _slips(sheet: Version) -> Iterator[Alternative]:
    """In choosing the pairs, in judging them, and in counting those with equal scores."""

    def recounted(**changes: bool) -> Version:
        def counts(working: Working) -> dict[str, Floats]:
            own: RiskScores = working.model
            return pairs_in(own.spans, own.ranks, own.cases, **changes)[0]._asdict()

        return sheet.with_given(counts)

    swapped = sheet.with_given(
        lambda x: {"concordant": x["discordant"], "discordant": x["concordant"]}
    )
    yield slip("pairs_reversed"), swapped
    yield slip("tied_events_paired"), recounted(with_tied_events=True)
    right, wrong, even, every = map(Total, (concordant, discordant, tied, pairs))
    for share in (right / every, (right + even) / every, right / (right + wrong)):
        yield slip("tied_scores_not_halved"), sheet.with_formulas(concordance=share)
    yield slip("pairs_reversed"), sheet.with_formulas(concordance=(wrong + even / 2) / every)
    yield from inference.in_limits(sheet)


ABOUT: dict[str, Any] = {
    "title": "Cox: concordance",
    "chapter": 19,
    "options": [ROBUST, LEVEL],
    "slips": [_slips, "counting"],
    "picture": "model_building.concordant_shares",
    "other_names": {
        eta: ["Linear predictor", "lp", "xb", "Prognostic index", "Score"],
        concordant: ["Agree"],
        discordant: ["Disagree"],
        tied: ["Ties"],
        pairs: ["Comparable"],
    },
}


@dataclass(frozen=True)
class RiskScores:
    """Some subjects, each with the risk score that a model gives them."""

    data: Sample
    strata: Strata | None
    spans: Spans
    eta: Floats
    ranks: Positions  # of the scores; equal if they differ only by noise
    cases: Positions  # the records with an event, in the order of the sheet


def concordance(self: Fit, new_data: Sample | None = None) -> Worksheet:
    """Find how often, of two subjects, the one with the higher fitted risk has the event first.

    Parameters
    ----------
    new_data : Sample, optional
        Other subjects to judge the model on. Its coefficients and any knots stay as they are.

    Returns
    -------
    Worksheet
        A row for each event, with its ``concordant``, ``discordant`` and ``tied`` pairs. Its
        results are Harrell's ``concordance``, with ``se``, ``lower`` and ``upper``; and
        ``somers_d``.

    References
    ----------
    Harrell, Califf, Pryor, Lee and Rosati (1982), JAMA 247, 2543–2546.

    Examples
    --------
    >>> round(sv.cox(sv.datasets.load("leukaemia")).concordance().results["concordance"], 2)
    0.69
    """
    model: CoxModel = working_of(self).model
    scored = _scored(model, new_data)
    data, cases, spans = scored.data, scored.cases, scored.spans
    as_first, as_second = pairs_in(spans, scored.ranks, cases)
    people = clusters_of(data) if model.is_robust else people_of(data)
    error = standard_error(as_first, as_second, cases, people)
    given = {"subject": subject_names(data)[cases], "time": data.time[cases]}
    given |= {"eta": scored.eta[cases], **as_first._asdict()}
    columns = [subject, t, eta, concordant, discordant, tied, pairs]
    if scored.strata:
        columns.insert(1, stratum)
        given["stratum"] = scored.strata.labels_of(spans.stratum[spans.stop[cases] - 1])
    working = Working(
        title="Concordance" + " in new data" * (new_data is not None),
        subtitle=f"{size_in_words(data)}. Terms: {model.terms.formula}",
        tables=[columns],
        results=[index, se, *limits],
        extras=[somers_d, *_FOR_PRINTOUTS],
        given={**given, "se": error, "level": model.level},
        sources={
            "eta": risk_columns.saying("It is β₁x₁ + β₂x₂ + …, with this subject's covariates."),
            "concordant": _who(scored, -1, "a lower"),
            "discordant": _who(scored, 1, "a higher"),
            "tied": _who(scored, 0, "an equal"),
            "se": risk_columns.saying(
                "Take all the pairs that one subject is in, as either member. For those, find "
                "concordant + tied/2 − C × pairs, and divide by Σpairs. That is how far the "
                "subject moves C. Square each subject's, add them up, and take the square root."
            ),
        },
        data=data,
        model=scored,
        key_name="time",
        meaning=_meaning,
        conventions=list(_conventions(model, scored, is_new=new_data is not None)),
    )
    return Worksheet({None: working})


def _scored(model: CoxModel, new_data: Sample | None) -> RiskScores:
    if new_data is None:
        own = model.by_subject
        data, x, strata, spans = own.data, own.terms.x, own.strata, own.spans
    else:
        require(new_data, "concordance", Sample)
        if model.strata and not model.strata.columns:
            raise DataError("To find new subjects' strata, fit with strata that are named columns.")
        if model.periods:
            raise DataError(
                f"To judge a model on new data, fit it without {setting('changes_at')}."
            )
        data = written_out(new_data)
        x = model.terms.for_subjects(source_of(data))
        strata = model.strata and strata_of(data, list(model.strata.columns))
        spans = spans_of(data, strata.codes if strata else None)
    beta = model.estimates.last
    scores = noise.product(x - model.origin(beta), beta)
    ranks = rank(scores + 2 * np.abs(scores).max(), noise.NOISE)
    cases = np.flatnonzero(spans.event)
    cases = cases[np.argsort(spans.stop[cases], kind="stable")]
    return RiskScores(
        data, strata, spans, scores, ranks.for_each_time(np.arange(len(ranks.scale))), cases
    )


def _who(scored: RiskScores, side: int, words: str) -> Describer:
    def source(row: int) -> str:
        case = scored.cases[row]
        chosen: Flags = np.sign(scored.ranks - scored.ranks[case]) == side
        lead = f"Known to have lasted longer, with {words} η"
        return risk_columns.named(scored.data, chosen & rivals_of(scored.spans, case), lead)

    return source


def _meaning(working: Working) -> str:
    if np.isnan(working["concordance"]):
        return _NO_PAIRS
    halves = ", with each tie as a half" * bool(working["tied"].any())
    return (
        f"Of {counted(working['pairs'].sum(), 'pair')} whose order is known, the model puts "
        f"{percent(working['concordance'])} in the right order{halves}. Guessing would give 50%."
    )


def _conventions(model: CoxModel, scored: RiskScores, *, is_new: bool) -> Iterator[str]:
    yield (
        "This is Harrell's C. Each event is paired with everyone else at risk, except those with "
        "an event at the same time. A pair with equal scores counts as half right."
    )
    if not is_new:
        yield "The model was fitted to these same subjects, so C is likely to be lower in others."
    if model.estimates.infinite.any():
        yield "An estimate is infinite, so the scores are those at the last of Newton's steps."
    if has_several_rows(scored.data):
        yield "A score is that of the row then at risk. For SE, a person's rows are kept together."
    if model.origin(model.estimates.last).any():
        yield "To keep them readable, all the scores have been moved by the same amount."
    if scored.strata:
        yield scored.strata.convention
    yield from risk_columns.counting_conventions(scored.data)
