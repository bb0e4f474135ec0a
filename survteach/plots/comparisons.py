"""Pictures of risk sets, scores and the log-rank test."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from survteach.data.grouped import Intervals
from survteach.errors import check_option
from survteach.methods.kaplan_meier import kaplan_meier
from survteach.methods.life_table import life_table
from survteach.plots import canvas, curves
from survteach.plots.curves import Workings
from survteach.printing import exact


def risk_set_sizes(ax: Axes, workings: Workings, until: float = np.inf) -> str:
    """The number at risk, as time goes on."""
    entries = []
    highest = 0.0
    for index, (group, working) in enumerate(workings.items()):
        data = working.data
        changes = np.unique(data.time if data.entry is None else np.append(data.time, data.entry))
        at_risk = data._risk_sets(changes).at_risk
        highest = max(highest, at_risk.max())
        shown = changes <= until
        x, y = np.append(0, changes[shown]), np.append(at_risk[0], at_risk[shown])
        entries.append((ax.plot(x, y, drawstyle="steps-pre", **canvas.style(index))[0], group))
    curves.time_axis(ax, curves.data_of(workings))
    ax.set_ylim(0, 1.08 * highest)
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    canvas.label_axes(ax, canvas.time_label(data), "Number at risk")
    canvas.legend_above(ax, entries)
    return f"The number at risk over time, which is {exact(highest)} at most."


def logrank_picture(
    ax: Axes, workings: Workings, until: float = np.inf, *, curve: str = "survival"
) -> str:
    """The curves that are being compared; or how group 1's O − E builds up."""
    check_option("curve", curve, ["survival", "excess"])
    working = workings[None]
    data = working.data
    if curve == "survival":
        if isinstance(data, Intervals):
            return curves.life_table_curves(ax, life_table(data)._workings, until)
        return curves.survival_curves(ax, kaplan_meier(data)._workings, until)
    excess = np.append(0, np.cumsum(working["d1"] - working["e1"]))
    times = np.append(0, working["time"])
    shown = times <= until
    ax.axhline(0, color=canvas.GREY, linewidth=1)
    ax.plot(times[shown], excess[shown], drawstyle="steps-post", marker=".", **canvas.style(0))
    curves.time_axis(ax, data._split())
    reach = 1.1 * np.abs(excess).max() or 1
    ax.set_ylim(-reach, reach)
    canvas.label_axes(
        ax, canvas.time_label(data), f"O − E so far, {canvas.shortened(data.groups[0])}"
    )
    return f"Group 1's O − E, added up over time, reaches {exact(excess[shown][-1], 3)}."


def scores(ax: Axes, workings: Workings, until: float = np.inf) -> str:
    """Each subject's score against their time."""
    working = workings[None]
    data = working.data
    ax.axhline(0, color=canvas.GREY, linewidth=1)
    entries = []
    for index, group in enumerate(data.groups or [None]):
        colour, marker = canvas.colour(index), "os^Dv"[index % 5]
        member = (working["group_number"] == index + 1) & (working["time"] <= until)
        for ended, fill in [(0, "none"), (1, colour)]:
            chosen = member & (working["event"] == ended)
            look: dict[str, Any] = {
                "color": colour,
                "markerfacecolor": fill,
                "markersize": 8 - 2.5 * min(index, 1),
            }
            (dots,) = ax.plot(working["time"][chosen], working["w"][chosen], marker, **look)
        entries.append((dots, group))
    curves.time_axis(ax, {None: data})
    ax.set_ylim(working["w"].min() - 0.15, 1.15)
    canvas.label_axes(ax, canvas.time_label(data), "W-score (hollow if censored)")
    canvas.legend_above(ax, entries)
    return "W-scores against time. Events lie on an upper track, and censorings one unit below."
