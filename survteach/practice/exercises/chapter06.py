"""Answers to the exercises of chapter 6, on the cumulative hazard."""

from math import exp, log

from survteach.data.datasets import load
from survteach.methods.nelson_aalen import nelson_aalen
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise


def fill_in_the_table() -> Exercise:
    """6.1: hazard increments, with a censoring and a tie."""
    sheet = nelson_aalen(load("health_plans")["fee-for-service"])
    return make_exercise(
        sheet=sheet,
        hint="""The rows are months 2, 5, 10, 14 and 16. The 12+ has no row, but has left by month
            14. Each increment is d / n, and each Ĥ is the one above plus the new increment.""",
        solution=[
            sheet.show("at_risk", "events", "increment", "cumulative_hazard"),
            """The two deaths in month 14 make one increment, 2/8. Ĥ reaches 0.69 at month 16, so
            that is about when half have died.""",
        ],
    )


def find_the_slip() -> Exercise:
    """6.2: a cumulative hazard taken for a probability."""
    sheet = nelson_aalen(load("leukaemia")["control"])
    share = cell(sheet, "survival", at=8)
    return make_exercise(
        share=Value(
            share,
            traps={
                1 - cell(sheet, "cumulative_hazard", at=8): "That is the student's 1 − Ĥ again.",
                1 - share: "That is the share who have relapsed.",
            },
        ),
        patients=Value(
            cell(sheet, "at_risk", at=11), traps={12: "That is just before week 8's four relapses."}
        ),
        hint="Try the student's rule at week 12, where Ĥ = 1.44. Then look at 'Back to survival'.",
        solution=[
            """Ĥ is not the share who have relapsed. By that rule, 144% would have done so by week
            12. The rule is roughly right only while Ĥ is small, below 0.2 or so.""",
            sheet.explain("survival", at=8),
            "In fact 8 of the 21 were still in remission. That is 38%: near 42%, and far from 14%.",
        ],
    )


def read_a_plot() -> Exercise:
    """6.3: the hazard as a slope."""
    height = cell(nelson_aalen(load("lymphoma")["B"]), "cumulative_hazard", at=29.7)
    return make_exercise(
        hazard=Value(
            height / 30, traps={height: "That is the height. Divide it by the 30 months."}
        ),
        later=Choice(
            "lower",
            {
                "higher": "The plot is higher there, but the hazard is its slope.",
                "lower": "Yes, it flattens off, though few patients are left to show it.",
                "the same": (
                    "Carry the early slope on to month 60. Would it end where the plot does?"
                ),
            },
        ),
        hint="A slope is the rise divided by the distance along. How high is the plot at month 30?",
        solution=[
            """The plot climbs to about 0.85 in 30 months, so the hazard is about 0.03 a month. From
            month 35 to month 66 it climbs by only 0.2, which is under 0.01 a month. That later
            figure rests on one death among ten patients, so it is a hint and no more."""
        ],
    )


def new_data() -> Exercise:
    """6.4: a hazard ratio from two cumulative hazards."""
    sheet = nelson_aalen(load("lymphoma"))
    a = cell(sheet["A"], "cumulative_hazard", at=18.5)
    b = cell(sheet["B"], "cumulative_hazard", at=21.9)
    return make_exercise(
        group_a=Value(a),
        group_b=Value(b),
        ratio=Value(b / a, traps={a / b: "That is A's over B's. Turn it the other way up."}),
        hint="""Neither group has a row at 24 months, so use the last row before it. For the plot,
            add .plot(scale="log-log") to the end of your line.""",
        solution=[
            sheet["A"].explain("cumulative_hazard", at=18.5),
            sheet["B"].explain("cumulative_hazard", at=21.9),
            """The ratio is 0.6465 / 0.2113 = 3.06. On the log–log plot the two tracks are roughly
            parallel, so it is fair to say that patients with symptoms died at three or four times
            the rate of those without.""",
        ],
    )


def from_a_line_to_a_model() -> Exercise:
    """6.5: the slope of a log–log plot."""
    hazard = 0.1 * (6 / 2) ** 2
    return make_exercise(
        shape=Value(
            2,
            traps={0.15: "That is the slope on ordinary axes. Use the logarithms."},
            from_rounded=[round(log(4), 4) / round(log(2), 4)],
        ),
        cumulative_hazard=Value(hazard, traps={0.7: "The line is straight on log–log axes only."}),
        survival=Value(exp(-hazard), traps={1 - hazard: "Survival is exp(−H), not 1 − H."}),
        hint="Doubling the time multiplies H by 2 to the power k. What did it multiply H by here?",
        solution=[
            """Doubling the time multiplied H by 4, which is 2², so k = 2. (As a slope, that is
            ln 4 / ln 2.) The hazard is rising.

            Six months is three times 2 months, so H = 0.1 × 3² = 0.9, and S = exp(−0.9) = 0.407."""
        ],
    )


EXERCISES = {
    "6.1": fill_in_the_table,
    "6.2": find_the_slip,
    "6.3": read_a_plot,
    "6.4": new_data,
    "6.5": from_a_line_to_a_model,
}
