"""Answers to the exercises of chapter 11, on Cox's model with one covariate."""

from math import exp, log

from survteach.data.datasets import load
from survteach.data.samples import sample
from survteach.methods.cox.fit import cox
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise


def fill_in_the_table() -> Exercise:
    """11.1: the score and the information for five patients, and one of Newton's steps."""
    sheet = cox(sample({"A": "3 5+ 6+", "B": "1 4"})).at(log(3))
    return make_exercise(
        sheet=sheet,
        hint="""At time 1, three from A and two from B are at risk, so R = 3 + 2 × 3. Group B's
            share of R is m. Then u = s − m, where s is 1 for a death in B and 0 for one in A, and
            i = m × (1 − m). The step is the total of u over the total of i.""",
        solution=[
            """Group B holds 6 of the 9 units of risk at time 1, then 3 of 6, then 3 of 5. The death
            at time 3 is in group A, so its u is negative.""",
            sheet.show("n1", "n2", "event_sum", "risk_sum", "mean", "u", "i", "next_beta"),
            """The score is positive, so a ratio of 3 was too low. One step has brought us to 1.426,
            and the peak is at 1.439, a hazard ratio of 4.2.""",
        ],
    )


def find_the_slip() -> Exercise:
    """11.2: the wrong patient's risk on top of the fraction."""
    sheet = cox(load("heart_attack").select("normal", "low")).at(log(3))
    return make_exercise(
        wrong_time=Value(
            1735,
            traps={
                413: "That row is right: a low patient died, with chance 3/27.",
                1075: "That row is right: a low patient died, with chance 3/23.",
                1801: "That row is right: a low patient died, with chance 3/19.",
            },
        ),
        right_term=Value(
            cell(sheet, "loglik_term", at=1735),
            traps={
                1 / 20: "That is the chance. Take its natural logarithm.",
                log(5 / 20): "That is for any of the five normal patients. We want this one.",
            },
        ),
        hint="Every R is right. Look at the list of patients to see who died on each day.",
        solution=[
            """The patient who died on day 1735 had normal blood pressure, and so a relative risk of
            1. The chance is 1/20, and the student wrote 3/20.""",
            sheet.explain("loglik_term", at=1735),
            """It is a costly slip. With the hazard ratio on top of every fraction, every chance
            grows as the ratio does, and the likelihood has no peak.""",
        ],
    )


def one_tie() -> Exercise:
    """11.3: two tied deaths among four patients, by each of the four ways."""
    data = sample({"A": "2+ 2+", "B": "1 1"})

    def factor(ties: str) -> float:
        return exp(cox(data, ties=ties).at(log(3)).results["loglik"])

    return make_exercise(
        marginal=Value(factor("marginal"), traps={9 / 40: "That is one order. There are two."}),
        discrete=Value(
            factor("discrete"),
            traps={1 / 6: "The six pairs are not equally likely. Weight each by its two risks."},
        ),
        breslow=Value(factor("breslow"), traps={3 / 8: "That is for one death. There are two."}),
        efron=Value(factor("efron"), traps={9 / 64: "Take something out of the second R."}),
        hint="""R = 8. Whichever of the two dies first takes 3 out of it. For the discrete way, list
            the six possible pairs, and multiply the two relative risks in each.""",
        solution=[
            "Marginal: each order has chance 3/8 × 3/5, and there are two, which makes 0.45.",
            """Discrete: one pair has weight 1 × 1, four have 1 × 3, and ours has 3 × 3. So the
            chance is 9 / (1 + 12 + 9) = 0.4091.""",
            "Breslow: 3/8 × 3/8 = 0.1406.",
            """Efron: the average risk of the two is 3, so it is 3/8 × 3/5 = 0.225. Doubled, this is
            exactly the marginal answer, as it always is when two with the same risk tie.""",
        ],
    )


def interpret() -> Exercise:
    """11.4: an infinite estimate, as other programs print it."""
    controls = "1 2 3 4 5 6 7 8" + " 9+" * 12
    fit = cox(sample({"treated": "9+ " * 20, "control": controls}))
    return make_exercise(
        choice=Choice(
            "c",
            {
                "a": "Eight deaths to none is no evidence? Which test is that P-value from?",
                "b": "Would the likelihood be any lower at β = 22, or at 50?",
                "c": "Yes. The likelihood-ratio and score tests still work.",
            },
        ),
        hint="Is there any death whose chance gets smaller as β grows?",
        solution=[
            """Every death is a control's, so the likelihood rises for ever, and 21.4 is just where
            the program gave up. The hill is flat there. So I is nearly 0, the standard error
            1/√I is huge, and Wald's z is nearly 0 whatever the evidence. Here is such a trial, with
            everyone followed until after the last death.""",
            fit.show("coefficients", "tests"),
            """The other two tests find strong evidence of a difference. Your colleague should
            report one of them, with the two survival curves, and say that the hazard ratio cannot
            be estimated.""",
        ],
    )


def new_data() -> Exercise:
    """11.5: a whole analysis, from the hazard ratio to each group's survival."""
    fit = cox(load("health_plans"))
    results, baseline = fit.results, fit.baseline()
    survival, ratio = cell(baseline, "survival", at=23), results["hazard_ratio"]
    return make_exercise(
        hazard_ratio=Value(ratio, traps={results["coef"]: "That is β. The ratio is exp(β)."}),
        upper=Value(results["upper"]),
        chi2_lr=Value(
            results["chi2_lr"],
            traps={
                results["chi2_wald"]: "That is Wald's test.",
                results["chi2_score"]: "That is the score test.",
            },
        ),
        fee_for_service=Value(
            survival,
            traps={cell(baseline, "survival", at=25): "That row is after 24 months. Go back one."},
        ),
        hmo=Value(
            survival**ratio,
            traps={survival * ratio: "Raise Ŝ₀ to the power of the ratio; do not multiply."},
        ),
        hint="""You need sv.cox(plans) and then sv.cox(plans).baseline(). The baseline
            is fee-for-service, where x = 0. Use its last row before 24 months.""",
        solution=[
            fit.show("coefficients", "tests"),
            baseline.explain("survival", at=23),
            f"""So {survival:.3f} survive two years under fee-for-service. In the HMO it is
            {survival:.3f} to the power {ratio:.3f}, which is {survival**ratio:.3f}.

            The hazard ratio of 0.32 is almost the same as the Weibull's in exercise 10.5, and its
            limits are only a little wider. Leaving the baseline free has cost us little.""",
        ],
    )


EXERCISES = {
    "11.1": fill_in_the_table,
    "11.2": find_the_slip,
    "11.3": one_tie,
    "11.4": interpret,
    "11.5": new_data,
}
