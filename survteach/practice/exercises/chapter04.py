"""Answers to the exercises of chapter 4, on life tables."""

from survteach.data.datasets import load
from survteach.methods.life_table import life_table
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise


def fill_in_the_table() -> Exercise:
    """4.1: three rows of the nurses' life table."""
    sheet = life_table(load("nurses"))
    return make_exercise(
        sheet=sheet,
        hint="""Take half the censored from those entering, and divide those who left by the result.
            Survival at 21 months is survival at 18 months times (1 − q) for 18 to 21.""",
        solution=[
            sheet.explain("exposed", at=18),
            sheet.explain("q", at=18),
            sheet.explain("survival", at=21),
            "The other rows go the same way. Fewer than two nurses in five stayed for two years.",
            sheet.show("end", "entering", "events", "censored", "exposed", "q", "p", "survival"),
        ],
    )


def find_the_slip() -> Exercise:
    """4.2: censoring that a table does not list."""
    sheet = life_table(load("stroke")["treatment"])
    return make_exercise(
        censored=Value(
            cell(sheet, "censored", at=3),
            traps={715: "That is everyone who left, but 18 of them left by having a stroke."},
        ),
        q=Value(
            cell(sheet, "q", at=3),
            traps={
                18 / 1456: "Take away only half of the censored.",
                18 / 2153: "That is the student's.",
            },
        ),
        hint="If 2153 entered and 18 had a stroke, how many should have entered the next interval?",
        solution=[
            """Only 1438 went on, so 2153 − 18 − 1438 = 697 left without a stroke. They were not
            lost: the trial ended, or they died of something else. They are censored all the
            same.""",
            sheet.explain("exposed", at=3),
            sheet.explain("q", at=3),
            """The student's risk is too small by a sixth. Always check that each row of a published
            table leads to the next.""",
        ],
    )


def two_hazard_rates() -> Exercise:
    """4.3: the mid-interval rate and the constant hazard."""
    sheet = life_table(load("hypertension_high")[">=2.5"])
    is_q = {0.16: "That is q, a probability. A rate divides by the time spent at risk."}
    return make_exercise(
        hazard=Value(cell(sheet, "hazard", at=4), traps=is_q),
        hazard_constant=Value(cell(sheet, "hazard_constant", at=4), traps=is_q),
        hint="The 8 who died were at risk for about half a year each. For λ, start from p = 42/50.",
        solution=[
            sheet.explain("hazard", at=4),
            sheet.explain("hazard_constant", at=4),
            """The two differ by less than 0.001. With only 8 deaths, the standard error is 0.06, so
            the choice between them is of no importance.""",
        ],
    )


def read_a_hazard_plot() -> Exercise:
    """4.4: a rate is not a probability."""
    sheet = life_table(load("nurses"))
    return make_exercise(
        choice=Choice(
            "b",
            {
                "a": "The rate is per month, and the interval is three months long.",
                "b": "Yes. It falls from 0.066 to 0.018 a month.",
                "c": "That would be true of a count of leavers, but a rate allows for who is left.",
            },
        ),
        hint="Read the label on the vertical axis. What is the hazard divided by?",
        solution=[
            sheet.explain("hazard", at=0),
            """That is 0.066 departures for each month worked. Over the three months, 18% leave. By
            30 months the rate is 0.018. Either nurses settle in, or those who were never going to
            stay have already gone; the table cannot say which.""",
        ],
    )


def new_data() -> Exercise:
    """4.5: a comparison that is confounded."""
    sheet = life_table(load("referral_delay").select("<30", ">=90"))

    def five_years(group: str) -> Value:
        too_soon = cell(sheet[group], "survival", at=4)
        trap = "That is survival to the start of the fifth year. Use the row that starts at 5."
        return Value(cell(sheet[group], "survival", at=5), traps={too_soon: trap})

    return make_exercise(
        short_wait=five_years("<30"),
        long_wait=five_years(">=90"),
        harmless=Choice(
            "no",
            {
                "yes": "The long waiters did do better. But who gets hurried into treatment?",
                "no": "Right. The groups differ in more than their wait.",
            },
        ),
        hint="The line you need is sv.life_table(waits). Look at Ŝ in the rows that start at 5.",
        solution=[
            sheet.explain("survival", at=5),
            """Those treated soonest did worst: 58% against 70%. But the wait was not chosen at
            random. A large, fast-growing tumour is rushed to surgery, while a small doubtful one
            waits for more tests. The table compares sicker women with healthier ones, and cannot
            say what a delay would do to any one of them.""",
        ],
    )


EXERCISES = {
    "4.1": fill_in_the_table,
    "4.2": find_the_slip,
    "4.3": two_hazard_rates,
    "4.4": read_a_hazard_plot,
    "4.5": new_data,
}
