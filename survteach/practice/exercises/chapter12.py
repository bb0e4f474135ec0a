"""Answers to the exercises of chapter 12, on regression."""

from math import exp

from survteach.data.datasets import load
from survteach.methods.cox.fit import cox
from survteach.methods.regression.exponential import exponential_regression
from survteach.methods.regression.nested import compare_models
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise

_MODEL = "log2(symptom_weeks) + C(xrays)"


def by_hand() -> Exercise:
    """12.1: two patients' linear predictors, and what follows from them."""
    fit = cox(load("brain_tumour"), _MODEL)
    # The student has only the rounded figures, so the answers are worked from those.
    doubling, _, dose, _ = fit.coefficients["coef"].round(4)
    baseline = round(cell(fit.baseline(), "cumulative_hazard", at=181), 1)
    a, b = 4 * doubling + dose, 6 * doubling
    not_weeks = "The covariate is the number of doublings, not of weeks."
    return make_exercise(
        eta_a=Value(a, traps={16 * doubling + dose: not_weeks, 4 * doubling: "Add the dose's β."}),
        eta_b=Value(b, traps={64 * doubling: not_weeks}),
        hazard_ratio=Value(
            exp(a - b),
            traps={
                exp(b - a): "That is B's hazard divided by A's.",
                a - b: "That is the difference in η. Take its exponential.",
                a / b: "Divide the relative risks, exp(η), and not the η's themselves.",
            },
        ),
        survival_a=Value(
            exp(-baseline * exp(a)),
            traps={
                baseline * exp(a): "That is A's cumulative hazard, H. Survival is exp(−H).",
                1 - exp(-baseline * exp(a)): "That is the chance of dying within six months.",
            },
        ),
        hint="16 is 2 × 2 × 2 × 2, so A's x is 4. With no X-rays, all of B's indicators are 0.",
        solution=[
            """A has η = −0.9975 × 4 − 1.3054 = −5.2954. Since 64 is six doublings, B has
            η = −0.9975 × 6 = −5.985.

            The baseline hazard cancels from the ratio, which is exp(−5.2954 + 5.985) = 1.99. A's
            X-rays make up for only part of their shorter history.

            A's relative risk is exp(−5.2954) = 0.005015, so their cumulative hazard is
            258.4 × 0.005015 = 1.296, and Ŝ = exp(−1.296) = 0.274.""",
        ],
    )


def find_the_slip() -> Exercise:
    """12.2: one column of categories is several coefficients."""
    data = load("brain_tumour")
    sheet = compare_models(cox(data, _MODEL), cox(data, f"{_MODEL} + C(location)"))
    return make_exercise(
        df=Value(
            sheet.results["df"],
            traps={
                1: "That is the student's figure. How many coefficients were added?",
                6: "One of the six is the reference, and has no coefficient.",
                9: "That is every coefficient in the larger model. Count only the new ones.",
            },
        ),
        p_value=Value(sheet.results["p_value"], traps={0.054: "That is the P-value on 1 df."}),
        hint=f"""Count the indicators. Then fit the larger model, with
            larger = sv.cox(tumours, "{_MODEL} + C(location)"), and run
            sv.compare_models(fit, larger).""",
        solution=[
            """Six locations need five indicators, so there are 5 degrees of freedom. The student's
            χ² is right.""",
            sheet,
            """Each useless coefficient adds about 1 to χ², on average. Five of them would add
            about 5, so 3.71 is nothing unusual, and P = 0.59.""",
        ],
    )


