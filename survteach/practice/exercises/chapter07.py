"""Answers to the exercises of chapter 7, on the log-rank test."""

from survteach.data.datasets import load
from survteach.methods.logrank import logrank
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise


def fill_in_the_table() -> Exercise:
    """7.1: four tables, the last with a tie."""
    sheet = logrank(load("stress_test"))
    return make_exercise(
        sheet=sheet,
        hint="""In each group, count the times that are as long as this one or longer. At minute 4
            one person stops in each group, so d = 2 and you need the full formula for v.""",
        solution=[
            "The first three rows have one stop each, so e₁ = n₁ / n. The fourth has two.",
            sheet.explain("e1", at=4),
            sheet.explain("v", at=4),
            sheet.show("d1", "n1", "d2", "n2", "e1", "v", "chi2", "p_value"),
            "In the end, group 1 had 6 stops where 8.06 were expected, which could well be luck.",
        ],
    )


def find_the_slip() -> Exercise:
    """7.2: the factor for ties left out."""
    sheet = logrank(load("colorectal"))
    return make_exercise(
        v=Value(
            cell(sheet, "v", at=6),
            traps={1.5 * 40 / 46: "Nearly: the last divisor is n − 1, not n."},
        ),
        chi2_will_be=Choice(
            "too small",
            {
                "too small": "Yes. V is too large, and χ² divides by it.",
                "too large": "It is V that is too large. Where does V stand in χ²?",
            },
        ),
        hint="The student has tossed a coin six times. Can the same patient die twice?",
        solution=[
            """The student has drawn six names and put each one back. Since names are not put back,
            the variance must be multiplied by (n − d) / (n − 1) = 40/45.""",
            sheet.explain("v", at=6),
            """Leaving the factor out makes V too large wherever there are ties. So χ² is too small,
            and a real difference is more likely to be missed.""",
        ],
    )


def say_what_it_means() -> Exercise:
    """7.3: a large P-value."""
    return make_exercise(
        choice=Choice(
            "c",
            {
                "a": (
                    "P is worked out by assuming no effect, so it cannot be the chance of "
                    "no effect."
                ),
                "b": "Finding no evidence of an effect is not finding that there is none.",
                "c": "Yes. It is a statement about the data, supposing that there is no effect.",
            },
        ),
        hint="What did we suppose, before we worked out any expected number?",
        solution=[
            """P is the chance of so large a gap if the null hypothesis is true, which is c.
            Statement a turns that round. Statement b claims too much: with only 22 deaths, a
            treatment that cut the hazard by a third would usually give a large P as well."""
        ],
    )


def three_forms() -> Exercise:
    """7.4: three statistics, on either side of 3.84."""
    sheet = logrank(load("health_plans"))
    return make_exercise(
        sheet=sheet,
        hint="First find U = O₁ − E₁. For E₂, the two expected numbers add up to all 18 deaths.",
        solution=[
            sheet.show("u", "expected2", "chi2", "chi2_corrected", "chi2_approximate"),
            """The plain and approximate forms pass 3.84, and the corrected one does not. The
            P-values are 0.031 (plain), 0.058 (corrected) and 0.045 (approximate). The evidence is
            moderate by any of them, and only a rigid line at 0.05 makes them seem to disagree.""",
        ],
    )


def new_data() -> Exercise:
    """7.5: lymphoma with and without symptoms."""
    sheet = logrank(load("lymphoma"))
    return make_exercise(
        sheet=sheet,
        better=Choice(
            "a",
            {
                "a": "Yes. It had about half the deaths expected of it.",
                "b": "Compare each group's observed deaths with its expected. Fewer is better.",
            },
        ),
        hint="""Use sv.logrank(lymphoma) for the table, and sv.logrank(lymphoma).plot() for the
            curves. A cell displays only its last line, so try them one at a time.""",
        solution=[
            sheet.show("observed1", "expected1", "u", "variance", "chi2", "p_value"),
            """Group A had 9 deaths where 17.83 were expected, and P is below 0.001. The curves part
            early and stay apart, which is the kind of difference that the test is best at. This is
            strong evidence that patients with no symptoms at diagnosis live longer.""",
        ],
    )


EXERCISES = {
    "7.1": fill_in_the_table,
    "7.2": find_the_slip,
    "7.3": say_what_it_means,
    "7.4": three_forms,
    "7.5": new_data,
}
