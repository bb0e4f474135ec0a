"""Which picture belongs to which worksheet."""

from collections.abc import Callable
from inspect import signature
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from survteach.errors import unknown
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
    paint = PAINTERS[sheet._first.method]
    own = [x.name for x in signature(paint).parameters.values() if x.kind is x.KEYWORD_ONLY]
    for name in options:
        if name not in own:
            raise TypeError(unknown("option of this picture called", name, [*own, "ax"]))
    ax = canvas.given_or_new(ax)
    return canvas.described(ax, paint(ax, sheet._workings, np.inf, **options))
