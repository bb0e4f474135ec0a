"""Which picture belongs to which worksheet."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from survteach.plots import (
    canvas,
    checks,
    comparisons,
    curves,
    parametric,
    partial_likelihood,
    regression,
    summaries,
)
from survteach.worksheet.sheet import Worksheet

# Each takes axes, the workings and the time to stop at, and returns a description in words.
PAINTERS: dict[str, Callable[..., str]] = {
    "kaplan_meier": curves.survival_curves,
    "nelson_aalen": curves.cumulative_hazards,
    "life_table": curves.life_table_curves,
    **summaries.PAINTERS,
    **comparisons.PAINTERS,
    **parametric.PAINTERS,
    **partial_likelihood.PAINTERS,
    **regression.PAINTERS,
    **checks.PAINTERS,
}


def draw(sheet: Worksheet, *, ax: Axes | None = None, **options: Any) -> Figure:
    """Draw a sheet's picture. An option that its painter lacks raises `TypeError`."""
    ax = canvas.given_or_new(ax)
    return canvas.described(
        ax, PAINTERS[sheet._first.method](ax, sheet._workings, np.inf, **options)
    )
