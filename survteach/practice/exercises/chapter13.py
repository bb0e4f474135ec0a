"""Answers to the exercises of chapter 13, on checking a Cox model."""

from math import exp, log, log10

from survteach.data.datasets import load
from survteach.methods.cox.fit import cox
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise


def fill_in_the_table() -> Exercise:
    """13.1: Schoenfeld residuals, with a tie."""
    sheet = cox(load("alcohol")).schoenfeld()
    return make_exercise(
        sheet=sheet,
        hint="""Each man at risk has weight 1.9301, and each woman has weight 1. Since x is 1 for
            men and 0 for women, m is the men's share of the total weight.""",
        solution=[
            """At month 4 the men weigh 7 × 1.9301 = 13.51 and the women 7, so
            m = 13.51 / 20.51 = 0.659. A man relapsed, and the residual is 1 − 0.659 = 0.341.

            The two relapses at month 6 face the same risk set, so they share
            m = 11.58 / 18.58 = 0.623, but each has a residual of its own. At month 10,
            m = 7.72 / 13.72 = 0.563.""",
            sheet.show("x", "mean", "residual"),
            """The last residual is 0 because only women were left at risk. Whoever relapsed then
            had to be a woman, so it tells us nothing about the ratio.""",
        ],
    )


def find_the_slip() -> Exercise:
    """13.2: t in place of ln t."""
    test = cox(load("lymphoma")).time_interaction()
    # The student has only the rounded figures, so the answers are worked from those.
    (beta, gamma), (_, se) = (test.coefficients[name].round(4) for name in ("coef", "se"))
    return make_exercise(
        ratio_at_24=Value(
            exp(beta + gamma * log(24)),
            traps={
                exp(beta + gamma * 24): "That is the student's figure. What does γ multiply?",
                exp(beta + gamma * log10(24)): "Use the natural logarithm, not that to base 10.",
                exp(beta + gamma * log(2)): "The model was fitted in months, so t is 24.",
                beta + gamma * log(24): "That is the logarithm of the ratio.",
            },
        ),
        z=Value(gamma / se, traps={-gamma / se: "Keep the sign of γ."}),
        hint="The ratio is exp(β + γ × ln t). Wald's z is an estimate over its standard error.",
        solution=[
            """The student multiplied γ by t, and not by ln t. Since ln 24 = 3.178, the ratio is
            exp(1.8482 − 0.2168 × 3.178) = 3.19. Symptoms are still a bad sign.""",
            test.show("coefficients"),
            """Wald's z is −0.2168 / 0.5405 = −0.40, and P = 0.69. There is no evidence that the
            ratio changes at all, so we would report the constant one, 3.53.""",
        ],
    )


def martingale_by_hand() -> Exercise:
    """13.3: an event can have a negative residual."""
    fit = cox(load("leukaemia"))
    baseline = round(cell(fit.baseline(), "cumulative_hazard", at=17), 4)
    expected = round(fit.results["hazard_ratio"], 4) * baseline
    return make_exercise(
        control=Value(
            1 - expected,
            traps={
                expected: "That is e. The residual is d − e.",
                1 - baseline: "Multiply the baseline by the controls' relative risk.",
                expected - 1: "Take expected from observed, not the other way round.",
            },
        ),
        treated=Value(
            -baseline,
            traps={
                1 - baseline: "This patient was censored, so d = 0.",
                -expected: "6-MP is the reference, with a relative risk of 1.",
            },
        ),
        hint="M = d − e, where e is the relative risk times Ĥ₀. For 6-MP the relative risk is 1.",
        solution=[
            """The control went through e = 4.5231 × 0.4641 = 2.099, and relapsed, so
            M = 1 − 2.099 = −1.099. The patient on 6-MP went through 0.464 and did not, so
            M = 0 − 0.464 = −0.464.

            The one who relapsed has the lower residual. For a control, 17 weeks of remission was
            remarkably long. For someone on 6-MP it was ordinary.""",
        ],
    )


def interpret() -> Exercise:
    """13.4: a test with too few events to say anything."""
    test = cox(load("neonatal")).time_interaction()
    return make_exercise(
        choice=Choice(
            "c",
            {
                "a": "A large P-value is a lack of evidence against proportion, not evidence for "
                "it. What else would fit inside the band?",
                "b": "The fitted line says so, but a level line fits inside the band too.",
                "c": "Yes. The band has room both for a level line and for a very steep one.",
            },
        ),
        hint="Read the numbers on the vertical axis. Which lines could you draw inside the band?",
        solution=[
            test.show("coefficients", "chi2", "p_value"),
            """γ is 0.82, with a standard error of 0.57, so its limits are about −0.3 and 1.9. They
            include 0, a constant ratio. They also include 1, at which the ratio would be ten times
            as large at 200 hours as at 20. Eleven deaths cannot tell these apart.""",
        ],
    )


def check_a_model() -> Exercise:
    """13.5: a check that fails until a missing covariate is added."""
    data = load("brain_tumour")
    fit = cox(data, "log2(symptom_weeks) + C(xrays)")
    alone, adjusted = cox(data, "C(xrays)").time_interaction(), fit.time_interaction()
    groups = fit.may_hosmer(3)
    return make_exercise(
        dose_alone=Value(
            alone.results["p_value"],
            traps={
                alone.results["p_value[xrays[1]:ln(t)]"]: "That tests one dose alone. The test of "
                "all three is further down the sheet."
            },
        ),
        with_history=Value(adjusted.results["p_value"]),
        may_hosmer=Value(
            groups.results["p_value"],
            traps={fit.may_hosmer().results["p_value"]: "That is with ten groups. Ask for three."},
        ),
        hint="""Begin with sv.cox(tumours, "C(xrays)").time_interaction(), and read the P-value of
            the likelihood-ratio test, near the foot of the sheet.""",
        solution=[
            "With dose alone, the ratios seem to change over time:",
            alone.show("chi2", "df", "p_value"),
            "With the history in the model, the evidence for that is weak:",
            adjusted.show("chi2", "df", "p_value"),
            groups,
            """Chapter 12's model passes both checks. Leaving out a strong covariate can itself
            make a ratio drift. The patients with fast tumours die first, and soonest in the group
            at higher risk, so the groups being compared change their make-up as time goes on.
            That is why we mend η before giving up on proportional hazards.""",
        ],
    )


EXERCISES = {
    "13.1": fill_in_the_table,
    "13.2": find_the_slip,
    "13.3": martingale_by_hand,
    "13.4": interpret,
    "13.5": check_a_model,
}
