"""Answers to the exercises of chapter 5, on medians and means."""

from survteach.data.datasets import load
from survteach.methods.compare_at import compare_means
from survteach.methods.kaplan_meier import kaplan_meier
from survteach.methods.percentile import percentile
from survteach.methods.restricted_mean import restricted_mean
from survteach.practice.exercise import Choice, Exercise, Value, make_exercise


def fill_in_the_table() -> Exercise:
    """5.1: the rectangles under the curve of an exercise test."""
    sheet = restricted_mean(load("stress_test")["normal"], until=12)
    return make_exercise(
        sheet=sheet,
        hint="""Each rectangle runs from its own time to the next, at the height that Ŝ has just
            fallen to. The first has height 1, and the last ends at the horizon, 12.""",
        solution=[
            """The first rectangle runs from 0 to 2 minutes at a height of 1, so its area is 2. The
            next runs from 2 to 4 at a height of 0.9, and its area is 1.8.""",
            sheet.show("end", "survival", "width", "area", "mean"),
            """On average these people kept going for 8.6 of the 12 minutes. The test itself sets
            the horizon here, so there is no doubt about which to choose.""",
        ],
    )


def find_the_slip() -> Exercise:
    """5.2: two published medians, each given to the wrong group."""
    sheet = kaplan_meier(load("alcohol"))
    medians = sheet.results["median"]
    return make_exercise(
        women=Value(
            medians["female"],
            traps={
                16: "That is the printed figure, but no woman relapsed at 16 months.",
                19: "Ŝ is 4/7 there, which is still above one half.",
            },
        ),
        men=Value(
            medians["male"],
            traps={
                20: "That is the printed figure, but no man relapsed at 20 months.",
                14: "That is the middle of the list, but it is a censored time. Work out Ŝ.",
            },
        ),
        hint="Work out each group's Ŝ until it reaches 0.5. For the men, mind who is censored.",
        solution=[
            sheet.show("at_risk", "events", "survival", "median"),
            """The two medians are right, but they have changed places: 20 months is the women's,
            and 16 the men's. A quick check would have caught it. A median read from the steps is
            one of that group's own event times, or halfway between two, and only a woman relapsed
            at 20 months.""",
        ],
    )


def density_by_hand() -> Exercise:
    """5.3: the standard error of a quartile."""
    sheet = percentile(load("iud"), 25)
    found = sheet.results
    steps = ["estimate", "time_above", "time_below", "density", "se"]
    return make_exercise(
        estimate=Value(
            found["estimate"],
            traps={107: "That is where Ŝ falls to 0.25. We want a quarter to have stopped."},
        ),
        density=Value(
            found["density"], traps={1 / found["density"]: "Divide the fall by the weeks."}
        ),
        se=Value(
            found["se"],
            traps={found["se_at_estimate"]: "That is the error of Ŝ. Divide it by the slope."},
            from_rounded=[found["se_at_estimate"] / round(found["density"], 4)],
        ),
        hint="""The height is 0.75. For the slope, use the last row with Ŝ at 0.80 or more, and the
            first row with Ŝ at 0.70 or less.""",
        solution=[
            """Ŝ first falls to 0.75 or less at 36 weeks, where its error is 0.1107. The rows for
            the slope are 30 weeks, with Ŝ = 0.8137, and 59 weeks, with Ŝ = 0.6526.""",
            sheet.show(*steps),
            """Going 1.96 errors to each side gives −3 to 75 weeks, and the worksheet cuts the lower
            limit off at 0. A limit below zero is a sign that the errors are lopsided. The band
            gives 10 to 93 weeks, which is the better pair to report.""",
        ],
    )


def not_reached() -> Exercise:
    """5.4: what to report when one curve never comes down to one half."""
    sheet = compare_means(load("lymphoma"), until=48)
    return make_exercise(
        choice=Choice(
            "c",
            {
                "a": "The median belongs to the whole group, and most of it is still alive. Those "
                "who died are the ones with the shortest times.",
                "b": "The restricted mean counts nothing after the horizon. Most of group A are "
                "alive then, so their full mean is longer, perhaps far longer.",
                "c": "Yes. It names the horizon, and claims nothing beyond it.",
            },
        ),
        hint="Which statement would still be true if everyone alive at 48 months lived to be 100?",
        solution=[
            sheet.show("mean", "se", "difference", "difference_se", "lower", "upper"),
            """Group A's curve never falls to 0.5, so its median is "not reached", and the two
            medians cannot be subtracted. That is good news about group A, and no fault in the
            data. The restricted means can still be compared: 40.2 months against 26.6, out of 48.
            These groups were not randomised, so the gap describes them without saying why they
            differ.""",
        ],
    )


def new_data() -> Exercise:
    """5.5: medians and restricted means for two kinds of health plan."""
    plans = load("health_plans")
    medians = kaplan_meier(plans).results["median"]
    sheet = compare_means(plans, until=30)
    difference = sheet.results["difference"]
    in_medians = medians["fee-for-service"] - medians["HMO"]
    order = "The size is right. Take group 1, fee-for-service, minus group 2."
    return make_exercise(
        medians=Value(in_medians, traps={-in_medians: order}),
        means=Value(
            difference,
            traps={
                -difference: order,
                compare_means(plans).results["difference"]: "That is up to 31. Give until=30.",
            },
        ),
        could_be_chance=Choice(
            "yes",
            {
                "yes": "Yes. The limits lie on both sides of 0.",
                "no": "Look at the limits of the difference. Is 0 between them?",
            },
        ),
        hint="""You need sv.kaplan_meier(plans) and sv.compare_means(plans, until=30). A cell
            displays only its last line, so run them one at a time.""",
        solution=[
            "The medians are 16 and 35 months, so their difference is −19.",
            sheet.show("mean", "se", "difference", "difference_se", "lower", "upper", "p_value"),
            """The restricted means differ by only 5.9 months, and the limits include 0. The two
            figures answer different questions. The medians compare the curves at one height, where
            the HMO curve happens to have a long step: had the death at 35 months come at 26, that
            would be the median. The means use every step up to 30 months, and none after.""",
        ],
    )


EXERCISES = {
    "5.1": fill_in_the_table,
    "5.2": find_the_slip,
    "5.3": density_by_hand,
    "5.4": not_reached,
    "5.5": new_data,
}
