"""Every worksheet that can be made from a table of data, with its options."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from inspect import Parameter, signature
from typing import Any

from survteach.methods.compare_at import compare_at, compare_means
from survteach.methods.constant_hazards import constant_hazards
from survteach.methods.cox.fit import CoxFit, cox
from survteach.methods.exponential import exponential
from survteach.methods.hazard_ratio import hazard_ratio
from survteach.methods.kaplan_meier import kaplan_meier
from survteach.methods.life_table import life_table
from survteach.methods.logrank import logrank
from survteach.methods.nelson_aalen import nelson_aalen
from survteach.methods.percentile import percentile
from survteach.methods.permutation import permutation_test
from survteach.methods.proportional_curves import proportional_curves
from survteach.methods.regression.exponential import exponential_regression
from survteach.methods.regression.nested import compare_models
from survteach.methods.restricted_mean import restricted_mean
from survteach.methods.risk_sets import risk_sets
from survteach.methods.w_scores import w_scores
from survteach.methods.weibull import weibull
from survteach.recipes import options as o
from survteach.recipes.options import INTERVALS, RISK_TABLE, SUBJECTS, Option
from survteach.worksheet.sheet import Worksheet

_TIMES = (SUBJECTS, RISK_TABLE)
_ANY = (SUBJECTS, INTERVALS, RISK_TABLE)
_COX = (o.COVARIATE, o.FORMULA, o.TIES, o.STRATA)


@dataclass(frozen=True)
class Method:
    """A function of the data, and perhaps `then` a method of the fit that it returns."""

    title: str
    function: Callable[..., Worksheet]
    own_options: Sequence[Option] = ()
    shapes: Sequence[str] = (SUBJECTS,)
    then: Callable[..., Worksheet] | None = None
    then_options: Sequence[Option] = ()
    compares: bool = False  # It needs groups.

    @property
    def name(self) -> str:
        """Its name on the command line."""
        steps = filter(None, [self.function, self.then])
        return "-".join(step.__name__ for step in steps).replace("_", "-")

    @property
    def options(self) -> dict[str, Option]:
        """The options of the method itself."""
        return {option.name: option for option in [*self.own_options, *self.then_options]}

    @property
    def sources(self) -> list[str]:
        """The shapes of table that it can start from. Subjects can be counted into intervals."""
        return list(dict.fromkeys([SUBJECTS, *self.shapes]))

    @property
    def settings(self) -> dict[str, Option]:
        """All that can be set: for reading the data, for preparing them, and for the method."""
        names = {name for shape in self.sources for name in o.OPTIONS_OF_SHAPE[shape]}
        if INTERVALS not in self.shapes:
            names.remove("breaks")
        return {k: v for k, v in (o.READING | o.PREPARING).items() if k in names} | self.options

    def options_for(self, shape: str) -> list[Option]:
        """What a form asks about data of this shape, which may first need counting in intervals."""
        if shape != SUBJECTS:
            return [option for option in self.options.values() if option is not o.STRATA]
        return [o.PREPARING["breaks"]] * (SUBJECTS not in self.shapes) + [*self.options.values()]

    def default(self, option: Option) -> Any:
        """What Python uses when one of the method's options is left out, or None."""
        function = self.then if self.then and option in self.then_options else self.function
        function = cox if function is compare_models else function
        parameter = signature(function).parameters.get(option.keyword)
        if parameter is None or parameter.default is Parameter.empty or option is o.POWERS:
            return None
        return parameter.default


def _after_cox(title: str, then: Callable[..., Worksheet], *options: Option) -> Method:
    own = [*_COX, o.LEVEL] if then is CoxFit.time_interaction else _COX  # The rest have no limits.
    return Method(f"Cox: {title}", cox, own, then=then, then_options=options)


_LOGRANK = [o.WEIGHTS, o.POWERS, o.STRATA, o.SIDES, o.TREND, o.SCORES]
_METHODS = [
    Method("Kaplan–Meier curve", kaplan_meier, [o.CI, o.LEVEL, o.MEDIAN], _TIMES),
    Method("Risk sets", risk_sets),
    Method("Nelson–Aalen cumulative hazard", nelson_aalen, [], _TIMES),
    Method("Life table", life_table, [o.CI, o.LEVEL, o.WITHDRAWALS], [INTERVALS]),
    Method("Constant hazard in each interval", constant_hazards, [o.WITHDRAWALS], [INTERVALS]),
    Method(
        "Median or percentile", percentile, [o.PERCENT, o.LEVEL, o.EPSILON, o.RULE, o.CI], _TIMES
    ),
    Method("Restricted mean", restricted_mean, [o.UNTIL, o.LEVEL], _TIMES),
    Method("Log-rank test", logrank, _LOGRANK, _ANY, compares=True),
    Method("W-scores", w_scores),
    Method(
        "Permutation test", permutation_test, [o.SIDES, o.DEALING, o.DRAWS, o.SEED], compares=True
    ),
    Method(
        "Hazard ratio", hazard_ratio, [o.RATIO, o.REFERENCE, o.STRATA, o.LEVEL], _ANY, compares=True
    ),
    Method("Two groups at one time", compare_at, [o.AT, o.LEVEL], _ANY, compares=True),
    Method("Two restricted means", compare_means, [o.UNTIL, o.LEVEL], _TIMES, compares=True),
    Method("Curves with proportional hazards", proportional_curves, compares=True),
    Method("Exponential model", exponential, [o.LAG, o.LEVEL]),
    Method("Weibull model", weibull, [o.SHAPE, o.LAG, o.LEVEL]),
    Method(
        "Exponential regression", exponential_regression, [o.COVARIATE, o.FORMULA, o.MODEL, o.LEVEL]
    ),
    Method("Cox regression", cox, [*_COX, o.LEVEL]),
    _after_cox("the working at any β", CoxFit.at, o.BETA),
    _after_cox("baseline curve", CoxFit.baseline),
    _after_cox("someone's predicted curve", CoxFit.predict, o.VALUES),
    _after_cox("fitted and observed curves", CoxFit.curves, o.BY),
    _after_cox("martingale residuals", CoxFit.martingale),
    _after_cox("Schoenfeld residuals", CoxFit.schoenfeld),
    _after_cox("test of proportional hazards", CoxFit.time_interaction, o.TERM),
    _after_cox("May–Hosmer test of fit", CoxFit.may_hosmer, o.RISK_GROUPS),
    Method("Cox: compare nested models", compare_models, [o.MODELS, o.TIES, o.STRATA]),
]
METHODS = {method.name: method for method in _METHODS}
