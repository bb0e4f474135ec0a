"""Times worked out from dates."""

from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import survteach as sv
from survteach.bundled import folder


@pytest.mark.parametrize(
    ("name", "entry", "exit", "unit", "event"),
    [
        ("alcohol", "discharged", "last_contact", "months", "relapsed"),
        ("neonatal", "born", "last_seen", "hours", "died"),
    ],
)
def test_published_times_follow_from_their_dates(name, entry, exit, unit, event, tmp_path):
    path = folder("datasets") / f"{name}.csv"
    pd.read_csv(path, parse_dates=[entry, exit]).to_excel(tmp_path / "d.xlsx", index=False)
    published = sv.datasets.load(name)
    for file in (path, tmp_path / "d.xlsx"):
        read = sv.read(file, entry=entry, exit=exit, unit=unit, event="status", event_value=event)
        assert read.time.tolist() == published.time.tolist()
        assert read.event.tolist() == published.event.tolist()
        assert read.entry is None


@pytest.mark.parametrize(
    "exit",
    [
        *("1990-03-25", "1990/3/25", "19900325", 19900325, "25/03/1990", "25.3.1990", "3/25/90"),
        *("25-Mar-90", "25MAR1990", "March 25th, 1990", "Sunday, 25 March 1990", "1990年3月25日"),
        *("3/25/1990 12:00 AM", "1990-03-25T01:00:00+01:00", "1990-03-25 00:00:00", 32957),
        *(date(1990, 3, 25), pd.Timestamp("1990-03-25", tz="UTC"), pd.Period("1990-03-25")),
    ],
)
def test_spellings(exit):
    assert sv.sample(entry=["1990-03-02"], exit=[exit]).time.tolist() == [23]


@pytest.mark.parametrize(
    "exit", ["1990-02-30", "31/04/1990", "25 March", "Ma 1990", "1995", 1990.11, 400]
)
def test_what_is_not_a_date(exit):
    with pytest.raises(sv.DataError, match="exit date cannot be read: row 2"):
        sv.sample(entry=["1980-01-02"] * 2, exit=["1990-03-25", exit])


def test_order_of_day_and_month():
    dates = {"entry": ["01/02/1990"], "exit": ["03/04/1990"]}
    with pytest.raises(sv.DataError, match=r"1 February 1990 or 2 January 1990.*dayfirst=True"):
        sv.sample(**dates)
    assert sv.sample(**dates, dayfirst=True).time.tolist() == [27 + 31 + 3]
    assert sv.sample(**dates, dayfirst=False).time.tolist() == [29 + 28 + 4]
    shown = sv.sample(entry=["01/02/1990"], exit=["13/02/1990"])
    assert shown.time.tolist() == [12]
    assert "'01/02/1990' is read as 1 February 1990" in repr(shown)
    with pytest.raises(sv.DataError, match="has the day first, but"):
        sv.sample(entry=["13/01/1990"], exit=["02/13/1990"])


def test_dates_that_a_spreadsheet_half_converted():
    with pytest.raises(sv.DataError, match="swapped their day and month"):
        sv.sample(entry=[datetime(1990, 3, 4), "25/01/1990"], exit=["25/06/1990"] * 2)


@pytest.mark.parametrize(
    ("entry", "exit", "unit", "time"),
    [
        ("2000-01-02", "2000-03-03", "months", 61 / 30.4375),
        ("2000-01-02", "2001-01-03", "years", 367 / 365.25),
        ("2000-01-02", "2000-01-16", "Week", 2),
        ("Jan 2000", "03/2000", None, 2),
        ("2000-01-31", "2000-02-29", "months", 1),
        ("2000-01", "2001-07", "years", 1.5),
        ("2000-01-02 11:30 pm", "2000-01-03 0:15", "minutes", 45),
    ],
)
def test_units(entry, exit, unit, time):
    assert sv.sample(entry=[entry], exit=[exit], unit=unit).time.tolist() == [pytest.approx(time)]


def test_closing_date():
    dates = {"entry": ["2000-01-02"] * 4, "exit": ["2000-01-05", "2000-01-12", "2000-02-01", None]}
    for status in (None, [1, 1, 1, 0], [1, 1, 1, None]):
        sample = sv.sample(**dates, event=status, closing_date="12 January 2000")
        assert sample.time.tolist() == [3, 10, 10, 10]
        assert sample.event.tolist() == [True, True, False, False]
    with pytest.raises(sv.DataError, match=r"exit date is missing: row 4.*closing_date="):
        sv.sample(**dates)
    with pytest.raises(sv.DataError, match=r"no exit date, but event= says.*row 4"):
        sv.sample(**dates, event=[1] * 4, closing_date="2000-01-12")


def test_a_closing_date_takes_in_its_whole_day_or_month():
    by_hour = sv.sample(
        entry=["2000-01-02 06:00"] * 2,
        exit=["2000-01-02 20:00", ""],
        closing_date="2000-01-02",
        unit="hours",
    )
    assert (by_hour.time.tolist(), by_hour.event.tolist()) == ([14, 18], [True, False])
    by_month = sv.sample(entry=["2000-01"] * 2, exit=["2000-12", ""], closing_date="2000-12-31")
    assert (by_month.time.tolist(), by_month.event.tolist()) == ([11, 11], [True, False])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"entry": "a", "exit": "a"}, "exit date must come after.*row 2"),
        ({"entry": "n", "exit": "b"}, "needs dates.*time= in place of exit="),
        ({"time": "b"}, "entry=.*exit="),
        ({"time": "n", "entry": "a"}, "leave out entry="),
        ({"time": "n", "closing_date": "2001-01-01"}, "entry=.*exit="),
        ({"exit": "b"}, "needs entry="),
        ({"start": "a", "end": "b"}, "the dates entry= and exit="),
        ({"entry": "a", "exit": "b", "unit": "cycles"}, "no unit 'cycles'"),
        ({"entry": "a", "exit": "b", "closing_date": "soon"}, "closing_date='soon'"),
        ({"entry": "a", "exit": "b", "closing_date": "1999-01-01"}, "before the closing date"),
        ({}, "entry='a', exit='b'"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(sv.DataError, match=message):
        sv.read(b"a,b,n\n2000-01-02,2000-02-03,5", **keywords)


def test_a_workbook_that_counts_from_1904(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["in", "out"])
    book.active.append([date(2000, 1, 2), None])
    book.active.append([(date(2000, 1, 7) - date(1904, 1, 1)).days, None])
    book.save(tmp_path / "mac.xlsx")
    sample = sv.read(tmp_path / "mac.xlsx", entry="in", exit="out", closing_date="2000-01-12")
    assert sample.time.tolist() == [10, 5]
