"""A problem written down in full, as plain text and numbers.

A teacher's key holds these, so the names of the fields and of the methods must never change.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from survteach.data.grouped import Intervals, intervals
from survteach.data.samples import sample
from survteach.data.subjects import Sample
from survteach.methods.compare_at import compare_at
from survteach.methods.constant_hazards import constant_hazards
from survteach.methods.cox.fit import cox
from survteach.methods.exponential import exponential
from survteach.methods.hazard_ratio import hazard_ratio
from survteach.methods.hypergeometric import hypergeometric
from survteach.methods.kaplan_meier import kaplan_meier
from survteach.methods.life_table import life_table
from survteach.methods.logrank import logrank
from survteach.methods.nelson_aalen import nelson_aalen
from survteach.methods.percentile import percentile
from survteach.methods.permutation import permutation_test
from survteach.methods.restricted_mean import restricted_mean
from survteach.methods.risk_sets import risk_sets
from survteach.methods.w_scores import w_scores
from survteach.practice.form import Form
from survteach.worksheet.sheet import Worksheet

_ENTERING = (
    "Everyone in the study enters the first interval. After that, n is the n of the row above, "
    "less that row's events and its censored."
)


def _first_table(data: Sample) -> Worksheet:
    counts = logrank(data)._first
    return hypergeometric(**{name: int(counts[name][0]) for name in ("n1", "n2", "d")})


METHODS: dict[str, Callable[..., Worksheet]] = {
    "compare_at": lambda data, time: compare_at(data, time),
    "constant_hazards": constant_hazards,
    "cox": lambda data, beta, ties: cox(data, ties=ties).at(beta),
    "exponential": exponential,
    "hazard_ratio": hazard_ratio,
    "hypergeometric": _first_table,
    "kaplan_meier": kaplan_meier,
    "life_table": life_table,
    "logrank": logrank,
    "nelson_aalen": nelson_aalen,
    "percentile": lambda data, percent, **options: percentile(data, percent, **options),
    "permutation_test": permutation_test,
    "restricted_mean": restricted_mean,
    "risk_sets": risk_sets,
    "w_scores": w_scores,
}


@dataclass(frozen=True)
class Question:
    """Everything that is needed to set a problem and to mark it."""

    topic: str
    title: str
    study: str
    task: str
    unit: str
    event: str
    times: dict[str, str]  # each group's, as a book prints them; a lone group's name is ""
    counts: dict[str, list[int]]  # or else the columns of a life table
    method: str
    options: dict[str, Any]
    given: list[str]
    asked: list[str]

    @cached_property
    def data(self) -> Sample | Intervals:
        """The data, ready for any method."""
        words: dict[str, Any] = {"unit": self.unit, "event_name": self.event}
        if self.counts:
            names: dict[str, Any] = {name: name for name in self.counts}
            table = intervals(pd.DataFrame(self.counts), **names, **words)
            return replace(table, _origins={"entering": _ENTERING})
        return sample(self.times.get("", self.times), **words)

    @cached_property
    def sheet(self) -> Worksheet:
        """The right working."""
        return METHODS[self.method](self.data, **self.options)

    @cached_property
    def form(self) -> Form:
        """The cells to fill in."""
        return Form(self.sheet, self.asked, self.given)

    @property
    def listing(self) -> list[str]:
        """The times, a line for each group. A life table's counts are in its form instead."""
        names = [f"Group {i} ({name})" if name else "Times" for i, name in enumerate(self.times, 1)]
        lists = (", ".join(times.split()) for times in self.times.values())
        return [f"{name}: {times}" for name, times in zip(names, lists, strict=True)]

    @property
    def paragraphs(self) -> list[str]:
        """The whole question in words."""
        return [self.study, *self.listing, self.task]
