"""Answers to the exercises of chapter 1, on censoring."""

from survteach.data.datasets import load
from survteach.data.samples import sample
from survteach.methods.risk_sets import risk_sets
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise

_KINDS = {
    "right": "Right censoring means that it had not happened yet when we last looked.",
    "left": "Left censoring means that it had already happened when we first looked.",
    "interval": "Interval censoring means that it happened between two looks.",
}


def fill_in_the_table() -> Exercise:
    """1.1: risk sets with a censoring and a tie."""
    sheet = risk_sets(load("health_plans")["fee-for-service"])
    return make_exercise(
        sheet=sheet,
        hint="""Start with all 12. In each row, take away those who died and those who were
            censored, and carry the rest down. A row with no deaths has 0 events.""",
        solution=[
            sheet.show("at_risk", "events", "censored", "remaining"),
            """Month 12 has no death, but the censoring takes the risk set from 9 to 8. Both of the
            patients who die in month 14 are among its 8 at risk, and 6 go on to month 16.""",
        ],
    )


def find_the_slip() -> Exercise:
    """1.2: a published table that does not remove the censored."""
    sheet = risk_sets(load("heart_attack").pooled())
    return make_exercise(
        first_wrong_day=Value(
            7352,
            traps={
                7293: "Three is right there: the patient censored on that day is still counted.",
                7434: "That one is wrong too, but it is not the first.",
            },
        ),
        last_number=Value(
            cell(sheet, "at_risk", at=7434),
            traps={0: "The last patient is at risk just before leaving, so they count."},
        ),
        hint="For each day, count the times in the list that are that long or longer.",
        solution=[
            """Three patients reach day 7293, where one is censored. So two are at risk on day 7352,
            and one on day 7434. The notes kept the censored in the column.""",
            sheet.explain("at_risk", at=7352),
            """No harm came of it, because no one died after day 6277. Had there been a death on
            day 7434, it would have been counted as 1 out of 3 instead of 1 out of 1.""",
        ],
    )


def name_the_censoring() -> Exercise:
    """1.3: the three kinds."""
    return make_exercise(
        first=Choice("left", _KINDS),
        second=Choice("right", _KINDS),
        third=Choice("interval", _KINDS),
        hint=(
            "Draw a line for age, mark the visits, and shade where the first step could have been."
        ),
        solution=[
            """The first child walked at some age before 11 months, to the left of the visit. The
            second walked at some age after 12 months, to the right. The third walked somewhere in
            the interval from 10 to 16 months."""
        ],
    )


def joining_late() -> Exercise:
    """1.4: risk sets with delayed entry."""
    sheet = risk_sets(sample("4 7 4+ 9 10+", entry=[0, 1, 3, 4, 6], subject=list("ABCDE")))
    return make_exercise(
        at_time_4=Value(
            cell(sheet, "at_risk", at=4),
            traps={
                2: "Someone censored at time 4 is still at risk at time 4.",
                4: "Someone who enters at time 4 is at risk only after it.",
                5: "That counts people who have not entered yet.",
            },
        ),
        at_time_7=Value(
            cell(sheet, "at_risk", at=7),
            traps={2: "B has the event at 7, and so was at risk for it."},
        ),
        hint="A person counts if they entered before the time, and left at it or after it.",
        solution=[
            sheet.explain("at_risk", at=4),
            (
                "C counts, since a censoring comes after an event at the same time. D is just "
                "too late."
            ),
            sheet.explain("at_risk", at=7),
        ],
    )


def new_data() -> Exercise:
    """1.5: newborn babies, censored for two reasons."""
    sheet = risk_sets(load("neonatal").pooled())
    return make_exercise(
        at_risk=Value(cell(sheet, "at_risk", at=157), traps={18: "The censored have left too."}),
        censored_before=Value(sheet.table.query("time < 157")["censored"].sum()),
        informative=Choice(
            "discharged",
            {
                "discharged": "Yes. A baby is sent home because it is doing well.",
                "closed": "The closing date was fixed without regard to any baby's health.",
            },
        ),
        hint="The line you need is sv.risk_sets(infants). Add up column c above the row for 157.",
        solution=[
            sheet.explain("at_risk", at=157),
            """Of the 24 babies, 6 had died and 5 had been censored, which leaves 13.

            A baby still in the unit at the close is much like the others of its age who are still
            there. A baby who is discharged is healthier than they are. Those who stay cannot speak
            for it, so that censoring is informative.""",
        ],
    )


EXERCISES = {
    "1.1": fill_in_the_table,
    "1.2": find_the_slip,
    "1.3": name_the_censoring,
    "1.4": joining_late,
    "1.5": new_data,
}
