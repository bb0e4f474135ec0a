"""Whole days are counted without sorting, and other times with it. Both obey the definition."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import survteach as sv
from survteach.data.counting import rank
from survteach.data.internal import with_follow_up

SUBJECTS = st.lists(st.tuples(st.integers(0, 9), st.booleans()), min_size=1, max_size=30)


@pytest.mark.parametrize("unit", [1, 0.25, 1000])
@given(subjects=SUBJECTS)
def test_risk_sets_at_event_times_and_at_any_others(unit, subjects):
    time, event = np.array(subjects).T * [[unit], [1]]
    data = sv.sample(time=time, event=event)
    assert data._risk_sets().time.tolist() == sorted(set(time[event == 1]))
    for risk in (data._risk_sets(), data._risk_sets(unit * np.arange(0, 11, 0.5))):
        assert risk.at_risk.tolist() == [(time >= t).sum() for t in risk.time]
        assert risk.events.tolist() == [event[time == t].sum() for t in risk.time]


def test_a_sample_with_changed_times_is_counted_afresh():
    data = sv.sample("1 2 3")
    changed = with_follow_up(data, time=np.array([3.0, 3.0, 1.0]))
    assert sv.kaplan_meier(changed).table["events"].tolist() == [1, 2]


def test_times_are_sorted_once_and_whole_days_never(monkeypatch):
    sorted_lengths = []

    def spy(function):
        return lambda a, *rest, **named: (
            sorted_lengths.append(len(a)) or function(a, *rest, **named)
        )

    for name in ("sort", "argsort", "unique"):
        monkeypatch.setattr(np, name, spy(getattr(np, name)))
    days = np.arange(500) % 50
    for time, sorts in [(days, []), (days + 0.5, [500])]:
        for method, group in [(sv.kaplan_meier, None), (sv.logrank, days % 2)]:
            sorted_lengths.clear()
            assert len(method(sv.sample(time=time, group=group)).table) == 50
            assert sorted_lengths == sorts


def test_numbered_groups_may_skip_a_number():
    assert sv.sample(time=[1, 2, 3], group=np.array([5, 2, 5])).groups == [2, 5]


@pytest.mark.parametrize("start", [0, 1, 1e9, -0.5])
@pytest.mark.parametrize("gap", [1, 1e-3, 2.0**-52])
def test_times_that_differ_only_in_their_last_bits_are_ranked_in_order(start, gap):
    times = start + gap * np.random.default_rng(0).integers(0, 900, 1000)
    times[times == 0] = -0.0
    ranks = rank(times)
    assert ranks.for_each_time(ranks.scale).tolist() == times.tolist()
    assert (np.diff(ranks.scale) > 0).all()


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("most", [1, 10**7])
def test_every_group_is_counted_as_if_it_were_alone(late, most):
    random = np.random.default_rng(0)
    time, event, group = random.integers([[1], [0], [0]], [[9], [2], [3]], (3, 40))
    entry, count = late * random.integers(0, time), random.integers(1, most + 1, 40)
    data = sv.sample(time=time, event=event, group=group, entry=entry, count=count)
    table = sv.logrank(data).table
    for i in range(3):
        own = count * (group == i)
        assert table[f"n{i + 1}"].tolist() == [
            own @ ((entry < t) & (t <= time)) for t in table.time
        ]
        assert table[f"d{i + 1}"].tolist() == [own @ (event * (time == t)) for t in table.time]
