"""Answers to the exercises of chapter 10, on exponential and Weibull models."""

from math import log

from survteach.data.datasets import load
from survteach.methods.exponential import exponential, loglik_term
from survteach.methods.weibull import weibull
from survteach.practice.exercise import Choice, Exercise, Value, make_exercise
from survteach.worksheet.values import Values

_LYMPHOMA_TOTALS = [(9, 1442.8), (21, 819.2), (30, 2262.0)]  # d and T: each group's, then pooled


def fill_in_the_table() -> Exercise:
    """10.1: two constant hazards in an exercise test."""
    sheet = exponential(load("stress_test"))
    return make_exercise(
        sheet=sheet,
        hint="""d counts the times without a +. T adds up all ten times, with or without a +. Then
            λ = d / T, and the median is 0.6931 / λ.""",
        solution=[
            sheet.explain("total_time", at="normal"),
            sheet.show("events", "total_time", "rate", "median", "ratio"),
            """The overweight stop at 1.7 times the rate of the others. With only 14 events, the 95%
            limits are 0.59 and 5.4, so the true ratio could easily be 1. The model is doubtful too:
            people tire as a test goes on, so the hazard is unlikely to be constant.""",
        ],
    )


def find_the_slip() -> Exercise:
    """10.2: the censored times left out of the time at risk."""
    sheet = exponential(load("iud"))
    student = Values({**sheet._first.given, "rate": 0.0171}, rows=1)
    return make_exercise(
        wrong=Choice(
            "t",
            {
                "d": "Count the times without a +. There are nine.",
                "t": "Yes. The student added up only the times that ended in an event.",
            },
        ),
        rate=Value(
            sheet.results["rate"],
            traps={
                18 / 1046: "T is right now, but only 9 of the 18 had the event.",
                9 / 526: "That is the student's own figure.",
            },
        ),
        loglik_of_student=Value(
            student.at(loglik_term, 0),
            traps={
                sheet.results["loglik"]: "That is ℓ at the best rate. Put in 0.0171 instead.",
                9 * log(0.0171) - 0.0171 * 526: "That uses the student's T. Use the right one.",
            },
        ),
        hint="Which of the times add up to 526? Afterwards, use ℓ = d × ln λ − λ × T.",
        solution=[
            """The nine censored women used the device for 520 weeks between them without stopping.
            That is evidence of a low rate, and it belongs in T = 526 + 520 = 1046.""",
            sheet.show("events", "total_time", "rate", "loglik_term"),
            """The student's rate is twice what it should be. Its log-likelihood is 9 × ln 0.0171 −
            0.0171 × 1046 = −54.50, which is 2.7 below the peak. The data are about 15 times as
            likely under the right rate.""",
        ],
    )


def two_tests_by_hand() -> Exercise:
    """10.3: the F interval and the likelihood-ratio test, from four numbers."""
    sheet = exponential(load("lymphoma"))
    results = sheet.results
    upside_down = "Multiply the ratio by the point of F(42, 18); do not divide."
    turned = "The ratio is with symptoms over without, so it is above 1."
    ratio, f_lower, f_upper = (results[name] for name in ("ratio", "f_lower", "f_upper"))
    # χ² is a small difference of large numbers, so rates kept to three figures move it by 1.5%.
    without, with_, both = (d * log(float(f"{d / time:.3g}")) for d, time in _LYMPHOMA_TOTALS)
    return make_exercise(
        lower=Value(
            results["lower"], traps={ratio / f_upper: upside_down, f_lower / ratio: turned}
        ),
        upper=Value(
            results["upper"], traps={ratio / f_lower: upside_down, f_upper / ratio: turned}
        ),
        loglik=Value(
            results["loglik"],
            traps={
                results["loglik"] + 30: "Take off λT as well. In each group it equals d.",
                -results["loglik"]: "Keep the minus sign.",
            },
        ),
        loglik_null=Value(
            results["loglik_null"],
            traps={results["loglik_null"] + 30: "Take off λT as well. It equals the 30 deaths."},
        ),
        chi2=Value(
            results["chi2_lr"],
            traps={results["chi2_lr"] / 2: "That is the gain in height. Double it."},
            from_rounded=[2 * (without + with_ - both)],
        ),
        hint="""The deaths are 9 and 21, just like the relapses in the leukaemia trial, so the
            points of F are the same. At its best rate, a group's l is d × ln(d / T) − d. For ℓ₀,
            treat all the patients as one group.""",
        solution=[
            sheet.show("events", "total_time", "rate", "loglik_term", "ratio", "lower", "upper"),
            sheet.show("loglik", "pooled_rate", "loglik_null", "chi2_lr", "p_value"),
            """The two methods agree. The limits leave out 1, and χ² is far beyond 3.84. Patients
            with symptoms die at between two and ten times the rate of those without.""",
        ],
    )


def interpret() -> Exercise:
    """10.4: a test that finds nothing, because there is little to find it with."""
    sheet = weibull(load("neonatal").pooled())
    return make_exercise(
        choice=Choice(
            "c",
            {
                "a": "A large P says that k could be 1, not that it is. What else could it be?",
                "b": "That is the best guess, but how much lower is the hill at k = 1?",
                "c": "Yes. Eleven deaths make a broad hill.",
            },
        ),
        hint="""A shape is rejected at the 5% level if twice its drop from the peak is over 3.84.
            Which shapes are above the dashed line, 1.92 below the peak?""",
        solution=[
            sheet.show("shape", "shape_se", "chi2_exponential", "p_exponential"),
            """The peak is at 0.83, and k = 1 is only 0.29 below it. Every shape from about 0.5 to
            1.3 is within 1.92 of the peak, so none of them would be rejected. That range is a 95%
            confidence interval, read straight off the likelihood. A test that fails to reject a
            simple model has not shown it to be true.""",
        ],
    )


def new_data() -> Exercise:
    """10.5: a rising hazard, which the exponential model mistakes for a smaller effect."""
    plans = load("health_plans")
    constant, rising = exponential(plans).results, weibull(plans)
    results = rising.results
    return make_exercise(
        shape=Value(results["shape"]),
        p_exponential=Value(
            results["p_exponential"],
            traps={results["p_value"]: "That tests whether the two plans are alike."},
        ),
        exponential_ratio=Value(constant["ratio"]),
        weibull_ratio=Value(
            results["ratio"],
            traps={
                results["ratio_of_rates"]: "That is the ratio of rates. Raise it to the power k."
            },
        ),
        report=Choice(
            "weibull",
            {
                "exponential": "It is simpler, but what does the test of a constant hazard say?",
                "weibull": "Yes. The hazard rises, and the Weibull curves follow the steps better.",
            },
        ),
        hint="""Run sv.weibull(plans) in a cell by itself, and find the test of a constant hazard.
            Add .plot() to see the curves. Both ratios are HMO over fee-for-service.""",
        solution=[
            rising.show("shape", "chi2_exponential", "p_exponential", "ratio", "lower", "upper"),
            """The shape is 1.70, and a constant hazard is rejected with P = 0.016. The choice
            matters. The exponential ratio is 0.47, with limits 0.18 and 1.21, but the Weibull ratio
            is 0.32, with limits 0.12 and 0.88.

            The HMO patients lived longer, and so spent more of their time in the later months, when
            everyone's hazard is high. The exponential model blames their plan for that, and so
            understates the difference.""",
        ],
    )


EXERCISES = {
    "10.1": fill_in_the_table,
    "10.2": find_the_slip,
    "10.3": two_tests_by_hand,
    "10.4": interpret,
    "10.5": new_data,
}
