"""Which picture belongs to which worksheet."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from survteach.plots import canvas, comparisons, curves
from survteach.worksheet.sheet import Worksheet

# Each takes axes, the workings and the time to stop at, and returns a description in words.
PAINTERS: dict[str, Callable[..., str]] = {
    "risk_sets": comparisons.risk_set_sizes,
    "kaplan_meier": curves.survival_curves,
    "nelson_aalen": curves.cumulative_hazards,
    "life_table": curves.life_table_curves,
    "logrank": comparisons.logrank_picture,
    "w_scores": comparisons.scores,
}


def draw(sheet: Worksheet, *, ax: Axes | None = None, **options: Any) -> Figure:
    """Draw a sheet's picture. An option that its painter lacks raises `TypeError`."""
    ax = canvas.given_or_new(ax)
    return canvas.described(
        ax, PAINTERS[sheet._first.method](ax, sheet._workings, np.inf, **options)
    )
