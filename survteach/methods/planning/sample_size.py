"""How many events a trial of two groups needs, and how many subjects it takes to see them."""

from dataclasses import replace

from numpy.typing import ArrayLike

from survteach.data.base import About
from survteach.errors import check_option, refusal, setting
from survteach.methods.common.group_columns import group
from survteach.methods.planning import wording
from survteach.methods.plumbing.declaration import declare
from survteach.methods.plumbing.options import READING, Option, number
from survteach.printing import exact
from survteach.worksheet.formulas import (
    Case,
    Column,
    InRow,
    Rebuilder,
    Result,
    Total,
    exp,
    ln,
    normal_point,
    normal_quantile,
    rounded_up,
)
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working

# What is chosen. There is a row for each group, and the controls come first.
alpha = Result("alpha", "α", "significance level, two-sided", exact=True)
power = Result("power", "power", "chance of a significant result", exact=True)
r = Column(
    "relative_hazard",
    "r",
    "hazard, as a multiple of the controls'",
    heading="Relative hazard",
    exact=True,
)
a = Column("parts", "a", "subjects for each control", heading="Allocation", exact=True)
m = Result("median", "m", "controls' median survival time", exact=True)
accrual = Result("accrual", "A", "time spent recruiting", exact=True)
follow_up = Result("follow_up", "F", "follow-up after the last recruit", exact=True)

# The events that are needed.
ratio = Result("hazard_ratio", "HR", "hazard ratio", InRow(r, 1) / InRow(r, 0))
k = Result("allocation", "k", "treated subjects for each control", InRow(a, 1) / InRow(a, 0))
w = Column("share", "w", "share of the subjects", a / Total(a), heading="Share")
z_alpha = Result("z_alpha", "z(α)", "multiplier for significance", normal_point(1 - alpha))
z_power = Result("z_power", "z(power)", "multiplier for power", normal_quantile(power))
z = Result("z_sum", "z", "sum of the multipliers", z_alpha + z_power)
beta = Result("log_ratio", "β", "log hazard ratio", ln(ratio))
FORMULAS = {
    "schoenfeld": z**2 / (InRow(w, 0) * InRow(w, 1) * beta**2),
    "freedman": z**2 / k * ((1 + k * ratio) / (1 - ratio)) ** 2,
}
d = Result("events", "d", "events needed", FORMULAS["schoenfeld"])
whole_events = Result("whole_events", "D", "events, rounded up", rounded_up(d), exact=True)

# The chance that a subject has the event. Each is followed for between F and A + F.
hazard = Column("hazard", "λ", "constant hazard", r * ln(2) / m, heading="Hazard", places=5)
last_in = Column(
    "survival_last",
    "S(F)",
    "survival of the last recruit",
    exp(-(hazard * follow_up)),
    heading="Survival, last recruit",
)
first_in = Column(
    "survival_first",
    "S(A + F)",
    "survival of the first recruit",
    exp(-(hazard * (accrual + follow_up))),
    heading="Survival, first recruit",
)
p = Column(
    "chance",
    "p",
    "chance of the event during the trial",
    1 - (last_in - first_in) / (hazard * accrual),
    heading="Chance of event",
    unless=Case(accrual.equals(0), 1 - last_in, "Everyone joins at the same time."),
)
p_if_all_at_once = replace(p, formula=1 - last_in, unless=None)
mean_p = Result(
    "mean_chance",
    "P",
    "chance of the event, over both groups",
    InRow(w, 0) * InRow(p, 0) + InRow(w, 1) * InRow(p, 1),
)

# The subjects that it takes.
subjects = Result("subjects", "N", "subjects needed", d / mean_p)
n = Column(
    "recruits",
    "n",
    "subjects to recruit",
    rounded_up(w * subjects),
    heading="Recruits",
    exact=True,
    total=True,
)
n1 = Result("controls", "n₁", "controls to recruit", InRow(n, 0), exact=True)
n2 = Result("treated", "n₂", "treated subjects to recruit", InRow(n, 1), exact=True)
whole_subjects = Result("total_recruits", "Σn", "recruits in all", Total(n), exact=True)


def _number(name: str, label: str, help: str, example: str, is_needed: bool = False) -> Option:
    return Option(name, label, help, read=number, example=example, is_needed=is_needed)


