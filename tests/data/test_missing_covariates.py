"""A covariate with gaps: its rows are named as in the file, and can be left out on request."""

import pandas as pd
import pytest

import survteach as sv

FILE = b"""My trial

t,died,age,ward name,sex
-1,1,70,a,F
1,1,50,a,F
2,1,,b,F
3,0,61,a,M
4,1,33,,M
5,1,40,b,F
6,1,45,a,M
"""


@pytest.fixture
def trial():
    return sv.read(FILE, time="t", event="died", group="sex", drop_bad_rows=True)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda s: sv.cox(s, "age"), r'row 6 has nothing.*where\("age is not missing"\)'),
        (lambda s: sv.cox(s.where("t > 1"), "log(age)"), "row 6 has nothing"),
        (lambda s: sv.cox(s, "I(age > 40)"), "row 6 has nothing"),
        (lambda s: sv.logrank(s, strata="ward name"), "row 8 has .*`ward name` is not missing"),
        (lambda s: s.by("ward name"), "row 8 has nothing"),
        (lambda s: s.where("age < 50"), "row 6 has nothing.*age is not missing and"),
        (lambda s: s.where("not age in [50, 61]"), "row 6 has nothing"),
        (lambda s: s.where("`ward name` != 'a'"), "row 8 has nothing"),
        (lambda s: sv.exponential(s["M"], lag=5), "row 8 has 4"),
    ],
)
def test_later_faults_are_named_by_their_rows_in_the_file(trial, use, message):
    with pytest.raises(sv.DataError, match=message):
        use(trial)


@pytest.mark.parametrize(
    ("condition", "times"),
    [
        ("age is not missing", [1, 3, 4, 5, 6]),
        ("age is missing or `ward name` is missing", [2, 4]),
        ("age is not missing and 35 < age < 50", [5, 6]),
        ("sex == 'M' and age < 50", [4, 6]),
        ("sex == 'F' or not age < 50", [1, 2, 3, 5]),
    ],
)
def test_a_condition_that_settles_every_row(trial, condition, times):
    assert trial.where(condition).time.tolist() == times


def test_a_frame_with_nullable_columns():
    frame = pd.DataFrame({"t": [1, 2, 3], "age": pd.array([50, None, 70], dtype="Int64")})
    people = sv.sample(frame, time="t")
    assert people.where("age is not missing and age > 60").time.tolist() == [3]
    with pytest.raises(sv.DataError, match=r"row 2 \(index 1\)"):
        people.where("age > 60")
