"""Everything that can be set: each is a flag on the command line, and a control in the form."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from survteach.data.interval_censored import IntervalCensored
from survteach.data.intervals import Intervals
from survteach.data.risk_tables import Counts
from survteach.data.subjects import Sample
from survteach.errors import Spelling, refusal, unknown
from survteach.reading.numerals import as_written

Reader = Callable[[str], Any]


def number(text: str) -> float:
    """One number, which stays whole if it was typed so."""
    found = as_written(text.replace("_", ""))
    is_doubtful = len(found) > 1 and "," in text  # as 1,234 is
    if not found or is_doubtful or not math.isfinite(value := float(found[-1])):
        raise refusal(f"{text!r} is not a number. Write it like 12 or 0.5.")
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def whole(text: str) -> int:
    """A whole number."""
    if not isinstance(value := number(text), int):
        raise refusal(f"{text!r} is not a whole number.")
    return value


def numbers(text: str) -> list[float]:
    """Numbers with commas, semicolons or spaces between them."""
    pieces = re.split(r"\s*[,;]\s*|\s+", text.strip().strip("[]()").strip())
    if re.search(r"\d,\d", text) and re.search(r"\d(\s*;|\s+\d)", text):
        raise refusal(f"{text!r} seems to have a decimal comma. Write it like 0, 0.5, 1.")
    return [number(piece) for piece in pieces]


def one_or_more(text: str) -> float | list[float]:
    """A number, or a list of them."""
    values = numbers(text)
    return values[0] if len(values) == 1 else values


def pair(text: str) -> tuple[float, float]:
    """Two numbers."""
    if len(values := numbers(text)) != 2:
        raise refusal(f"{text!r} is not two numbers. Write them like 1,0.")
    return values[0], values[1]


def word_or_number(*words: str) -> Callable[[str], float | str]:
    """A reader of one of these words, or else a number."""

    def read(text: str) -> float | str:
        if text.lower() in words:
            return text.lower()
        try:
            return number(text)
        except ValueError:
            raise refusal(f"Give a number, or {' or '.join(words)}, not {text!r}.") from None

    return read


def yes_or_no(text: str) -> bool:
    """True for yes."""
    return text == "yes"


def named_values(text: str) -> dict[str, str]:
    """'age=50, sex=F' as a dict. A comma with no = after it belongs to the value."""
    values: dict[str, str] = {}
    for piece in re.split(r"[,;](?=[^,;=]*=)", text):
        name, _, value = (part.strip() for part in piece.partition("="))
        if not name or not value or name in values:
            raise refusal(f"Give each column one value, as in 'age=50, sex=F', not {text!r}.")
        values[name] = value
    return values


def formulas(text: str) -> list[str]:
    """Two or more model formulas, with semicolons between them."""
    found = [piece.strip() for piece in text.split(";") if piece.strip()]
    if len(found) < 2:
        raise refusal(f"Give two formulas or more, as in 'age; age + sex', not {text!r}.")
    return found


@dataclass(frozen=True)
class Option:
    """One setting. A column, a status or a group is chosen from those in the data."""

    name: str
    label: str
    help: str
    kind: Literal["text", "switch", "column", "status", "group", "cause", "sheet"] = "text"
    read: Reader = str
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
            raise refusal(unknown("choice", text, self.choices))
        return self.read(choice)


def spelling(options: Mapping[str, Option], spell: Callable[[Option, str | None], str]) -> Spelling:
    """How messages refer to these options, given how to refer to one and to a value for it."""

    def spelt(name: str, value: object) -> str:
        if name not in options:
            return ""
        if value is None or options[name].kind == "switch":
            return spell(options[name], None)
        return spell(options[name], ("no", "yes")[value] if isinstance(value, bool) else str(value))

    return spelt


def _column(name: str, label: str, help: str, is_list: bool = False, **more: Any) -> Option:
    return Option(name, label, help, "column", is_list=is_list, **more)


def _menu(name: str, label: str, help: str, choices: str, **more: Any) -> Option:
    return Option(name, label, help, choices=choices.split(), **more)


def _typed(name: str, label: str, help: str, read: Reader, example: str, **more: Any) -> Option:
    return Option(name, label, help, read=read, example=example, **more)


def _by_name(*options: Option) -> dict[str, Option]:
    return {option.name: option for option in options}


# The keywords of sv.read.
READING = _by_name(
    _column("time", "Time", "the times; 6+ or 6* is a censored one", True),
    _column("event", "Event", "the status: 1, yes or dead for the event", True),
    Option(
        "event_value",
        "Event value",
        "a status that means the event; all others are censored",
        "status",
        is_list=True,
    ),
    _column("censored", "Censored", "1 or yes if censored; or how many were", True),
    _column("cause", "Cause", "which of several competing kinds of event happened"),
    Option(
        "censored_value",
        "Censored value",
        "a value of the cause that means censoring",
        "status",
        is_list=True,
    ),
    _column("group", "Group", "the groups to compare, if any", True),
    _column("count", "Count", "how many subjects each row stands for"),
    _column("entry", "Entry", "the date on which follow-up began, or a time of delayed entry"),
    _column("exit", "Exit", "the date on which follow-up ended, in place of a time"),
    _typed("closing_date", "Closing date", "when the study closed", str, "1993-12-31"),
    _menu("dayfirst", "Day first", "whether 03/04/1990 is in April", "yes no", read=yes_or_no),
    _column("subject", "Subject", "the subjects' names or numbers"),
    Option("drop_bad_rows", "Leave out bad rows", "leave out rows that cannot be used", "switch"),
    _column("lower", "Lower limit", "when last seen without the event; 0 or empty if never"),
    _column("upper", "Upper limit", "when first seen with the event; empty if never"),
    _column("start", "Start", "where each interval starts, or both limits, as in 0-1"),
    _column("end", "End", "where each interval ends"),
    _column("entering", "Entering", "the number entering each interval"),
    _column("exposed", "Exposed", "the number entering, less half of those censored"),
    _column("events", "Events", "the number of events", True),
    _column("surviving", "Still alive", "the number alive at each time", True),
    _column("at_risk", "At risk", "the number at risk"),
    Option("delayed_entry", "Some join late", "let the number at risk rise", "switch"),
    _typed("unit", "Unit of time", "the unit of time; dates are converted to it", str, "months"),
    _typed("event_name", "Name of the event", "what one event is called", str, "relapse"),
    _menu("decimal", "Decimal mark", "the decimal mark, if 1,234 is in doubt", ". ,"),
    Option("sheet", "Sheet", "which sheet of a workbook holds the data", "sheet"),
    _typed("encoding", "Encoding", "needed only if letters come out wrong", str, "cp1250"),
    Option("na_is_label", "NA is a label", "keep NA as a label; if not, it is missing", "switch"),
)

# Methods of the data, applied in this order.
PREPARING = _by_name(
    _typed("where", "Only rows where", "keep the subjects who meet a condition", str, "age < 50"),
    Option("select", "Only group", "a group to keep; the first is group 1", "group", is_list=True),
    _column(
        "switch_at",
        "Time of switching",
        "when each subject switched, if ever: 'switched' is 0 until then, and then 1",
    ),
    Option("for_cause", "Cause of interest", "the cause to study", "cause", passed_as="cause"),
    _typed("landmark", "Landmark", "start the clock again at this time", number, "6"),
    _typed("breaks", "Breaks", "count the subjects into intervals", numbers, "0,12,24"),
)

SUBJECTS, INTERVALS, RISK_TABLE = "subjects", "intervals", "a risk table"
VISITS = "interval-censored times"
SHAPES: dict[type, str] = {
    Sample: SUBJECTS,
    Intervals: INTERVALS,
    Counts: RISK_TABLE,
    IntervalCensored: VISITS,
}
_FOR_ANY_SHAPE = "group unit event_name decimal sheet encoding na_is_label select"
OPTIONS_OF_SHAPE = {
    SUBJECTS: "time event event_value censored entry exit closing_date dayfirst subject "
    f"count events surviving cause censored_value drop_bad_rows {_FOR_ANY_SHAPE} where "
    "switch_at for_cause landmark breaks".split(),
    INTERVALS: f"start end entering exposed events censored {_FOR_ANY_SHAPE}".split(),
    RISK_TABLE: f"time at_risk events delayed_entry {_FOR_ANY_SHAPE}".split(),
    VISITS: f"lower upper subject count drop_bad_rows {_FOR_ANY_SHAPE} where".split(),
}

FOR_CAUSE = replace(PREPARING["for_cause"], is_needed=True)
LEVEL = _typed("level", "Confidence level", "0.95 gives a 95% interval", number, "0.95")
CI = _menu("ci", "Kind of interval", "the scale of the confidence limits", "log-log plain log")
MEDIAN = _menu(
    "median", "Median", "how the time is read from the curve", "midpoint first interpolated"
)
RULE = replace(MEDIAN, name="rule", label="Rule")
WITHDRAWALS = _menu(
    "withdrawals", "Withdrawals", "how long the censored are at risk in an interval", "half end"
)
PERCENT = _typed("percent", "Percentile", "25 is where survival is 0.75", number, "50")
EPSILON = _typed("epsilon", "Epsilon", "how far up and down the slope is measured", number, "0.05")
UNTIL = _typed("until", "Horizon", "the time at which the area stops", number, "24")
AT = _typed("at", "At time", "when to compare", number, "12", passed_as="time", is_needed=True)
WEIGHTS = _menu(
    "weights", "Weights", "how much each event time counts", "logrank wilcoxon tarone-ware peto"
)
POWERS = _typed(
    "powers", "Or powers p, q", "Fleming and Harrington's weights", pair, "1,0", passed_as="weights"
)
STRATA = _column("strata", "Strata", "compare subjects only within each of its values", True)
TREND = Option("trend", "Test for trend", "score the groups 1, 2, 3, … in their order", "switch")
SCORES = _typed(
    "scores", "Or trend scores", "test for trend with these", numbers, "0,10,50", passed_as="trend"
)
SIDES = _menu("sides", "Sides", "which values of U count as evidence", "both upper lower")
DEALING = _menu("method", "Deals", "count every deal, or random ones", "auto exact monte-carlo")
DRAWS = _typed("draws", "Random deals", "how many random deals to make", whole, "100000")
SEED = _typed("seed", "Seed", "the same seed gives the same deals", whole, "0")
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
    word_or_number("estimate"),
    "2",
)
SHAPE = _typed(
    "shape",
    "Shape",
    "the shape k if it is known, or: common, separate",
    word_or_number("common", "separate"),
    "separate",
)
COVARIATE = _column(
    "covariate",
    "Covariate",
    "a term of the model; by default, the groups",
    True,
    passed_as="formula",
)
FORMULA = _typed("formula", "Or a formula", "the terms of the model", str, "log(age) + sex")
MODEL = _menu("model", "Model", "how the covariates act", "multiplicative additive")
TIES = _menu("ties", "Ties", "how to treat tied events", "breslow efron discrete marginal")
ROBUST = Option("robust", "Robust errors", "allow for a subject's having several events", "switch")
MODELS = _typed(
    "models", "Models", "formulas, smallest first", formulas, "age; age + sex", is_needed=True
)
BETA = _typed(
    "beta", "Value of β", "one for every term, or one each", one_or_more, "0", is_needed=True
)
VALUES = replace(
    _typed("values", "Values", "someone's covariates", named_values, "age=50, sex=F"),
    passed_as="subject",
    is_needed=True,
)
BY = _column("by", "Curves by", "the groups to draw, if not the data's own")
TERM = _typed("term", "Term", "the term to test; by default, all", str, "age")
RISK_GROUPS = _typed(
    "risk_groups", "Risk groups", "about one for every 40 events", whole, "10", passed_as="groups"
)
