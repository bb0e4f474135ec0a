"""Answers to the exercises of chapter C, on why software disagrees."""

from survteach.data.datasets import load
from survteach.data.samples import sample
from survteach.methods.cox.fit import cox
from survteach.methods.kaplan_meier import kaplan_meier
from survteach.methods.weibull import weibull
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise


def three_medians() -> Exercise:
    """C.1: a curve that rests at one half."""
    patients = sample("2 3 5 8 11 17 20 26 31 40")
    sheet = kaplan_meier(patients)
    middle = sheet.results["median"]
    start = kaplan_meier(patients, median="first").results["median"]
    end = float(sheet.table["time"][sheet.table["time"] > start].min())
    places = {start: "start", middle: "middle", end: "end"}

    def at(time: float) -> Value:
        others = (other for other in places if other != time)
        why = "That is the {} of the level step, which is another program's choice."
        return Value(time, traps={other: why.format(places[other]) for other in others})

    return make_exercise(
        r=at(middle),
        lifelines=at(start),
        statsmodels=at(end),
        hint="After which death is Ŝ exactly 0.5, and how long does it stay there?",
        solution=[
            sheet.show("at_risk", "survival"),
            """Ŝ is 0.5 from week 11 until week 17. lifelines takes the start, 11; statsmodels takes
            the end, 17; and R takes the middle, 14.""",
        ],
    )


def find_the_slip() -> Exercise:
    """C.2: R's Weibull parameters."""
    sheet = weibull(load("leukaemia")["control"])
    shape, rate = sheet.results["shape"], sheet.results["rate"]
    return make_exercise(
        shape=Value(shape, traps={1 / shape: "That is R's Scale. The shape is its reciprocal."}),
        rate=Value(rate, traps={1 / rate: "That is 1/λ, in weeks. One more step."}),
        hazard_will=Choice(
            "rise",
            {
                "rise": "Yes. The shape is above 1.",
                "fall": "It would if the shape were below 1. But 0.73 is not the shape.",
            },
        ),
        hint="R's Scale is 1/k, and its intercept is ln(1/λ).",
        solution=[
            """The shape is k = 1/0.72966 = 1.3705. The intercept gives 1/λ = exp(2.24941) = 9.482
            weeks, so λ = 0.1055 per week. Since k is above 1, the fitted hazard rises.""",
            sheet.show("rate", "scale", "shape"),
        ],
    )


def name_the_cause() -> Exercise:
    """C.3: hazard ratios that nearly agree."""
    return make_exercise(
        choice=Choice(
            "b",
            {
                "a": "Then their Kaplan–Meier curves would not agree.",
                "b": "Yes. It moves β a little, and leaves the curves and the log-rank test alone.",
                "c": "That changes the baseline, but never a hazard ratio.",
            },
        ),
        hint="Which of these could change β, and yet leave the curves as they are?",
        solution=[
            """Equal curves show that the data were read alike, which rules out a. The choice of
            baseline cancels from every hazard ratio, which rules out c. That leaves ties. Breslow's
            way pulls the ratio towards 1, so 1.92 is probably his, and 1.98 Efron's. To be sure,
            they should choose the same way in both programs and see the difference vanish."""
        ],
    )


def new_data() -> Exercise:
    """C.4: R's answers for the colorectal trial."""
    trial = load("colorectal")
    treated = trial["linoleic acid"]
    curve, fit = kaplan_meier(treated, ci="log"), cox(trial, ties="efron")
    ratio = fit.results["hazard_ratio"]
    return make_exercise(
        lower_limit=Value(
            cell(curve, "lower", at=12),
            traps={
                cell(kaplan_meier(treated), "lower", at=12): "That is the log-log limit, not R's."
            },
        ),
        hazard_ratio=Value(
            ratio,
            traps={
                cox(trial).results["hazard_ratio"]: "That has Breslow's way with ties, not R's.",
                1 / ratio: "That is linoleic acid against the controls. Turn it over.",
            },
        ),
        hint="""Start from sv.kaplan_meier(colorectal) and sv.cox(colorectal). Each needs one option
            from the table in the summary.""",
        solution=[
            'R uses log limits, so ask for sv.kaplan_meier(colorectal, ci="log").',
            curve.show("survival", "lower", "upper"),
            'It treats ties in Efron\'s way, so ask for sv.cox(colorectal, ties="efron").',
            fit.show("coefficients"),
            """Left to itself, R would put the groups in alphabetical order, divide by the controls,
            and print the reciprocal of this ratio. Its summary gives both.""",
        ],
    )


EXERCISES = {
    "C.1": three_medians,
    "C.2": find_the_slip,
    "C.3": name_the_cause,
    "C.4": new_data,
}
