"""Arrays take a short cut and lists do not, but both must give the same sample or refusal."""

import numpy as np
import pandas as pd
import pytest

import survteach as sv

TIMES = [[3, 1, 2], [0.3, 0.1 + 0.2, 0], [1, np.nan, 2], [1, -1, 2], [1, np.inf, 2], [1, 2], []]
OTHERS = [
    *({"event": x} for x in ([1, 0, 1], [0, 0, 0], [True, False, True], [1, 2, 1], [1, -1, 0])),
    *({"cause": x} for x in ([0, 2, 1], [1, 1, 0], [20, 0, -1], [0, 0, 0])),
    {"event": [1, 0, 1], "group": [2, 1, 2]},
    {"event": [1, 0, 1], "group": [True, False]},
    {"cause": [9, 2, 1], "group": [0, 1, 1]},
    {"event": [1, 0, 1], "cause": [1, 0, 2]},
    {"event": [1, 0, 1], "count": [2, 0, 1]},
]
OPTIONS = [
    {},
    {"unit": "days", "event_name": "death"},
    {"event_value": 0},
    {"censored_value": 1},
    {"drop_bad_rows": True},
    {"decimal": "?"},
]


def outcome(columns, options):
    try:
        data = sv.sample(**columns, **options)
    except ValueError as error:
        return str(error)
    return repr(data), data.frame.to_csv(), repr(data.frame.dtypes), data._about


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("others", OTHERS)
def test_arrays_are_read_as_lists_are(others, options):
    for time in TIMES:
        lists = {"time": time, **others}
        arrays = {role: np.array(values) for role, values in lists.items()}
        assert outcome(arrays, options) == outcome(lists, options)


@pytest.mark.parametrize("status", ["event", "cause"])
@pytest.mark.parametrize("kind", [np.array, pd.Series])
@pytest.mark.parametrize("as_table", [False, True])
def test_a_sample_is_not_changed_with_what_it_was_made_from(status, kind, as_table):
    given = {"time": kind([3.5, 1, 2]), status: kind([1, 0, 1]), "group": kind([0, 1, 1])}
    if as_table:
        given["age"] = kind([50.0, 60, 70])
        data = sv.sample(given, time="time", group="group", **{status: status})
    else:
        data = sv.sample(**given)
    before = data.frame
    for values in given.values():
        values[:] = 0
    pd.testing.assert_frame_equal(data.frame, before)
