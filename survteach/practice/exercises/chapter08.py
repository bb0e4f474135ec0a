"""Answers to the exercises of chapter 8, on scores, permutation tests and hazard ratios."""

from math import log

from survteach.data.datasets import load
from survteach.data.samples import sample
from survteach.methods.hazard_ratio import hazard_ratio
from survteach.methods.permutation import permutation_test
from survteach.methods.w_scores import w_scores
from survteach.practice.exercise import Choice, Exercise, Value, make_exercise


def fill_in_the_table() -> Exercise:
    """8.1: six scores, with a tie and a censored time."""
    sheet = w_scores(sample({"drug": "2 4+ 7", "control": "1 2 5"}))
    return make_exercise(
        sheet=sheet,
        hint="""Pool all six, and find d / n at each of the times 1, 2, 5 and 7. A subject's Ĥ is
            the sum of those up to their own time, that time included.""",
        solution=[
            """The pooled risks are 1/6 at time 1, 2/5 at time 2, 1/2 at time 5 and 1/1 at time 7.
            The subject censored at 4 went through only the first two, and has d = 0, so
            their score is 0 − (1/6 + 2/5) = −0.5667.""",
            sheet.show("group", "time", "event", "cumulative_hazard", "w", "sum1"),
            "As a check, all six scores add up to 0.",
        ],
    )


def count_the_deals() -> Exercise:
    """8.2: a permutation test on six subjects."""
    data = sample({"1": "1 2", "2": "3 4 5 6+"})
    results = permutation_test(data).results
    one_sided = permutation_test(data, sides="upper").results["p_value"]
    return make_exercise(
        ways=Value(
            results["ways_in_all"],
            traps={30: "That counts each pair twice, once in each order."},
        ),
        p_value=Value(
            results["p_value"],
            traps={one_sided: "Count the real pair, and any as far from 0 on either side."},
        ),
        hint="""You need not list every pair. Find the real sum, and then look among the highest
            scores, and among the lowest, for pairs that are as far from 0.""",
        solution=[
            """There are 6 × 5 / 2 = 15 pairs. The real sum is 0.83 + 0.63 = 1.46, and no other is
            as high. At the low end, −0.45 − 1.45 = −1.90 is further from 0, but the next,
            0.05 − 1.45 = −1.40, is not. So P = 2/15 = 0.133.""",
            """Group 1 could not have done worse, and still P is far above 0.05. With 15 deals,
            no result could give a P-value below 1/15.""",
        ],
    )


def find_the_slip() -> Exercise:
    """8.3: limits found without taking logarithms."""
    sheet = hazard_ratio(load("lymphoma"))
    results = sheet.results
    forgot = "That is the limit of the logarithm. Change it back with exp."
    repeated = "That is the student's own figure. A ratio's limits should be lopsided."
    return make_exercise(
        lower=Value(results["lower"], traps={log(results["lower"]): forgot, 2.69: repeated}),
        upper=Value(results["upper"], traps={log(results["upper"]): forgot, 4.15: repeated}),
        hint="The ratio and the standard error are both right. What is it the standard error of?",
        solution=[
            """The student has gone 1.96 × 0.372 to each side of the ratio itself. But 0.372 is the
            standard error of the ratio's logarithm.""",
            sheet.show("ratio", "log_ratio", "se", "lower", "upper"),
            """The right limits are much wider, and lopsided: the estimate is divided and
            multiplied by the same factor, 2.07.""",
        ],
    )


def new_data() -> Exercise:
    """8.4: a ratio, turned into a percentage."""
    sheet = hazard_ratio(load("stroke"), reference="placebo")
    ratio, lower, upper = (sheet.results[name] for name in ("ratio", "lower", "upper"))
    to_not_by = "That is what the hazard is lowered to. By how much is it lowered?"
    return make_exercise(
        ratio=Value(ratio, traps={1 / ratio: "That is placebo over treatment. Use reference=."}),
        percent_lower=Value(
            100 * (1 - ratio),
            traps={100 * ratio: to_not_by, 1 - ratio: "Nearly: type 10 for 10%, with no sign."},
        ),
        at_least=Value(
            100 * (1 - upper),
            traps={
                100 * (1 - lower): "That is the largest reduction. Use the limit nearer to 1.",
                100 * upper: to_not_by,
            },
        ),
        hint="""Use sv.hazard_ratio(stroke, reference="placebo"). A ratio of 0.9 would be a
            reduction of 10%.""",
        solution=[
            sheet.show("relative_rate1", "relative_rate2", "ratio", "se", "lower", "upper"),
            """The treatment lowers the hazard of a stroke to 64% of that on placebo, which is by
            36%. The limits allow anything from 18% to 49%. With 262 strokes, against 22 deaths in
            the colorectal trial, they are narrow enough to act on.""",
        ],
    )


def choose_an_estimate() -> Exercise:
    """8.5: where exp(U/V) breaks down."""
    sheet = hazard_ratio(load("hypertension"), method="peto")
    return make_exercise(
        choice=Choice(
            "a",
            {
                "a": "Yes. It lies among the yearly ratios, as an average of them should.",
                "b": "Divide one percentage by the other, in each year. Is either ratio near 14?",
                "c": "Averaging helps with luck, but not with a formula that does not apply.",
            },
        ),
        hint="Work out the first and last years' own ratios. When does Peto's estimate go wrong?",
        solution=[
            """The first year's ratio is about 8 and the last year's about 2. No year's is above 8,
            so 14.1 cannot be an average of them.""",
            sheet.show("u", "variance", "ratio"),
            """The formula relies on a ratio near 1, and it is at its worst when the groups differ
            greatly in size. Here it fails on both counts. Report 3.8, and add that the ratio
            was higher at first than later.""",
        ],
    )


EXERCISES = {
    "8.1": fill_in_the_table,
    "8.2": count_the_deals,
    "8.3": find_the_slip,
    "8.4": new_data,
    "8.5": choose_an_estimate,
}
