"""What the widgets of the chapters on likelihood say."""

import pytest

import survteach as sv
from every_sheet import awkward, late, load

pytestmark = pytest.mark.filterwarnings("error")


def test_the_rate_peaks_at_events_over_time():
    widget = sv.widgets.climb_likelihood(load("leukaemia")["6-MP"])
    widget._controls["rate"].value = 0.01
    assert "= −45.04. That is 2.86 below" in repr(widget)  # 9 ln 0.01 − 3.59
    widget._controls["rate"].value = 0.025
    assert "That is the peak" in repr(widget)


def test_the_shape_has_the_log_likelihood_that_r_gives():
    widget = sv.widgets.climb_likelihood(load("leukaemia"), parameter="shape")
    widget._controls["shape"].value = 2
    # survreg(Surv(weeks, relapsed) ~ treatment, scale = 1 / 2)$loglik
    assert "ℓ = −110.59" in repr(widget)


def test_three_of_newtons_steps_reach_the_published_estimate():
    widget = sv.widgets.move_beta(sv.cox(load("heart_attack").select("normal", "low")))
    step = widget.children[0].children[0]
    for _ in range(3):
        step.click()
    assert widget._controls["beta"].value == 1.37


def test_rounded_times_give_the_estimates_that_r_does():
    # coxph(Surv(ceiling(months / 10) * 10, died) ~ symptoms, ties = ...)
    caption = repr(sv.widgets.coarsen_time(load("lymphoma")))
    assert "multiples of 10 months" in caption
    assert "1.178 (Breslow), 1.257 (Efron), 1.344 (Discrete)" in caption


@pytest.mark.parametrize("data", [awkward(), late(), sv.sample({"a": "3+ 4+", "b": "1 2 2.5+"})])
@pytest.mark.parametrize(
    "make",
    [
        sv.widgets.climb_likelihood,
        lambda data: sv.widgets.climb_likelihood(data, parameter="shape"),
        lambda data: sv.widgets.move_beta(sv.cox(data)),
        sv.widgets.coarsen_time,
    ],
)
def test_awkward_data_can_be_taken_to_either_end(make, data):
    widget = make(data)
    (control,) = widget._controls.values()
    captions = set()
    for end in (
        (0, len(control.options) - 1) if hasattr(control, "options") else (control.min, control.max)
    ):
        control.value = end
        captions.add(repr(widget))
    assert len(captions) == 2


def test_unsuitable_data_are_refused_in_words():
    with pytest.raises(sv.DataError, match="one term"):
        sv.widgets.move_beta(load("leukaemia"))
    with pytest.raises(sv.DataError, match="two groups"):
        sv.widgets.coarsen_time(load("iud"))
