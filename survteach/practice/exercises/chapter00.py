"""Answers to the exercises of chapter 0, a first look."""

from survteach.data.datasets import load
from survteach.data.samples import sample
from survteach.methods.logrank import logrank
from survteach.practice.exercise import Choice, Exercise, Value, cell, make_exercise


def fill_in_a_row() -> Exercise:
    """0.1: one expected number."""
    sheet = logrank(load("leukaemia"))
    return make_exercise(
        expected=Value(
            cell(sheet, "e1", at=8),
            traps={
                2: "Half would be right if the groups were still the same size. Are they?",
                4 * 12 / 28: "That is the controls' share. Use the 16 on 6-MP.",
            },
        ),
        hint="What fraction of the patients still in remission are on 6-MP? Take that much of 4.",
        solution=[
            "There are 16 + 12 = 28 patients, so the 6-MP group's fair share is 16/28 of the four.",
            sheet.explain("e1", at=8),
            "In fact all four relapses were among the controls.",
        ],
    )


def find_the_slip() -> Exercise:
    """0.2: an average of censored times."""
    return make_exercise(
        figure_is=Choice(
            "too low",
            {
                "too low": "Yes. Twelve of those remissions went on for longer than was recorded.",
                "too high": (
                    "Think about the 35+. Was that remission longer or shorter than 35 weeks?"
                ),
                "right": "The division is right, but is 35+ the same as 35?",
            },
        ),
        hint="What does a plus sign say about the true length of that remission?",
        solution=[
            """Your friend has treated 35+ as if it were 35, and likewise for eleven other patients.
            Each of those remissions really lasted longer, by an unknown amount. So 17.1 weeks is
            only a floor. The curve shows that more than half were still in remission at 22
            weeks."""
        ],
    )


def read_a_score() -> Exercise:
    """0.3: what a negative W-score says."""
    return make_exercise(
        choice=Choice(
            "b",
            {
                "a": "An early relapse scores 1 minus very little, which is close to +1.",
                "b": "Yes. They came through a lot of risk with no relapse to show for it.",
                "c": "The score takes no notice of the group. Some 6-MP patients score above 0.",
            },
        ),
        hint="The score is 1 or 0, minus the risk that has piled up. When would it be below −1?",
        solution=[
            """Three patients score 0 − 1.0307: those censored at 17, 19 and 20 weeks. They were
            followed long enough for one relapse to be expected, and had none. A score below 0 means
            doing better than the trial's patients as a whole, and one above 0 means doing worse."""
        ],
    )


def new_data() -> Exercise:
    """0.4: a log-rank test on typed times."""
    sheet = logrank(sample({"A": "3 5 7+ 9", "B": "6 10+ 12 15+"}))
    return make_exercise(
        sheet=sheet,
        hint="Put sv.logrank(mine) on a new line, and press Shift and Enter. Look for E₁ and P.",
        solution=[
            sheet.show("d1", "n1", "d2", "n2", "e1", "v", "expected1", "chi2", "p_value"),
            """Group A had 3 events where 1.51 were expected. With so few people, a gap like that
            turns up by luck about one time in eight.""",
        ],
    )


EXERCISES = {"0.1": fill_in_a_row, "0.2": find_the_slip, "0.3": read_a_score, "0.4": new_data}
