"""A Cox model's data and estimates, from which each of its worksheets is made."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from survteach import noise
from survteach.arrays import Flags, Floats, Positions
from survteach.data.counting import NOISE, Spans
from survteach.data.internal import records_of, spans_of, words_for, written_out
from survteach.data.subjects import Sample
from survteach.errors import DataError, listed, setting, unknown
from survteach.methods.common import risk_columns
from survteach.methods.common.newton import Point, independent
from survteach.methods.common.people import People
from survteach.methods.common.regression.estimates import Estimates, Rescaled, estimate, rescaled
from survteach.methods.common.regression.terms import Terms
from survteach.methods.common.strata import Strata
from survteach.methods.models.cox import profile
from survteach.methods.models.cox.likelihood import TIES, PartialLikelihood, Pieces
from survteach.methods.models.cox.robust import Clusters, clusters_in
from survteach.printing import exact, places_for

_LARGEST_LOG_RISK = 15  # Beyond this, exp(βx) is too long a number to read.
_LARGEST_OFFSET = 1000  # times the spread; beyond this, variances lose their digits


@dataclass(frozen=True)
class Periods:
    """Where effects change. Each coefficient is that of one `term` of the `constant` model."""

    constant: "CoxModel"
    term: Positions
    start: Floats  # It applies for start < t ≤ end.
    end: Floats

    def at(self, times: Floats) -> Flags:
        """For each time, which coefficients apply."""
        early = times[:, None] * (1 - NOISE)
        return np.asarray((self.start < early) & (early <= self.end))


@dataclass(frozen=True)
class CoxModel:
    """What is being fitted. `kind` is the way with ties. The terms and strata go by record."""

    data: Sample
    terms: Terms
    kind: str
    strata: Strata | None
    level: float
    is_robust: bool = False
    periods: Periods | None = None

    @cached_property
    def by_subject(self) -> "CoxModel":
        """The same model with a record for each subject, for sheets that have a row for each."""
        if (records := records_of(self.data)).count is None:
            return self
        rows, _ = records.subjects_in(np.arange(len(records.time)))
        terms = replace(self.terms, x=self.terms.x[rows])
        strata = self.strata and replace(self.strata, codes=self.strata.codes[rows])
        data = written_out(self.data)
        return replace(self, data=data, terms=terms, strata=strata, is_robust=False)

    @cached_property
    def spans(self) -> Spans:
        """The risk sets."""
        codes = self.strata.codes if self.strata else None
        return spans_of(self.data, codes)

    @cached_property
    def people(self) -> People:
        """Whose each record is."""
        return People.of(self.data)

    @cached_property
    def clusters(self) -> Clusters:
        """The subjects, for robust errors."""
        self.require_shares("Robust errors")
        return clusters_in(self.data, len(self.terms.names))

    @cached_property
    def has_recurrences(self) -> bool:
        """Whether anyone has more than one event."""
        people = self.people
        return not people.have_one_each and bool(people.total(self.spans.event).max() > 1)

    @cached_property
    def has_fixed_covariates(self) -> bool:
        """Whether everyone keeps the same terms and stratum throughout."""
        people = self.people
        return people.keep(self.terms.x) and (not self.strata or people.keep(self.strata.codes))

    @cached_property
    def rescaled(self) -> Rescaled:
        """The covariates in the units that they are fitted in."""
        return rescaled(self.terms.x, self.terms.names)

    @cached_property
    def likelihood(self) -> PartialLikelihood:
        """The partial likelihood, in those units."""
        return PartialLikelihood(self.spans, self.rescaled.columns, self.kind)

    @cached_property
    def estimates(self) -> Estimates:
        """The coefficients of greatest likelihood."""
        found = maximise(self.likelihood, self.rescaled, self.terms.names, self.level)
        if not self.is_robust:
            return found
        clusters, scores = self.clusters, self.likelihood.score_residuals(found.top.parameters)
        return clusters.sandwich(found, scores, self.rescaled.mixing)

    @cached_property
    def fitted(self) -> Pieces:
        """The likelihood at the estimates, which several checks start from."""
        return self.pieces(self.require_finite("residuals"))

    def terms_called(self, term: str | None) -> list[int]:
        """The places of one term, of all the indicators of a category, or (for None) of all."""
        names = self.terms.names
        wholes = [":".join(each.name for each in product) for product in self.terms.products]
        bare = re.sub(r"\b(?:C|(?:as\.)?factor)\(([^(),]*)\)|\bi\.", r"\1", str(term)).replace(
            "`", ""
        )
        chosen = [j for j, name in enumerate(names) if term in (None, name)]
        chosen = chosen or self.terms.of_spline(bare)
        if not (chosen := chosen or [j for j, whole in enumerate(wholes) if whole == bare]):
            raise DataError(unknown("term", term, names))
        return chosen

    def label(self, test: str, *, is_robust: bool) -> str:
        """A test's name. Beside robust errors, it says whether it is robust too."""
        return f"{test} ({'robust' if is_robust else 'naive'})" if self.is_robust else test

    def pieces(self, beta: Floats) -> Pieces:
        """The likelihood at these coefficients, with each row's share in their own units."""
        mixing = self.rescaled.mixing
        found = self.likelihood.pieces(mixing @ beta)
        # Rescaled covariates are about 1 in size, so a row's sums are about as large as its d.
        d = self.spans.events()
        score = noise.cleaned(found.score @ mixing, np.outer(d, np.abs(mixing).sum(axis=0)))
        information = noise.cleaned(found.information, d) if len(beta) == 1 else found.information
        loglik = noise.cleaned(found.loglik, d)
        return Pieces(found.point, loglik, score, information * mixing[0, 0] ** 2, found.expected)

    def origin(self, beta: Floats) -> Floats:
        """Where the covariates are measured from: 0, unless that is far outside the data."""
        x, count = self.terms.x, self.spans.count
        centre = self.rescaled.centre if count is None else np.average(x, 0, count)
        spread = np.ptp(x, axis=0)
        is_far = (np.abs(centre) > spread) & (np.abs(centre * beta).sum() > _LARGEST_LOG_RISK)
        is_far |= np.abs(centre) > _LARGEST_OFFSET * spread
        round_numbers = [round(c, places_for(s, 2)) for c, s in zip(centre, spread, strict=True)]
        return np.where(is_far, round_numbers, 0.0)

    def conventions(self, beta: Floats) -> list[str]:
        """What every sheet of this model must own up to."""
        pairs = zip(self.terms.names, self.origin(beta), strict=True)
        moved = [f"{name} from {exact(start, 15)}" for name, start in pairs if start]
        has_ties = self.spans.events().max() > 1
        return [
            f'Ties are handled in {TIES[self.kind]} (ties="{self.kind}").'
            if has_ties
            else "No events tie, so all four ways with ties agree.",
            *self.terms.conventions,
            *([f"To keep the sums readable, we measure {listed(moved)}."] if moved else []),
            *([self.strata.convention] if self.strata else []),
            *risk_columns.counting_conventions(self.data),
        ]

    def cautions(self) -> list[str]:
        """What a sheet with a test must own up to, if the test takes events as independent."""
        if not (self.is_robust or self.has_recurrences):
            return []
        events = f"{words_for(self.data).event_name}s"
        return [
            f"This test takes each subject's {events} as independent of each other. If they are "
            "not, its P-value is likely to be too small."
        ]

    def require_shares(self, purpose: str) -> None:
        """Refuse a way with ties in which the score is not a sum over subjects."""
        if self.kind not in ("breslow", "efron") and self.spans.events().max() > 1:
            raise DataError(
                f"{purpose} need each subject's share of the score, and "
                f"{setting('ties', self.kind)} does not give one. Use {setting('ties', 'efron')}."
            )

    def require_finite(self, purpose: str) -> Floats:
        """The coefficients, unless one is infinite."""
        if self.estimates.infinite.any():
            raise DataError(
                f"An estimate is infinite, so the model has no {purpose}. Take that term out of "
                "the formula, or merge its categories."
            )
        return self.estimates.last


