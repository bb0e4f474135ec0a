"""Survival analysis with the working shown.

Examples
--------
>>> import survteach as sv
>>> sheet = sv.logrank(sv.datasets.load("leukaemia"))
>>> round(sheet.results["chi2"], 2)
16.79
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from survteach.data import datasets
from survteach.data.files import read
from survteach.data.grouped import Intervals, intervals
from survteach.data.risk_tables import Counts, counts
from survteach.data.samples import sample
from survteach.data.subjects import Sample
from survteach.errors import DataError
from survteach.methods.kaplan_meier import kaplan_meier
from survteach.methods.life_table import life_table
from survteach.methods.logrank import logrank
from survteach.methods.nelson_aalen import nelson_aalen
from survteach.methods.risk_sets import risk_sets
from survteach.methods.w_scores import w_scores
from survteach.practice.exercises import exercise
from survteach.worksheet.report import Report
from survteach.worksheet.sheet import Worksheet

if TYPE_CHECKING:
    from survteach import plots, widgets

__version__ = "0.1.0"

__all__ = [
    "Counts",
    "DataError",
    "Intervals",
    "Report",
    "Sample",
    "Worksheet",
    "counts",
    "datasets",
    "exercise",
    "intervals",
    "kaplan_meier",
    "life_table",
    "logrank",
    "nelson_aalen",
    "plots",
    "read",
    "risk_sets",
    "sample",
    "w_scores",
    "widgets",
]


def __getattr__(name: str) -> Any:
    # Matplotlib and ipywidgets are slow to load, so these two wait until they are first used.
    if name in ("plots", "widgets"):
        return import_module(f"survteach.{name}")
    raise AttributeError(f"module 'survteach' has no attribute {name!r}")
