"""Answers to the exercises of chapter 9, on other ways to compare groups."""

from survteach.data.datasets import load
from survteach.data.subjects import Sample
from survteach.methods.compare_at import compare_at
from survteach.methods.logrank import logrank
from survteach.practice.exercise import Choice, Exercise, Value, make_exercise


def fill_in_the_table() -> Exercise:
    """9.1: two intervals, one of them with censoring."""
    sheet = logrank(load("hypertension_high"))
    return make_exercise(
        sheet=sheet,
        hint="""For n₁ and n₂, take half of those censored away from those entering. After that,
            the formulas for e₁ and v are those of chapter 7.""",
        solution=[
            """No one is censored in the first year. In the last, n₁ = 51 − 3/2 = 49.5 and
            n₂ = 34 − 1/2 = 33.5.""",
            sheet.explain("e1", at=7),
            sheet.explain("v", at=7),
            sheet.show("d1", "n1", "d2", "n2", "e1", "v", "chi2", "p_value"),
            """Over all eight years, the lower band had 30 deaths where 38.2 were expected. That is
            moderate evidence that the level matters even among those in whom it is high.""",
        ],
    )


def find_the_slip() -> Exercise:
    """9.2: standard errors added, in place of their squares."""
    sheet = compare_at(load("stroke"), 5)
    results, added = sheet.results, float(sheet.table["se"].sum())
    return make_exercise(
        difference_se=Value(
            results["difference_se"],
            traps={
                added: "That is the student's slip. It is the squares of the errors that add.",
                results["difference_se"] ** 2: "That is the variance. Take its square root.",
            },
        ),
        z=Value(
            results["z"],
            traps={2.5: "That is the student's figure. Mend the error first."},
            from_rounded=[results["difference"] / round(results["difference_se"], 3)],
        ),
        hint="Divide the difference by 2.50 to see what the student used. How was it made?",
        solution=[
            """The student added the two errors, to get 0.01207. That would be right only if the
            two groups' luck always pulled in opposite directions. Unrelated errors partly cancel,
            and it is their squares that add.""",
            sheet.show("difference", "difference_se", "z", "lower", "upper"),
            "In five years, treatment spares about 3 people in every 100 a stroke.",
        ],
    )


def two_tests_disagree() -> Exercise:
    """9.3: a late gap, and early weights."""
    plans = load("health_plans")
    sheet, unweighted = logrank(plans, weights="wilcoxon"), logrank(plans).results["chi2"]
    return make_exercise(
        will_be=Choice(
            "smaller",
            {
                "smaller": "Yes. The curves part late, where the weights are small.",
                "larger": "Wilcoxon's weights stress the early rows. How wide is the gap there?",
            },
        ),
        chi2=Value(
            sheet.results["chi2"],
            traps={unweighted: "That is the log-rank statistic. Add weights=."},
        ),
        hint="""Where are the curves furthest apart, and how many are at risk there? For the
            statistic, use sv.logrank(plans, weights="wilcoxon").""",
        solution=[
            """For the first year the curves are close, and the weights are 19 to 24. The gap opens
            later, when the weights have fallen to about half of that.""",
            sheet.show("u", "variance", "chi2", "p_value"),
            """So P is 0.09, where the log-rank test gave 0.03. Neither is wrong. The one to report
            is the one that was planned.""",
        ],
    )


def new_data() -> Exercise:
    """9.4: a trend that is neither steady nor a cause."""
    sheet = logrank(load("referral_delay"), trend=True)
    results = sheet.results
    overall = {results["chi2_overall"]: "That is the overall statistic, on 3 degrees of freedom."}
    return make_exercise(
        chi2=Value(results["chi2"], traps=overall),
        chi2_departure=Value(results["chi2_departure"], traps=overall),
        choice=Choice(
            "b",
            {
                "a": "Look at the four values of O/E, and at the departure. Is the fall steady?",
                "b": "Yes. The delay was not chosen at random.",
                "c": "Who decides which women are treated first, and on what grounds?",
            },
        ),
        hint="Use sv.logrank(delays, trend=True), and read the table of O and E for each group.",
        solution=[
            sheet.show("groups", "chi2", "p_value", "chi2_departure", "p_departure"),
            """The trend is very strong, but so is the departure from it. O/E is 1.14 for those
            treated within 30 days, and much the same, 0.74 to 0.81, for all the others.""",
            """The likeliest reason is confounding: a woman whose cancer is plainly advanced is
            treated at once. To test that, we would want strata by the stage of the disease. There
            is a little immortal time as well, since one must be alive to wait 90 days.""",
        ],
    )


def set_a_landmark() -> Exercise:
    """9.5: lymphoma, among those who have lived a year."""
    patients = load("lymphoma")
    assert isinstance(patients, Sample)
    later = patients.landmark(12)
    sheet = logrank(later)
    not_dead = len(patients) - int((patients.event & (patients.time <= 12)).sum())
    return make_exercise(
        patients=Value(
            len(later), traps={not_dead: "Those censored before the landmark must go as well."}
        ),
        chi2=Value(
            sheet.results["chi2"],
            traps={
                logrank(patients).results["chi2"]: "That is the test from the time of diagnosis."
            },
        ),
        hint="""Display lymphoma.landmark(12) to see who is left. Then put the same thing inside
            sv.logrank(...).""",
        solution=[
            "Of the 64 patients, 13 died in the first year and 2 were censored, which leaves 49.",
            sheet.show("observed1", "expected1", "variance", "chi2", "p_value"),
            """Group A still has fewer deaths than expected, 6 against 10.8, so the symptoms still
            matter. The statistic has fallen from 11.02, but that is chiefly because it now rests
            on 17 deaths in place of 30.""",
        ],
    )


EXERCISES = {
    "9.1": fill_in_the_table,
    "9.2": find_the_slip,
    "9.3": two_tests_disagree,
    "9.4": new_data,
    "9.5": set_a_landmark,
}
