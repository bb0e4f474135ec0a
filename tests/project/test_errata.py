"""The errata page lists what published.csv says differs, and the causes that it gives do work."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

import survteach as sv
from checkout import ROOT

PAGE = (ROOT / "docs" / "errata.md").read_text(encoding="utf-8").replace("−", "-")
PUBLISHED = pd.read_csv(ROOT / "tests/fixtures/published.csv", dtype={"printed": str})
DIFFERING = PUBLISHED[PUBLISHED.verdict == "differs"]


def listed():
    """Each row of the page's tables: its data set, the printed value and the right one."""
    return [
        (dataset, printed, right)
        for dataset, section in re.findall(r"^### `(\w+)`\n(.*?)(?=^#|\Z)", PAGE, re.M | re.S)
        for printed, right in re.findall(r"^\|[^|]+\| ([-\d.]+) \| ([-\d.]+) \|", section, re.M)
    ]


def places(text):
    return len(text.partition(".")[2])


def test_the_page_has_every_differing_value_and_no_other():
    left = listed()
    for row in DIFFERING.itertuples():
        matches = [
            (dataset, printed, right)
            for dataset, printed, right in left
            if (dataset, printed) == (row.dataset, row.printed)
            and places(right) >= (places(printed) if row.computed % 1 else 0)
            and float(right) == round(row.computed, places(right))
        ]
        assert matches, f"Not on the page: {row}"
        left.remove(matches[0])
    assert left == []


def test_the_page_counts_the_verdicts_rightly():
    counts = PUBLISHED.verdict.value_counts()
    assert f"print {len(PUBLISHED)} numbers" in PAGE
    assert f"{counts['agrees']} agree, {counts['rounding']} differ only" in PAGE
    assert f"and {counts['differs']} differ" in PAGE


def test_the_printed_point_of_f_is_that_for_infinite_degrees_of_freedom():
    assert round(18 / chi2.ppf(0.025, 18), 2) == 2.19


def test_the_printed_ratio_of_rates_follows_from_the_printed_shape():
    results = sv.weibull(sv.datasets.load("leukaemia"), shape=1.3).results
    assert round(results["ratio_of_rates"], 2) == 3.68


def test_the_printed_mean_is_the_area_under_sloping_lines():
    table = sv.kaplan_meier(sv.datasets.load("alcohol").pooled()).table
    heights, times = np.append(1, table.survival), np.append(0, table.time)
    assert round(np.diff(times) @ (heights[1:] + heights[:-1]) / 2, 2) == 18.36


@pytest.mark.parametrize(("quantity", "column"), [("survival at start", "survival"), ("se", "se")])
def test_the_printed_hypertension_column_has_one_more_exposed(quantity, column):
    counts = sv.datasets.load("hypertension")[">=1.7"].frame
    n, d = counts.exposed + 1, counts.events
    survival = np.cumprod(1 - d / n)
    worked = {"survival": survival, "se": survival * np.sqrt(np.cumsum(d / (n * (n - d))))}
    printed = PUBLISHED[PUBLISHED.quantity == f"{quantity}, >=1.7"].printed.tolist()[1:]
    assert [f"{value:.4f}" for value in worked[column]] == printed
