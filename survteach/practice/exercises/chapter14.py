"""Answers to the exercises of chapter 14, the case study."""

import numpy as np

from survteach.data.datasets import load
from survteach.data.samples import sample
from survteach.data.subjects import Sample
from survteach.methods.cox.fit import cox
from survteach.methods.logrank import logrank
from survteach.practice.exercise import Choice, Exercise, Value, make_exercise

_SIMPLE = "irradiated + log2(symptom_weeks)"


def _patients() -> Sample:
    """The patients, with two of the bands that the chapter makes."""
    frame = load("brain_tumour").frame
    frame["irradiated"] = np.where(frame["xrays"] > 0, "yes", "no")
    frame["longer"] = np.where(frame["symptom_weeks"] >= 30, "yes", "no")
    return sample(frame, time="days", event="died", unit="days", event_name="death")


def fill_in_a_row() -> Exercise:
    """14.1: short against medium symptoms."""
    sheet = logrank(_patients().where("symptom_weeks < 70").by("longer"))
    results = sheet.results
    return make_exercise(
        z2=Value(
            -results["z_corrected"],
            traps={
                -results["z"]: "Move O₂ − E₂ half a death towards zero before you divide.",
                results["z_corrected"]: "Group 2 had fewer deaths than expected. Check the sign.",
            },
        ),
        theta1=Value(
            results["relative_rate1"],
            traps={
                results["observed1"] / results["expected2"]: "Divide O₁ by E₁, not by E₂.",
                1 / results["relative_rate1"]: "Put observed over expected.",
            },
        ),
        theta2=Value(results["relative_rate2"]),
        hint="The two expected numbers add up to all 70 deaths, which gives you E₁.",
        solution=[
            """Group 2 fell short by 52.3423 − 37 = 15.3423 deaths. With the correction,
            z₂ = (−15.3423 + 0.5)/√11.0436 = −4.47.

            E₁ = 70 − 52.3423 = 17.6577. So θ₁ = 33/17.6577 = 1.87, and θ₂ = 37/52.3423 = 0.71.
            Even medium symptoms go with a much lower death rate than short ones."""
        ],
    )


def find_the_slip() -> Exercise:
    """14.2: significant in one subgroup and not in the other."""
    # With the symptoms as strata, the risk sets are those of Table 11's two rows.
    formula = "I(xrays > 0) + I(xrays > 0):I(symptom_weeks >= 30)"
    fit = cox(_patients(), formula, strata="longer")
    return make_exercise(
        choice=Choice(
            "b",
            {
                "a": "An interaction is a difference between effects, not between P-values.",
                "b": "Yes. A small subgroup can miss an effect that is really there.",
                "c": "Pooling the subgroups asks whether X-rays matter, not whether they differ.",
            },
        ),
        hint="Only 11 patients with short symptoms had X-rays. What could so few have shown?",
        solution=[
            """Failing to find an effect in 33 patients is not finding that there is none. To ask
            whether the two effects differ, add their interaction to a model and test it. Here
            short and longer symptoms are the strata, so like is compared with like, as in
            Table 11.""",
            fit.show("coefficients"),
            """With short symptoms the hazard ratio for X-rays is 0.86, but its limits reach down to
            0.41. With longer symptoms it is 0.86 × 0.46 = 0.40. The second row tests the gap
            between the two, and P = 0.11. Chance alone could well have made it.""",
        ],
    )


def count_the_chances() -> Exercise:
    """14.3: ten subgroups."""
    tests, level = 10, 0.05
    none = (1 - level) ** tests
    return make_exercise(
        chance=Value(
            1 - none,
            traps={
                none: "That is the chance that none is significant.",
                tests * level: "That is the expected number, which counts some trials twice.",
            },
        ),
        threshold=Value(level / tests, traps={level: "That is for one test. Share it among ten."}),
        hint="First find the chance that all ten tests come out not significant.",
        solution=[
            """Each test stays quiet with chance 0.95, so all ten do with chance 0.95¹⁰ = 0.599. At
            least one is significant with chance 1 − 0.599 = 0.401.

            Bonferroni's rule asks for P below 0.05/10 = 0.005. The chance of any false finding is
            then 1 − 0.995¹⁰ = 0.049."""
        ],
    )


def add_a_term() -> Exercise:
    """14.4: what chemotherapy might still do."""
    fit = cox(_patients(), f"{_SIMPLE} + chemotherapy")
    ratio = fit.results["hazard_ratio[chemotherapy]"]
    return make_exercise(
        hazard_ratio=Value(
            ratio, traps={fit.results["coef[chemotherapy]"]: "That is β. The ratio is exp(β)."}
        ),
        lower=Value(fit.results["lower[chemotherapy]"]),
        upper=Value(fit.results["upper[chemotherapy]"]),
        ruled_out=Choice(
            "no",
            {
                "no": "Right. A ratio of 0.67 lies within the limits.",
                "yes": "A cut of one third is a ratio of 0.67. Is that outside the limits?",
            },
        ),
        hint=f'Run sv.cox(patients, "{_SIMPLE} + chemotherapy").show("coefficients").',
        solution=[
            fit.show("coefficients"),
            """The best estimate is a cut of 17%, but the limits run from a cut of 47% to a rise of
            28%. A cut of one third would be worth having, and these data cannot rule it out.""",
        ],
    )


def a_fairer_start() -> Exercise:
    """14.5: a landmark at 60 days."""
    survivors = _patients().landmark(60)
    fit = cox(survivors, _SIMPLE)
    name = "hazard_ratio[irradiated[yes]]"
    return make_exercise(
        patients_left=Value(
            len(survivors), traps={survivors.event.sum(): "That is the number of deaths."}
        ),
        hazard_ratio=Value(
            fit.results[name],
            traps={cox(_patients(), _SIMPLE).results[name]: "That is the ratio for all 93."},
        ),
        explained=Choice(
            "no",
            {
                "no": "Right. The advantage is as large without them.",
                "yes": "Then the ratio would move towards 1 when they are left out. Does it?",
            },
        ),
        hint=f'Run sv.cox(patients.landmark(60), "{_SIMPLE}").show("coefficients").',
        solution=[
            fit.show("coefficients"),
            """Among the 71 who lived beyond day 60, the ratio is 0.40, against 0.44 for everyone.
            So deaths in the first two months do not explain the advantage. That removes one doubt,
            but not the other: the fitter patients may still have been chosen for X-rays.""",
        ],
    )


EXERCISES = {
    "14.1": fill_in_a_row,
    "14.2": find_the_slip,
    "14.3": count_the_chances,
    "14.4": add_a_term,
    "14.5": a_fairer_start,
}
