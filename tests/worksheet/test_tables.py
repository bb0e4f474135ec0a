"""A sheet's table belongs to whoever asked for it."""

import numpy as np
import pandas as pd
import pytest

import survteach as sv
from every_sheet import SHEETS
from survteach.worksheet.formulas import Case, Column, Total
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working


@pytest.mark.parametrize("name", SHEETS)
def test_changing_a_table_changes_neither_the_sheet_nor_another_table(name):
    sheet = SHEETS[name]()
    expected = sheet.table.copy(deep=True)
    for _ in range(2):  # before the sheet has been worked out for display, and after
        table, other = sheet.table, sheet.table
        table.loc[:, table.select_dtypes("number").columns] = 7
        pd.testing.assert_frame_equal(other, expected, check_exact=True)
        pd.testing.assert_frame_equal(sheet.table, expected, check_exact=True)
        repr(sheet)


def test_a_column_keeps_its_exception_when_it_is_worked_out_twice():
    x = Column("x", "x", "given")
    inverse = Column("inverse", "y", "inverse", 1 / x, unless=Case(x <= 0, 5, "x is 0."))
    share = Column("share", "s", "share", inverse / Total(inverse) * inverse)
    working = Working([[x, inverse, share]], [], {"x": [0, 1, 0.5]}, None, lambda working: "")
    table = Worksheet({None: working}).table
    assert table["inverse"].tolist() == [5, 1, 2]
    assert table["share"].tolist() == [25 / 8, 1 / 8, 4 / 8]


def test_counts_are_whole_numbers_and_so_are_times_only_if_all_are():
    time = np.append(np.arange(1.0, 20), 20.5)
    table = sv.kaplan_meier(sv.sample(time=time)).table
    assert table["time"].tolist() == time.tolist()
    assert table["at_risk"].dtype == np.int64
