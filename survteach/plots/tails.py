"""What a P-value is the area of."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtr

from survteach.errors import DataError, check_option
from survteach.plots import canvas
from survteach.printing import exact
from survteach.worksheet.sheet import Worksheet


def tails(sheet: Worksheet, *, sides: str = "both", ax: Axes | None = None) -> Figure:
    """Draw the normal curve that U / √V follows if the groups are alike, and shade its tails.

    Parameters
    ----------
    sheet : Worksheet
        A two-group log-rank test.
    sides : {"both", "upper", "lower"}, optional
        Which values count as extreme: those as far from 0, those as high, or those as low.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Examples
    --------
    >>> sv.plots.tails(sv.logrank(sv.datasets.load("heart_attack")), sides="upper")
    The standard normal curve, with z = 1.79 marked. The shaded area is 0.0365.
    """
    check_option("sides", sides, ["both", "upper", "lower"])
    results = sheet.results
    if not results.get("variance", 0) > 0 or "u" not in results:
        raise DataError("tails needs a two-group log-rank sheet that has a P-value.")
    z = results["u"] / np.sqrt(results["variance"])
    reach = max(4, abs(z) + 0.5)
    regions = {
        "both": [(-reach, -abs(z)), (abs(z), reach)],
        "upper": [(z, reach)],
        "lower": [(-reach, z)],
    }
    area = {"both": results["p_value"], "upper": ndtr(-z), "lower": ndtr(z)}[sides]

    ax = canvas.given_or_new(ax, height=2.2)
    for low, high in [(-reach, reach), *regions[sides]]:
        x = np.linspace(low, high, 200)
        density = np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
        if high - low == 2 * reach:
            ax.plot(x, density, color=canvas.colour(0))
        else:
            ax.fill_between(x, density, color=canvas.colour(1), alpha=0.6, linewidth=0)
    ax.plot([z, z], [0, 0.25], color="black", linewidth=1)
    ax.text(z, 0.26, f"z = {exact(z, 3)}", ha="center")
    ax.set(xlim=(-reach, reach), ylim=(0, 0.42))
    title = f"Shaded area: {exact(area, 3)}"
    canvas.label_axes(ax, "z = U / √V, if the groups are alike", "Probability density", title)
    marked = f"The standard normal curve, with z = {exact(z, 3)} marked."
    return canvas.described(ax, f"{marked} The shaded area is {exact(area, 3)}.")
