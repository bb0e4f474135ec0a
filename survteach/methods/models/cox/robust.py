"""Robust standard errors, which do not need a subject's events to be independent of each other.

Each subject has a share L of the score. Leaving them out would lower the estimates by about
Δβ = I⁻¹L. The robust variance of an estimate is the sum of Δβ² over the subjects. Written as
I⁻¹(ΣLL′)I⁻¹, it is called the sandwich (Lin and Wei, 1989).
"""

from dataclasses import dataclass, replace

import numpy as np

from survteach import noise
from survteach.arrays import Floats
from survteach.data.internal import clusters_of, people_of, records_of
from survteach.data.subjects import Sample
from survteach.errors import DataError, setting
from survteach.methods.common.newton import independent
from survteach.methods.common.people import People
from survteach.methods.common.regression.estimates import Estimates


@dataclass(frozen=True)
class Clusters:
    """The subjects whose records are added up before squaring, and how many each stands for."""

    people: People
    count: Floats | None

    def sandwich(self, found: Estimates, scores: Floats, mixing: Floats) -> Estimates:
        """The estimates with a robust covariance, from each record's L in the rescaled units."""
        changes = self._summed(scores) @ np.linalg.solve(
            found.top.information, np.linalg.inv(mixing).T
        )
        covariance = noise.cleaned(changes.T @ changes, found.covariance)
        return replace(found, covariance=covariance, naive_covariance=found.covariance)

    def score_test(self, scores: Floats) -> float:
        """U′V⁻¹U, where V is ΣLL′ in place of the information."""
        shares = self._summed(scores)
        score = shares.sum(axis=0) if self.count is None else np.sqrt(self.count) @ shares
        variance = shares.T @ shares
        if len(independent(variance, np.maximum(variance.diagonal(), 1))) < len(score):
            return np.nan
        return float(score @ np.linalg.solve(variance, score))

    def _summed(self, scores: Floats) -> Floats:
        shares = self.people.total(scores)
        return shares if self.count is None else shares * np.sqrt(self.count)[:, None]


def clusters_in(data: Sample, terms: int) -> Clusters:
    """The subjects, unless they are too few or it is unclear who they are."""
    people, count = People.of(data, clusters_of(data)), records_of(data).count
    if count is not None and not (people.keep(count) and people.keep(people_of(data))):
        raise DataError(
            f"Robust errors add up each subject's rows, but with {setting('count')} it is not "
            "clear which rows are one subject's. Write the rows out, and name each subject."
        )
    count = None if count is None else count[people.first]
    if (size := len(people) if count is None else count.sum()) <= terms:
        raise DataError(
            "Robust errors come from the differences between subjects, so they need more subjects "
            f"than terms. There are {size:.0f} and {terms}. Leave out {setting('robust')}."
        )
    return Clusters(people, count)
