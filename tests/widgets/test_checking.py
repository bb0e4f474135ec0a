"""The form of chapter A."""

import pytest

import survteach as sv
from survteach.widgets.answer_grid import AnswerGrid


@pytest.fixture
def form():
    return sv.widgets.check_working()


def test_the_example_has_one_slip(form):
    assert form._report.mistakes == ["censored_left_early"]
    assert (form._report.marks["verdict"] == "wrong").sum() == 1


@pytest.mark.parametrize(
    ("data", "method", "working"),
    [
        ("1\n2+\n3", "kaplan-meier", "S\n2/3"),
        ("1 2 3", "kaplan-meier", "median = 2"),
        ("A: 1 2 3\nB: 4 5 6", "logrank", "t\te1\n1\t0,5\nchi2\t5,05"),
        ("Time,Event,Group\n1,1,a\n2,0,a\n3,1,b", "risk-sets", "group,t,n\nb,3,1\na,2,1"),
        ("start end entering events censored\n0 1 10 2 4", "life-table", "exposed q\n8 0.25"),
    ],
)
def test_data_and_working_as_they_are_typed(form, data, method, working):
    form._data.value = data
    form._method.value = method
    form._working.value = working
    assert form._report.ok


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("", "Type the times"),
        ("1 <b>", "&lt;b&gt;"),
        ("x y\n1 2", "heading"),
        ("A: 1\nA: 2", "same"),
    ],
)
def test_bad_data_get_words_and_no_stale_marks(form, data, words):
    form._data.value = data
    assert words in form._read.value
    assert (form._report, form._marks.value) == (None, "")


def test_the_grid_marks_in_place_and_allows_other_conventions(form):
    form._data.value = "1 2 4 8"
    form._way.index = 1
    (grid,) = form._grid.children
    assert isinstance(grid, AnswerGrid)
    grid.boxes[None, "median", None].value = "2"
    grid.check()
    assert grid.report.marks["verdict"].tolist() == ["convention"]
