"""Answers to the exercises of chapter 2, on survival and hazard."""

from scipy.optimize import brentq

from survteach.data.datasets import load
from survteach.methods.counted import t
from survteach.methods.distributions import (
    Distribution,
    Exponential,
    Gompertz,
    PiecewiseExponential,
)
from survteach.methods.distributions.functions import Functions, Namer, from_hazard
from survteach.practice.exercise import Choice, Exercise, Value, make_exercise


class _Triangle(Distribution):
    """A Weibull distribution with k = 2, in the terms in which exercise 2.1 puts it."""

    _name = "Failure-time"

    def _formulas(self, named: Namer) -> Functions:
        hazard = named("hazard", 0.08 * t)
        return Functions({}, from_hazard(named, hazard, named("cumulative_hazard", t * hazard / 2)))


def fill_in_the_table() -> Exercise:
    """2.1: the five functions, from the area under a hazard that rises in a straight line."""
    sheet = _Triangle().worksheet([2, 5, 10], unit="years")
    return make_exercise(
        sheet=sheet,
        hint="""The hazard is a straight line up from 0, so the area under it is a triangle: half
            the base t times the height h. Then S = exp(−H), and f = h × S.""",
        solution=[
            """At 5 years h = 0.08 × 5 = 0.4, and the triangle has area H = ½ × 5 × 0.4 = 1. So
            S = exp(−1) = 0.3679, and f = 0.4 × 0.3679 = 0.1472. The other rows go the same way.""",
            sheet.show("hazard", "cumulative_hazard", "survival", "density"),
            """The triangle's area is 0.04 × t², which is (0.2 × t)²: this is the Weibull
            distribution with λ = 0.2 and k = 2. From 5 years to 10 the hazard doubles, yet the
            density falls to a tenth, because under 2% of the pumps are left to fail.""",
        ],
    )


def find_the_slip() -> Exercise:
    """2.2: a hazard used as if it were a probability."""
    steady = Exponential(0.3)
    return make_exercise(
        first_wrong_line=Value(
            2,
            traps={
                1: "That line is right: H is the height of the hazard times the width.",
                3: "That line is wrong too, but it only repeats an earlier mistake.",
            },
        ),
        survival=Value(
            steady.survival(3),
            traps={
                0.1: "That is the student's own figure. H is not a probability.",
                0.7**3: "That takes 0.3 as the chance of dying within a year. It is a rate.",
                steady.failure(3): "That is F, the share who have died.",
            },
        ),
        median=Value(
            steady.median(),
            traps={
                0.5 / 0.3: "That is when H reaches 0.5. We want the time when S does.",
                1 / 0.3: "That is the mean. The median is shorter.",
            },
        ),
        hint="What would the same reasoning say about four years?",
        solution=[
            """Line 1 is right, but line 2 reads H as the share who have died. At four years that
            would be 120%. The hazard acts only on those who are still alive, and there are fewer
            of them every day, which is what exp allows for.""",
            steady.worksheet([3]).explain("survival", at=3),
            """So 41% are alive, and not 10%. Half have died when exp(−H) = 0.5, which is when
            H = −ln 0.5 = 0.693. That takes 0.693 / 0.3 = 2.31 years.""",
        ],
    )


def two_treatments() -> Exercise:
    """2.3: survival curves cross long after their hazards do."""
    surgery, tablets = PiecewiseExponential([0.25], [1.2, 0.1]), Exponential(0.2)
    crossing = brentq(lambda time: surgery.survival(time) - tablets.survival(time), 0.25, 10)
    return make_exercise(
        surgery=Value(
            surgery.survival(1),
            traps={
                Exponential(0.4).survival(1): "The second piece lasts 0.75 of a year, not 1.",
                surgery.cumulative_hazard(1): "That is H. Now take exp(−H).",
            },
        ),
        tablets=Value(tablets.survival(1), traps={0.8: "That is 1 − H. Use exp(−H)."}),
        level_at=Value(
            crossing,
            traps={
                0.25: "That is when the hazards cross. Surgery still has ground to make up.",
                crossing - 0.25: "That is the time since the first 0.25 of a year. Add it on.",
            },
        ),
        hint="""Sketch the two hazards, and add up rectangles. The two survival curves are level
            when the two areas are equal.""",
        solution=[
            """With surgery, H at one year is 1.2 × 0.25 + 0.1 × 0.75 = 0.375, so S = 0.687. With
            tablets, H = 0.2 and S = 0.819.

            After a quarter of a year, H is 0.30 with surgery and 0.05 with tablets: a gap of 0.25.
            From then on the gap closes by 0.2 − 0.1 = 0.1 a year, which takes 2.5 years more. The
            curves meet at 2.75 years, where both have H = 0.55 and S = 0.577.

            So for two and a half years, the surgical patients have the lower hazard and yet the
            worse survival. The hazard is about now; survival remembers everything so far.""",
        ],
    )


def read_a_density() -> Exercise:
    """2.4: the commonest age at death is not the most dangerous."""
    lives = Gompertz(0.00005, 0.087)
    return make_exercise(
        choice=Choice(
            "b",
            {
                "a": "That is a claim about the hazard, which is f / S. What is S doing by then?",
                "b": "Yes. The density is shared among all who were born, alive or not.",
                "c": "That is the median, where half of the area lies to each side. This curve is "
                "lopsided, so the median comes earlier, at about 82.",
            },
        ),
        hint="""Since f = h × S, there are two ways for f to be small. Try curve="hazard" in the
            cell above.""",
        solution=[
            lives.worksheet([70, 86, 100], unit="years").show("density", "survival", "hazard"),
            """Under a third as many die at 100 as at 86, but they come from under a tenth as many
            people. The hazard at 100 is more than three times that at 86; in this distribution it
            doubles every eight years, and never stops rising.""",
        ],
    )


def new_data() -> Exercise:
    """2.5: a constant hazard for the control arm of the leukaemia trial."""
    control = load("leukaemia")["control"]
    steady = Exponential(control.event.sum() / control.time.sum())
    return make_exercise(
        rate=Value(
            steady.rate,
            traps={
                1 / steady.rate: "That is weeks per relapse, the mean. Turn it upside down.",
                21 / 23: "Divide by the weeks of all the patients added together.",
            },
        ),
        predicted=Value(
            steady.survival(10),
            traps={steady.failure(10): "That is the share who have relapsed."},
            from_rounded=[Exponential(round(steady.rate, 3)).survival(10)],
        ),
        counted=Value((control.time > 10).mean(), traps={8: "Give it as a share of the 21."}),
        hint="""Each patient was at risk until they relapsed, so the total time at risk is the sum
            of the times: control.time.sum().""",
        solution=[
            "The 21 times add up to 182 weeks, so λ = 21 / 182 = 0.1154 relapses a week.",
            steady.worksheet([10]).explain("survival", at=10),
            """In fact 8 of the 21 times are over 10 weeks, which is 0.381. The model expects 6.6
            patients where there were 8, so one number describes this group fairly well. Chapter 6
            has a better check, and chapter 10 fits the same model when some times are censored.""",
        ],
    )


EXERCISES = {
    "2.1": fill_in_the_table,
    "2.2": find_the_slip,
    "2.3": two_treatments,
    "2.4": read_a_density,
    "2.5": new_data,
}
