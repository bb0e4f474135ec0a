import numpy as np
import pandas as pd
import pytest

import survteach as sv
from survteach.data.internal import ended_by

TIMES = [1, 2, 3, 4]


def sample(cause, **more):
    return sv.sample(pd.DataFrame({"t": TIMES, "why": cause}), time="t", cause="why", **more)


@pytest.mark.parametrize(
    ("cause", "more", "first"),
    [
        ([1, 0, 2, 1], {}, 1),
        ([1.0, 0.0, 2.0, 1.0], {}, "1"),
        (["1", "0", "2", "1"], {}, 1),
        ([1, 3, 2, 1], {"censored_value": 3}, 1),
        (["Relapse", "alive", "death", "relapse "], {}, "RELAPSE"),
        (["a", "home", "b", "a"], {"censored_value": ["Home"]}, "a"),
        (["a", None, "b", "a"], {"censored_value": ""}, "a"),
        ([1, np.nan, 2, 1], {"event": [1, 0, 1, 1]}, 1),
        (pd.Categorical(["b", "censored", "a", "b"], ["censored", "b", "a"]), {}, "b"),
    ],
)
def test_causes_are_read_however_they_are_coded(cause, more, first):
    data = sample(cause, **more)
    assert len(data.causes) == 2
    assert data.event.tolist() == [True, False, True, True]
    assert data.for_cause(first).event.tolist() == [True, False, False, True]
    assert ended_by(data, first).tolist() == [True, False, False, True]


@pytest.mark.parametrize(
    ("cause", "more", "words"),
    [
        (["a", None, "b", "a"], {}, "A cause is missing: row 2.*censored_value=['\"]{2}"),
        (["a", "x", "b", "a"], {"censored_value": "y"}, "censored_value.*'y'"),
        ([1, 0, 2, 1], {"event": [1, 1, 1, 1]}, "disagree: row 2"),
        ([1, 2, 2, 1], {"event": [1, 0, 1, 1]}, "disagree: row 2"),
        ([1, None, 2, 1], {"event": [1, 1, 1, 1]}, "cause is missing: row 2"),
    ],
)
def test_a_doubtful_cause_is_refused(cause, more, words):
    with pytest.raises(sv.DataError, match=words):
        sample(cause, **more)


def test_a_marked_time_needs_no_cause_and_cannot_have_one():
    assert sv.sample("1 2+ 3", cause=["a", None, "b"]).event.tolist() == [True, False, True]
    with pytest.raises(sv.DataError, match="censored, but it has a cause: row 2"):
        sv.sample("1 2+ 3", cause=["a", "a", "b"])


def test_a_cause_after_the_closing_date_is_censored():
    dates = {"entry": ["2020-01-01"] * 2, "exit": ["2020-02-01", "2020-09-01"]}
    data = sv.sample(**dates, cause=["a", "b"], closing_date="2020-06-01")
    assert data.frame["cause"].isna().tolist() == [False, True]
    assert not data.for_cause("b").event.any()


def test_every_sheet_says_what_the_event_is():
    data = sample(["a", "home", "b", "a"])
    shown = " ".join(repr(sv.kaplan_meier(data)).split())
    assert "Censoring is taken to be nothing" in shown
    assert "The causes are 'a', 'b' and 'home'" in shown
    shown = " ".join(repr(sv.kaplan_meier(data.for_cause("a"))).split())
    assert "The event is 'a', and 'b' and 'home' are censored" in shown
    assert "any of them" not in shown


def test_a_cause_must_be_one_of_the_datas():
    with pytest.raises(sv.DataError, match=r"progresion.*progression"):
        sv.datasets.load("mgus").for_cause("progresion")
    with pytest.raises(sv.DataError, match="do not say which kind of event"):
        sv.sample("1 2").for_cause("a")


def test_causes_follow_counts_choices_and_the_frame():
    data = sample(["a", "alive", "b", "a"], count=[2, 1, 3, 1])
    assert data.for_cause("b").event.tolist() == [False] * 3 + [True] * 3 + [False]
    assert len(data.where("cause is not missing").where("cause == 'a'")) == 3
    again = sv.sample(data.frame, time="time", event="event", cause="cause")
    pd.testing.assert_frame_equal(again.frame, data.frame)


def test_a_status_with_three_values_may_be_causes():
    with pytest.raises(sv.DataError, match="competing causes, name it with cause="):
        sv.sample(pd.DataFrame({"time": TIMES, "status": [0, 1, 2, 1]}))


def test_each_cause_has_its_own_mark_on_the_follow_up_lines():
    ax = sample(["a", "alive", "b", "a"]).plot().axes[0]
    marks = [(x.get_marker(), x.get_xdata().tolist()) for x in ax.lines if x.get_marker() != "None"]
    assert marks == [("o", [1, 4]), ("s", [3]), ("o", [2])]


def test_a_label_may_have_the_words_of_the_sentence_on_any_cause():
    label = "Unless one cause is named, the event is any of them"
    data = sample(["a", "b", "b", "a"]).by([label, label.upper(), label, "other"])
    for sheet in (sv.kaplan_meier(data.for_cause("a")), sv.cumulative_incidence(data, "a")):
        shown = " ".join(repr(sheet).split())
        assert "are taken to be the same" in shown
        assert "The causes are" not in shown