def maximise(
    likelihood: Callable[[Floats], Point], covariates: Rescaled, names: Sequence[str], level: float
) -> Estimates:
    """Climb a partial likelihood from 0, after making sure that it depends on every term."""
    start = likelihood(np.zeros(len(names)))
    kept = independent(start.information, np.full(len(names), max(1.0, abs(start.loglik))))
    for j in sorted(set(range(len(names))) - set(kept))[:1]:
        raise DataError(_no_information(start.information, covariates.mixing, names, j))
    found = estimate(likelihood, start, covariates.columns, covariates.mixing, names)
    return replace(found, profile_limits=profile.limits(likelihood, covariates, found, level))


def _no_information(information: Floats, mixing: Floats, names: Sequence[str], j: int) -> str:
    flat = np.append(-np.linalg.solve(information[:j, :j], information[:j, j]), 1)
    shares = (
        np.linalg.solve(mixing[: j + 1, : j + 1], flat) * np.linalg.norm(mixing, axis=0)[: j + 1]
    )
    others = [repr(names[i]) for i in range(j) if abs(shares[i]) > 1e-6 * abs(shares[j])]
    problem = f"can be worked out from {listed(others)}" if others else "does not vary"
    return (
        f"Within every risk set that has a survivor, {names[j]!r} {problem}, so its effect cannot "
        "be estimated. Take it out of the formula; a column used as strata cannot be a term too."
    )
