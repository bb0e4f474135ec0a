"""Answers to the exercises of chapter A, on checking your working."""

from survteach.data.samples import sample
from survteach.methods.kaplan_meier import kaplan_meier
from survteach.methods.life_table import life_table
from survteach.methods.logrank import logrank
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise


def be_the_marker() -> Exercise:
    """A.1: one slip among four cells that differ from the sheet."""
    sheet = kaplan_meier(sample("2 4 4 7 7+ 9 11 13 14+ 16+"))
    theirs = {"survival": [0.9, 0.7, 0.583, 0.466, 0.35, 0.233]}
    return make_exercise(
        wrong_at=Value(
            7,
            traps={
                4: "That row is right: 0.9 × 7/9 = 0.7.",
                9: "That value is not the sheet's, but it is 0.583 × 4/5, so it is only carried.",
            },
        ),
        carried=Value(3, traps={4: "One of those four is the slip itself."}),
        hint="Divide each Ŝ by the one above it. That gives the p that was used in its row.",
        solution=[
            """The ratios are 7/9, 5/6, 4/5, 3/4 and 2/3. All are right but the 5/6, which should be
            6/7: the subject censored at 7 was taken out before the event at 7. The three rows below
            it were worked out correctly from that wrong value.""",
            sheet.check(theirs),
        ],
    )


def name_the_slip() -> Exercise:
    """A.2: the standard error that lacks its Ŝ."""
    sheet = kaplan_meier(sample("1 2 3 4 5 6+ 7+ 8+ 9+ 10+"))
    return make_exercise(
        choice=Choice(
            "b",
            {
                "a": "A variance would be smaller than the standard error here, not larger.",
                "b": "Yes. 0.316 is √0.1, and multiplying it by Ŝ = 0.5 gives 0.158.",
                "c": "Rounding cannot double a number that was worked out from G = 0.1 exactly.",
            },
        ),
        se=Value(cell(sheet, "se", at=5), traps={0.025: "That is the variance. Take its root."}),
        hint="Work out the right value first. What must it be multiplied by, to give 0.316?",
        solution=[
            sheet.explain("se", at=5),
            """An answer that is out by a neat factor is a clue. Here the factor is 2, which is 1/Ŝ,
            so Ŝ has been left out.""",
        ],
    )


def convention_or_slip() -> Exercise:
    """A.3: three medians for a curve that lands exactly on a half."""
    sheet = kaplan_meier(sample("3 5 8 12 15 20+"))
    return make_exercise(
        indefensible=Value(
            10.5,
            traps={
                8: 'Ŝ is 0.5 at 8, so this is the first time with Ŝ ≤ 0.5: median="first".',
                10: "Ŝ is 0.5 all the way from 8 to 12, and this is the middle of that step.",
            },
        ),
        hint="Find where Ŝ is exactly 0.5. Then see what the six times add up to.",
        solution=[
            sheet.show("at_risk", "events", "survival", "median"),
            """Both 8 and 10 are medians that books print. 10.5 is the average of the six times,
            63/6. It is not a median, and it is not a sound mean either, for it treats the 20+ as an
            event.""",
        ],
    )


def mend_the_table() -> Exercise:
    """A.4: a life table whose withdrawals were not halved."""
    times = "0.2 0.5 0.6+ 0.9+ 1.1 1.3+ 1.4 1.5+ 1.6+ 1.8 1.9+ 2.2 2.5+ 2.7+ 2.8 3+ 3+ 3+ 3+ 3+"
    sheet = life_table(sample(times).grouped([0, 1, 2, 3]))
    return make_exercise(
        sheet=sheet,
        hint="Those censored in an interval are at risk for only half of it, on average.",
        solution=[
            """Each q was found by dividing by the number entering: 2/20, 3/16 and 2/9. The divisor
            should be the number exposed, n′ = n − c/2.""",
            sheet.show("entering", "events", "censored", "exposed", "q"),
        ],
    )


def slip_on_purpose() -> Exercise:
    """A.5: a log-rank table with ties, to be got right and then wrong."""
    sheet = logrank(sample({"A": "2 2 3 5+ 6", "B": "2 4 6 7+ 8+"}))
    return make_exercise(
        sheet=sheet,
        hint="""The event times are 2, 3, 4 and 6. At time 2, five are at risk in each group and
            there are three events, so v = 5 × 5 × 3 × 7 / (10² × 9).""",
        solution=[
            sheet.show("d1", "n1", "d2", "n2", "e1", "v", "expected1", "variance", "chi2"),
            """Without the factor (n − d)/(n − 1), the first v would be 0.75 and the last 0.375. The
            middle two do not change, because they have one event each.""",
        ],
    )


EXERCISES = {
    "A.1": be_the_marker,
    "A.2": name_the_slip,
    "A.3": convention_or_slip,
    "A.4": mend_the_table,
    "A.5": slip_on_purpose,
}