@declare(
    "Sample size for a trial",
    chapter=21,
    takes=(),
    options=[
        _number(
            "hazard_ratio", "Hazard ratio", "the ratio to detect, treated over control", "0.7", True
        ),
        _number("power", "Power", "the chance of detecting it", "0.8"),
        _number("alpha", "Significance level", "the two-sided level of the test", "0.05"),
        _number("allocation", "Allocation", "treated subjects for each control", "2"),
        Option("method", "Formula", "whose formula for the events", choices=list(FORMULAS)),
        _number("median", "Controls' median", "the median survival time of the controls", "12"),
        _number("accrual", "Accrual", "the time spent recruiting, at a steady rate", "24"),
        _number("follow_up", "Follow-up", "the time from the last recruit to the analysis", "12"),
        replace(READING["unit"], label="Unit", help="what those three times are measured in"),
    ],
    slips=["planning"],
    picture="planning.plan",
    other_names={
        w: ["Proportion"],
        hazard: ["Hazard rate", "lambda"],
        p: ["Probability of event", "P(event)", "Pr(event)", "Event probability"],
        n: ["Patients", "N per group"],
        d: ["E", "Number of events", "Number of deaths", "Events required"],
        mean_p: ["Pr_E", "Overall event probability"],
        subjects: ["Sample size", "Total sample size", "Number of subjects", "Number of patients"],
        n1: ["N1"],
        n2: ["N2"],
        ratio: ["hratio"],
        k: ["nratio", "N2/N1"],
        beta: ["ln HR", "log(HR)", "ln(hratio)"],
    },
)
def sample_size(
    hazard_ratio: float,
    power: float = 0.8,
    alpha: float = 0.05,
    allocation: float = 1,
    method: str = "schoenfeld",
    *,
    median: float | None = None,
    accrual: float | None = None,
    follow_up: float | None = None,
    unit: str | None = None,
) -> Worksheet:
    """Find the events, and the subjects, that a log-rank test of two groups needs.

    Parameters
    ----------
    hazard_ratio : float
        The ratio to detect: the treated group's hazard over the control group's.
    power : float, optional
        The chance of a significant result, if that ratio is true.
    alpha : float, optional
        The significance level, two-sided. For a one-sided 0.025, give 0.05.
    allocation : float, optional
        The number of treated subjects for each control. 2 puts two thirds on the treatment.
    method : {"schoenfeld", "freedman"}, optional
        Whose formula gives the events.
    median : float, optional
        The median survival time of the controls. Each group's hazard is taken to be constant.
    accrual : float, optional
        How long recruiting takes, at a steady rate. Without it, everyone joins at once.
    follow_up : float, optional
        The time from the last recruit to the analysis. It goes with `median`.
    unit : str, optional
        The unit of those three times, for the words and the picture.

    Returns
    -------
    Worksheet
        A row for each group. Its results are ``events``, unrounded, and ``whole_events``. Given
        a median and a follow-up, each group has its ``chance`` of the event and its ``recruits``,
        rounded up; and the results include ``subjects``, unrounded, and ``total_recruits``.

    References
    ----------
    Freedman (1982), Statistics in Medicine 1, 121–129.
    Schoenfeld (1983), Biometrics 39, 499–503.

    Examples
    --------
    >>> round(sv.sample_size(0.7).results["events"], 1)
    246.8
    >>> sv.sample_size(0.7, median=12, accrual=24, follow_up=12).table["recruits"].tolist()
    [185, 185]
    """
    check_option("method", method, FORMULAS)
    wording.check_aims(hazard_ratio, power, alpha, allocation)
    times, about = wording.checked_times(median, accrual, follow_up), About(unit)
    if unit and not times:
        raise refusal(f"{setting('unit')} is that of {setting('median')}. Give both, or neither.")
    columns, results = (
        [group, r, a, w],
        [z_alpha, z_power, z, *[beta] * (method == "schoenfeld"), d, whole_events],
    )
    if times:
        columns += [hazard, last_in, *[first_in] * bool(accrual), p, n]
        results += [mean_p, subjects, whole_subjects]
    chosen = Rebuilder([replace(d, formula=FORMULAS[method]), p if accrual else p_if_all_at_once])
    rows: dict[str, ArrayLike] = {
        "group": ["control", "treated"],
        r.name: [1, hazard_ratio],
        a.name: [1, allocation],
    }
    working = Working(
        title=f"Sample size, by {method.capitalize()}'s formula",
        subtitle=wording.aims(power, alpha, times, about),
        tables=[list(map(chosen, columns))],
        results=list(map(chosen, results)),
        given={"power": power, "alpha": alpha, **times, **rows},
        sources={
            r.name: lambda row: ["The controls are the reference.", "It is the ratio to detect."][
                row
            ],
            a.name: lambda row: f"The allocation is {exact(allocation)} treated to 1 control.",
        },
        data=about,
        extras=[ratio, k, *map(chosen, [n1, n2] if times else [])],
        meaning=wording.meaning,
        conventions=wording.conventions(method, times),
    )
    if times:
        wording.check_chance(working)
    return Worksheet({None: working})
