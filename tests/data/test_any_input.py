"""Whatever comes in, a result or a DataError comes out."""

import contextlib
import csv
import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import survteach as sv

quick = settings(
    max_examples=150,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)

AWKWARD = [
    *("", " ", "t", "e", "g", "0", "1", "2", "6+", "+", "-", "-3", "1,234", "1.234", "1,5", "850"),
    *("1e999", "1e308", "NA", "Total", "Mean", "(days)", "* note", "dead", "alive", "TRUE", '"'),
    *("03/04/1990", "25/12/90", "1990-01", "0001-01-01", "9999-12-31", "32874", "²", "٣", "\0"),
]
cells = st.sampled_from(AWKWARD) | st.text(max_size=5)
tables = st.builds(
    lambda heading, rows, separator: "\n".join(separator.join(row) for row in [heading, *rows]),
    st.just(["t", "e", "g"]) | st.lists(cells, max_size=4),
    st.lists(st.lists(cells, min_size=3, max_size=3) | st.lists(cells, max_size=4), max_size=7),
    st.sampled_from(",;\t| "),
)
keywords = st.sampled_from(
    [
        {},
        {"time": "t"},
        {"time": "t", "event": "e", "group": "g", "drop_bad_rows": True},
        {"time": "t", "entry": "e", "censored": "g", "decimal": ","},
        {"time": "t", "event": "e", "event_value": "dead", "subject": "g"},
        {"entry": "t", "exit": "e", "drop_bad_rows": True},
        {"entry": "t", "exit": "e", "closing_date": "1995-01-01", "unit": "months"},
        {"start": "t", "entering": "e", "events": "g"},
        {"time": "t", "at_risk": "e", "events": "g"},
    ]
)


def attempt(make, *arguments, **options):
    with contextlib.suppress(sv.DataError):
        data = make(*arguments, **options)
        times = data.time if isinstance(data, sv.Sample) else data.frame.iloc[:, 0]
        assert np.isfinite(times).all()
        assert (times >= 0).all()
        assert repr(data)


@quick
@given(st.text() | st.lists(cells).map(" ".join) | tables)
def test_any_text(text):
    attempt(sv.sample, text)


@quick
@given(tables, keywords, st.sampled_from(["utf-8", "utf-16", "cp1251"]))
def test_any_table(text, options, encoding):
    attempt(sv.read, text.encode(encoding, "replace"), **options)


@quick
@given(st.sampled_from([b"", b"t\n", b"PK\x03\x04", b"\xff\xfe", b"<stata_dta>"]), st.binary())
def test_any_bytes(start, rest):
    attempt(sv.read, start + rest, time="t")


objects = cells | st.none() | st.booleans() | st.floats() | st.integers()
objects |= st.dates() | st.datetimes() | st.times() | st.timedeltas()


@quick
@given(st.lists(st.tuples(objects, objects, objects), max_size=5), keywords)
def test_any_frame(rows, options):
    attempt(sv.read, pd.DataFrame(rows, columns=["t", "e", "g"], dtype=object), **options)


stored = st.sampled_from(AWKWARD[:-1]) | st.none() | st.booleans() | st.integers(-5, 50_000)
stored |= st.dates() | st.times()


@settings(quick, max_examples=50)
@given(st.lists(st.lists(stored, max_size=4), max_size=7), st.integers(0, 2), keywords)
def test_any_sheet(rows, place, options):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [*rows[:place], ["t", "e", "g"], *rows[place:]]:
        book.active.append(row)
    book.save(file)
    attempt(sv.read, file.getvalue(), **options)


@quick
@given(
    st.sampled_from(["xls", "ods"]), st.integers(0, 10_000), st.binary(max_size=4), st.booleans()
)
def test_a_damaged_workbook(kind, place, patch, is_cut):
    content = (Path(__file__).parent / "files" / f"trial.{kind}").read_bytes()
    place %= len(content)
    rest = b"" if is_cut else content[place + len(patch) :]
    attempt(sv.read, content[:place] + patch + rest, time="months")


subjects = st.tuples(
    st.integers(0, 500_000).map(lambda n: n / 100),
    st.integers(0, 1),
    st.sampled_from(["a", "b; c, d"]),
)


@quick
@given(st.lists(subjects, min_size=1, max_size=12), st.sampled_from(",;\t"), st.sampled_from(".,"))
def test_what_is_written_is_read_back(rows, separator, mark):
    file = io.StringIO()
    typed = [(f"{time:g}".replace(".", mark), *rest) for time, *rest in rows]
    csv.writer(file, delimiter=separator).writerows([("t", "e", "g"), *typed])
    sample = sv.sample(file.getvalue(), time="t", event="e", group="g")
    assert list(sample.frame.iloc[:, :3].itertuples(index=False)) == rows
