"""Answers to the exercises of chapter 3, on the Kaplan–Meier curve."""

from math import sqrt

from survteach.data.datasets import load
from survteach.methods.kaplan_meier import kaplan_meier
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise


def fill_in_the_table() -> Exercise:
    """3.1: the curve for ten people in an exercise test."""
    sheet = kaplan_meier(load("stress_test")["normal"])
    return make_exercise(
        sheet=sheet,
        hint="""Go through the times in order. The number at risk is how many times in the list are
            as long as this one or longer, with or without a +. Then p = (n − d) / n, and each Ŝ is
            the one above it times the new p.""",
        solution=[
            """The first three rows lose one person each: 10, 9 and 8 are at risk. At 8 minutes the
            person whose equipment failed is still counted, so n = 7 and p = 6/7. Both they and the
            one who stopped then leave, which is why n drops to 5 at 9 minutes.""",
            sheet.show("at_risk", "events", "p", "survival"),
            """Until the first censoring, Ŝ is simply the share still going: 0.9, 0.8, 0.7, 0.6.
            After it, each step is 0.12 deep and not 0.10. The three who reached 12 minutes never
            stopped, so they have no row, and the curve ends at 0.36.""",
        ],
    )


def find_the_slip() -> Exercise:
    """3.2: a censored patient taken out before the deaths that they tie with."""
    sheet = kaplan_meier(load("colorectal")["control"])
    return make_exercise(
        first_wrong_time=Value(
            12,
            traps={
                6: "That row is right: the 3+ has left, so 23 of the 24 are at risk.",
                8: "That row is right: 23 less the 4 who died leaves 19.",
                20: "Ŝ is wrong there, but only because of something further up.",
            },
        ),
        survival_at_20=Value(
            cell(sheet, "survival", at=20),
            traps={0.582: "That is the student's own figure, which still has the slip in it."},
        ),
        hint="Check each n against the one above it. Who has left in between, and exactly when?",
        solution=[
            """After month 8 there are 19 − 2 = 17 patients, and no one leaves before month 12. The
            student wrote 16, having taken out the 12+ too soon. A patient censored at 12 months
            was seen alive then, and so was at risk for the deaths at 12 months.""",
            sheet.explain("at_risk", at=12),
            """The right p is 15/17 = 0.882, so Ŝ = 0.652. The student's n = 10 at month 20 is
            right, but a wrong factor stays in a product for good: every later Ŝ is a little too
            low.""",
            sheet.explain("survival", at=20),
        ],
    )


def greenwood_by_hand() -> Exercise:
    """3.3: without censoring, Greenwood's error is that of an ordinary proportion."""
    sheet = kaplan_meier(load("stress_test")["overweight"])
    survival, total, se = (cell(sheet, name, at=4) for name in ("survival", "greenwood_sum", "se"))
    return make_exercise(
        survival=Value(survival, traps={7 / 8: "That is p for the third row alone."}),
        greenwood_sum=Value(total, traps={1 / 56: "That is the third row's term. Add all three."}),
        se=Value(
            se,
            traps={
                sqrt(total): "That is √G, the relative error. Multiply it by Ŝ.",
                se**2: "That is the variance. Take its square root.",
            },
        ),
        ordinary_se=Value(sqrt(survival * (1 - survival) / 10)),
        hint=(
            "The three rows have n = 10, 9 and 8, each with d = 1. The first term of G is "
            "1/(10 × 9)."
        ),
        solution=[
            "Ŝ = 9/10 × 8/9 × 7/8 = 0.7, and G = 1/90 + 1/72 + 1/56 = 0.04286.",
            sheet.explain("se", at=4),
            """The ordinary formula gives √(0.7 × 0.3 / 10) = 0.1449 as well. That is no accident.
            With no censoring, Ŝ is just 7 out of 10, and Greenwood's formula always reduces to the
            standard error of a proportion. It is the same idea, made to cope with censoring.""",
        ],
    )


def read_a_tail() -> Exercise:
    """3.4: a flat tail that rests on four people."""
    sheet = kaplan_meier(load("lymphoma")["B"])
    return make_exercise(
        choice=Choice(
            "c",
            {
                "a": "The curve would look like this if they were, but also if they were not. "
                "How many people does the flat part rest on?",
                "b": "Ŝ is an estimate that allows for censoring, not a head count. In fact 10 of "
                "the 31 were alive when last seen, at very different times.",
                "c": "Yes. Only four patients were followed beyond the last death.",
            },
        ),
        hint="Count the ticks on the flat part, and look at the numbers under the axis.",
        solution=[
            sheet.explain("at_risk", at=48.5),
            """One of these five died, and one was censored almost at once. The other three were
            watched for 12 to 18 months more. Even if a fifth of such patients die each year, it
            would be no surprise to see all three get through. The limits at the end of the curve,
            0.12 to 0.47, give the same warning. Some patients may be cured, but to show it we
            would need many of them, followed for much longer.""",
        ],
    )


def new_data() -> Exercise:
    """3.5: newborn babies, of whom the healthiest are censored."""
    sheet = kaplan_meier(load("neonatal").pooled())
    return make_exercise(
        one_week=Value(
            cell(sheet, "survival", at=157),
            traps={
                cell(
                    sheet, "survival", at=253
                ): "That row comes after 168 hours. Use the one before."
            },
        ),
        lower_limit=Value(cell(sheet, "lower", at=157)),
        median=Value(
            sheet.results["median"], traps={296: "Ŝ is 0.519 there, which is still above one half."}
        ),
        curve_is=Choice(
            "too low",
            {
                "too high": "It would be if the sickest left. Which babies are sent home?",
                "too low": (
                    "Yes. The method gives the babies who went home the outlook of those "
                    "who stayed."
                ),
                "unbiased": "Only if those who leave are like those who stay. Are they?",
            },
        ),
        hint="""The line you need is sv.kaplan_meier(infants). There is no row at 168 hours, and the
            curve is flat between deaths, so use the last row before it.""",
        solution=[
            sheet.show("at_risk", "events", "survival", "lower", "upper", "median"),
            """The last death before 168 hours is at 157, so one-week survival is 0.69, with limits
            of 0.46 and 0.84. Ŝ first drops below one half at 343 hours.

            But do not tell parents that half of these babies die within 15 days. Babies are
            discharged because they are doing well. The method shares their part of the curve among
            the sicker babies who remain, so the later steps are too deep and the curve is too
            low.""",
        ],
    )


EXERCISES = {
    "3.1": fill_in_the_table,
    "3.2": find_the_slip,
    "3.3": greenwood_by_hand,
    "3.4": read_a_tail,
    "3.5": new_data,
}