def interpret() -> Exercise:
    """12.3: the published methadone table."""
    milligram, record = 0.97, 1.48
    return make_exercise(
        twenty_mg=Value(
            milligram**20,
            traps={
                1 - 20 * (1 - milligram): "Each milligram takes 3% off what is left. Multiply.",
                20 * milligram: "Multiply by 0.97 twenty times over, which is a power.",
            },
        ),
        record_and_dose=Value(
            record * milligram**20,
            traps={
                record + milligram**20: "Coefficients add, but hazard ratios multiply.",
                record * milligram**70: "Use the difference between the two doses.",
            },
        ),
        clinics=Choice(
            "b",
            {
                "a": "The model does not assume so. Each clinic has a baseline hazard of its own.",
                "b": "Yes. A stratum has its own baseline, and no hazard ratio.",
                "c": "That would be an interaction. This model gives both clinics the same β's.",
            },
        ),
        hint="In Python, 0.97 to the power of 20 is 0.97 ** 20. The two people differ by 20 mg.",
        solution=[
            """Twenty milligrams multiply the hazard by 0.97 twenty times, which makes 0.544. A
            prison record multiplies it by 1.48, so the two together give 1.48 × 0.544 = 0.805. The
            higher dose more than offsets the record. Both answers are rough, since 0.97 has been
            rounded.

            Clinic is the stratum. People were only ever compared with others at their own clinic,
            so the table cannot say which clinic keeps them longer. For that, draw the two
            baseline curves.""",
        ],
    )


def an_interaction() -> Exercise:
    """12.4: one treatment's hazard ratio, with and without another."""
    data = load("brain_tumour")
    fit = cox(data, "chemotherapy * I(xrays >= 2)")
    test = compare_models(cox(data, "chemotherapy + I(xrays >= 2)"), fit)
    drug, dose, product = fit.coefficients["hazard_ratio"]
    return make_exercise(
        with_low_dose=Value(drug, traps={dose: "That is the ratio for the X-rays."}),
        with_high_dose=Value(
            drug * product,
            traps={
                product: "That is one ratio divided by the other. Multiply it by the first.",
                drug * dose * product: "That compares both treatments with neither.",
            },
        ),
        chi2=Value(
            test.results["chi2"],
            traps={
                fit.results["chi2_lr"]: "That tests all three terms. Test the product alone.",
                test.results["chi2"] / 2: "That is the gain in ℓ. Double it.",
            },
        ),
        hint="""The row for chemotherapy holds when the other covariate is 0. For the test, fit the
            model again with + in place of *, and give both fits to sv.compare_models.""",
        solution=[
            """With a low dose or none, the product is 0 and the ratio is 1.67. With a high dose it
            is 1.6748 × 0.4797 = 0.80.""",
            test,
            """The two ratios lie on opposite sides of 1, yet χ² = 2.78 and P = 0.095. An
            interaction is a difference between two uncertain estimates, so it takes a much larger
            study to establish than either of them does.""",
        ],
    )


def new_data() -> Exercise:
    """12.5: with two groups, the two exponential regressions are one model."""
    data = load("lymphoma")
    multiplicative = exponential_regression(data, "symptoms")
    additive = exponential_regression(data, "symptoms", model="additive")
    log_ratio = multiplicative.coefficients["coef"].iloc[1]
    mean, change = additive.coefficients["coef"]
    look_again = "Compare the two values of ℓ again, to as many places as you like."
    return make_exercise(
        hazard_ratio=Value(exp(log_ratio), traps={log_ratio: "That is β. Take its exponential."}),
        months_lost=Value(
            -change,
            traps={
                change: "That is the change in the mean. Give the loss, without the minus sign.",
                mean: "That is the intercept, which is group A's mean.",
            },
        ),
        higher=Choice(
            "neither",
            {
                "multiplicative": f"Not with these data. {look_again}",
                "additive": f"It is no higher. {look_again}",
                "neither": "Yes. Each model simply gives each group its own rate.",
            },
        ),
        hint="""Run sv.exponential_regression(lymphoma, "symptoms"), and then the same with
            model="additive" added inside the brackets.""",
        solution=[
            multiplicative.show("coefficients", "loglik"),
            additive.show("coefficients", "loglik"),
            """Group A had 9 deaths in 1442.8 months, a mean of 160.3 months. Group B had 21 in
            819.2, a mean of 39.0. One model reports the ratio of these, 4.11, and the other their
            difference, 121.3. With two groups and two coefficients, both can match the two rates
            exactly. They part company with a measured covariate, or with several.

            Distrust the 160 months. It is far beyond anyone's follow-up, and rests wholly on the
            hazard staying constant.""",
        ],
    )


EXERCISES = {
    "12.1": by_hand,
    "12.2": find_the_slip,
    "12.3": interpret,
    "12.4": an_interaction,
    "12.5": new_data,
}
