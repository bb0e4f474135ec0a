"""Everything that can be set: each is a flag on the command line, and a control in the form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from survteach.errors import unknown
from survteach.recipes import typed


@dataclass(frozen=True)
class Option:
    """One setting. A column, a status or a group is chosen from those in the data."""

    name: str
    label: str
    help: str
    kind: Literal["text", "switch", "column", "status", "group", "sheet"] = "text"
    read: Callable[[str], Any] = str
    choices: Sequence[str] = ()
    example: str = ""
    is_list: bool = False  # It may be given several times.
    is_needed: bool = False
    passed_as: str = ""  # the keyword in Python, where that is not the name

    @property
    def keyword(self) -> str:
        """What Python calls it."""
        return self.passed_as or self.name

    def value_of(self, text: str) -> Any:
        """The value that some text stands for."""
        if not self.choices:
            return self.read(text)
        if (choice := text.lower()) not in self.choices:
            raise ValueError(unknown("choice", text, self.choices))
        return self.read(choice)


def _column(name: str, label: str, help: str, is_list: bool = False) -> Option:
    return Option(name, label, help, "column", is_list=is_list)


def _menu(name: str, label: str, help: str, choices: str) -> Option:
    return Option(name, label, help, choices=choices.split())


def _typed(name: str, label: str, help: str, read: Callable[[str], Any], example: str) -> Option:
    return Option(name, label, help, read=read, example=example)


def _by_name(*options: Option) -> dict[str, Option]:
    return {option.name: option for option in options}


# The keywords of sv.read.
READING = _by_name(
    _column("time", "Time", "the times; 6+ or 6* is a censored one"),
    _column("event", "Event", "the status: 1, yes or dead for the event"),
    Option(
        "event_value",
        "Event value",
        "a status that means the event; all others are censored",
        "status",
        is_list=True,
    ),
    _column("censored", "Censored", "1 or yes for censoring; in intervals, a count", True),
    _column("group", "Group", "the groups to compare, if any"),
    _column("entry", "Entry", "the date on which follow-up began, or a time of delayed entry"),
    _column("exit", "Exit", "the date on which follow-up ended, in place of a time"),
    _typed("closing_date", "Closing date", "when the study closed", str, "1993-12-31"),
    replace(
        _menu("dayfirst", "Day first", "whether 03/04/1990 is in April", "yes no"),
        read=typed.yes_or_no,
    ),
    _column("subject", "Subject", "the subjects' names or numbers"),
    Option("drop_bad_rows", "Leave out bad rows", "leave out rows that cannot be used", "switch"),
    _column("start", "Start", "where each interval starts, or both limits, as in 0-1"),
    _column("end", "End", "where each interval ends"),
    _column("entering", "Entering", "the number entering each interval"),
    _column("exposed", "Exposed", "the number entering, less half of those censored"),
    _column("events", "Events", "the number of events"),
    _column("at_risk", "At risk", "the number at risk"),
    Option("delayed_entry", "Some join late", "let the number at risk rise", "switch"),
    _typed("unit", "Unit of time", "the unit of time; dates are converted to it", str, "months"),
    _typed("event_name", "Name of the event", "what one event is called", str, "relapse"),
    _menu("decimal", "Decimal mark", "the decimal mark, if 1,234 is in doubt", ". ,"),
    Option("sheet", "Sheet", "which sheet of a workbook holds the data", "sheet"),
    _typed("encoding", "Encoding", "needed only if letters come out wrong", str, "cp1250"),
)

# Methods of the data, applied in this order.
PREPARING = _by_name(
    _typed("where", "Only rows where", "keep the subjects who meet a condition", str, "age < 50"),
    Option("select", "Only group", "a group to keep; the first is group 1", "group", is_list=True),
    _typed("landmark", "Landmark", "start the clock again at this time", typed.number, "6"),
    _typed("breaks", "Breaks", "count the subjects into intervals", typed.numbers, "0,12,24"),
)

SUBJECTS, INTERVALS, RISK_TABLE = "subjects", "intervals", "a risk table"
_FOR_ANY_SHAPE = "group unit event_name decimal sheet encoding select"
OPTIONS_OF_SHAPE = {
    SUBJECTS: "time event event_value censored entry exit closing_date dayfirst subject "
    f"drop_bad_rows {_FOR_ANY_SHAPE} where landmark breaks".split(),
    INTERVALS: f"start end entering exposed events censored {_FOR_ANY_SHAPE}".split(),
    RISK_TABLE: f"time at_risk events delayed_entry {_FOR_ANY_SHAPE}".split(),
}

LEVEL = _typed("level", "Confidence level", "0.95 gives 95% limits", typed.number, "0.95")
CI = _menu("ci", "Kind of limits", "the scale of the confidence limits", "log-log plain log")
MEDIAN = _menu(
    "median", "Median", "how the time is read from the curve", "midpoint first interpolated"
)
RULE = replace(MEDIAN, name="rule", label="Rule")
WITHDRAWALS = _menu(
    "withdrawals", "Withdrawals", "how long the censored are at risk in an interval", "half end"
)
PERCENT = _typed("percent", "Percentile", "25 is where survival is 0.75", typed.number, "50")
EPSILON = _typed(
    "epsilon", "Epsilon", "how far up and down the slope is measured", typed.number, "0.05"
)
UNTIL = _typed("until", "Horizon", "the time at which the area stops", typed.number, "24")
AT = replace(
    _typed("at", "At time", "when to compare", typed.number, "12"), passed_as="time", is_needed=True
)
WEIGHTS = _menu(
    "weights", "Weights", "how much each event time counts", "logrank wilcoxon tarone-ware peto"
)
POWERS = replace(
    _typed("powers", "Or powers p, q", "Fleming and Harrington's weights", typed.pair, "1,0"),
    passed_as="weights",
)
STRATA = _column("strata", "Strata", "compare subjects only within each of its values", True)
TREND = Option("trend", "Test for trend", "score the groups 1, 2, 3, … in their order", "switch")
SCORES = replace(
    _typed("scores", "Or trend scores", "test for trend with these", typed.numbers, "0,10,50"),
    passed_as="trend",
)
SIDES = _menu("sides", "Sides", "which values of U count as evidence", "both upper lower")
DEALING = _menu("method", "Deals", "count every deal, or random ones", "auto exact monte-carlo")
DRAWS = _typed("draws", "Random deals", "how many random deals to make", typed.whole, "100000")
SEED = _typed("seed", "Seed", "the same seed gives the same deals", typed.whole, "0")
RATIO = _menu(
    "method",
    "Estimate",
    "how the ratio is estimated",
    "o/e mantel-haenszel mantel-haenszel-grouped mantel-haenszel-odds peto",
)
REFERENCE = Option("reference", "Reference group", "the group to divide by", "group")
LAG = _typed(
    "lag",
    "Lag",
    "a time before which no event can happen, or: estimate",
    typed.word_or_number("estimate"),
    "2",
)
SHAPE = _typed(
    "shape",
    "Shape",
    "the shape k if it is known, or: common, separate",
    typed.word_or_number("common", "separate"),
    "separate",
)
COVARIATE = replace(
    _column("covariate", "Covariate", "a term of the model; by default, the groups", True),
    passed_as="formula",
)
FORMULA = _typed("formula", "Or a formula", "the terms of the model", str, "log(age) + sex")
MODEL = _menu("model", "Model", "how the covariates act", "multiplicative additive")
TIES = _menu("ties", "Ties", "how to treat tied events", "breslow efron discrete marginal")
MODELS = replace(
    _typed("models", "Models", "formulas, smallest first", typed.formulas, "age; age + sex"),
    is_needed=True,
)
BETA = replace(
    _typed("beta", "Value of β", "one for every term, or one each", typed.one_or_more, "0"),
    is_needed=True,
)
VALUES = replace(
    _typed("values", "Values", "someone's covariates", typed.named_values, "age=50, sex=F"),
    passed_as="subject",
    is_needed=True,
)
BY = _column("by", "Curves by", "the groups to draw, if not the data's own")
TERM = _typed("term", "Term", "the term to test; by default, all", str, "age")
RISK_GROUPS = replace(
    _typed("risk_groups", "Risk groups", "about one for every 40 events", typed.whole, "10"),
    passed_as="groups",
)
