"""Pictures. A worksheet's own is ``sheet.plot()``; those here stand alone."""

from survteach.plots.lines import follow_up
from survteach.plots.tails import tails

__all__ = ["follow_up", "tails"]
