"""An option that is offered has an effect; or else the sheet says that it has none."""

import pytest

import survteach as sv
from every_sheet import awkward, load
from survteach.methods.plumbing.declaration import declared
from survteach.teaching.recipes.steps import Made, make_sheet


@pytest.mark.parametrize("name", [x for x in declared() if "robust" in declared()[x].options])
def test_robust_errors_are_offered_only_where_they_change_a_number(name):
    frame = load("leukaemia").frame.assign(pair=[*range(21)] * 2)
    pairs = sv.sample(frame, time="time", event="event", group="group", subject="pair")
    usual, robust = (
        make_sheet(declared()[name], Made(pairs, ()), settings).value
        for settings in ({}, {"robust": True})
    )
    assert (usual.table.to_csv(), str(usual.results)) != (
        robust.table.to_csv(),
        str(robust.results),
    )


@pytest.mark.parametrize(
    ("method", "options", "is_idle"),
    [
        (sv.permutation_test, {}, False),
        (sv.permutation_test, {"draws": 500}, True),
        (sv.permutation_test, {"seed": 3}, True),
        (sv.permutation_test, {"draws": 500, "method": "monte-carlo"}, False),
        (sv.weibull, {"level": 0.9}, False),
        (sv.weibull, {"shape": "separate"}, False),
        (sv.weibull, {"shape": "separate", "level": 0.9}, True),
    ],
)
def test_a_sheet_says_when_an_option_has_no_effect(method, options, is_idle):
    assert ("no effect" in " ".join(method(awkward(), **options).to_text().split())) == is_idle
