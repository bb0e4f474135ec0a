"""What a table that was handed in gives away about the options that it was worked with."""

import re
from collections.abc import Callable, Set
from dataclasses import dataclass
from typing import Any

Guess = dict[str, Any]  # some of a method's keywords


@dataclass(frozen=True)
class Clues:
    """All that a method's `guesses` may go by."""

    is_named: bool  # Its author has said that it is this method.
    words: str  # all that is written outside its rows
    roles: Set[str]  # the meanings of its headings
    symbols: Set[str]
    breaks: Callable[[], list[float]]  # if its times are the starts of intervals
    models: Callable[[], list[Guess]]  # the formulas and strata that its rows suggest

    def found(self, pattern: str) -> str:
        """The first words that match, if any do."""
        return match[0] if (match := re.search(pattern, self.words, re.IGNORECASE)) else ""

    def likely_models(self) -> list[Guess]:
        """The models, unless nothing suggests a regression."""
        of_models = {"coef[@]", "hazard_ratio[@]", "loglik", "chi2_lr"}
        return self.models() if self.is_named or self.roles & of_models else []
