"""A slip in a call gets words about that call, and not about the insides of NumPy."""

import pytest

import survteach as sv

TRIAL = sv.sample({"A": "6 7+ 9", "B": "1 2 8"})
SHEET = sv.kaplan_meier(TRIAL["B"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: SHEET.show(["p", "se"]), "each name by itself"),
        (lambda: SHEET.show(rows="all"), "None for all"),
        (lambda: SHEET.show(rows=2.5), "None for all"),
        (lambda: SHEET.explain("p", at=[1, 5, 8]), "Choose one row"),
        (lambda: SHEET.explain("p", row="1"), "Choose one row"),
        (lambda: sv.plots.follow_up(TRIAL, at="4"), "at= must be a number"),
        (lambda: sv.plots.follow_up(TRIAL, at=-4), "at= must be a number"),
        (lambda: sv.permutation_test(TRIAL, seed=-1), "seed= must be"),
        (lambda: sv.widgets.shuffle_labels(TRIAL, seed=0.5), "seed= must be"),
    ],
)
def test_a_value_of_the_wrong_kind(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("option", ["upto", "until"])
def test_an_option_that_a_picture_lacks(option):
    with pytest.raises(TypeError, match=f"called '{option}'.*'up_to' and 'ax'"):
        SHEET.plot(**{option: 5})
