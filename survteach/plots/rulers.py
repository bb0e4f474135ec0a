"""Drawing axes quickly, for pictures that must keep up with a slider.

Matplotlib builds five objects for every tick and lays them all out several times, which is half
the cost of a picture. Here one tick is moved along the axis like a rubber stamp. The pixels are
the same.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis, XAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox


@contextmanager
def stamped_ticks(figure: Figure) -> Iterator[None]:
    """Within this, a `_Ruler` is drawn in place of each ordinary axis."""
    with ExitStack() as afterwards:
        for ax in figure.axes:
            for axis in (ax.xaxis, ax.yaxis):
                if (ruler := _Ruler(axis)).can_stand_in:
                    axis.set_visible(False)
                    afterwards.callback(axis.set_visible, True)
                    afterwards.callback(ax.add_artist(ruler).remove)
        yield


class _Ruler(Artist):
    """The ticks and label of an axis that runs along the bottom or up the left."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self.set_zorder(axis.get_zorder())
        self._axis = axis
        self._places = axis.get_majorticklocs()
        self._labels = axis.get_major_formatter().format_ticks(list(self._places))

    @property
    def can_stand_in(self) -> bool:
        """Whether the axis is of the ordinary kind. Any other is left to Matplotlib."""
        axis = self._axis
        return bool(
            axis.axes.axison
            and axis.get_visible()
            and axis.get_label_position() in ("bottom", "left")
            and not axis.majorTicks[0].label2.get_visible()
            and not axis.get_major_formatter().get_offset()
        )

    def draw(self, renderer: RendererBase) -> None:
        """Stamp each tick, and put the label beyond the furthest of them."""
        axis = self._axis
        boxes = [axis.axes.bbox]
        kinds = [(axis.majorTicks, self._places, self._labels)]
        if not isinstance(axis.get_minor_locator(), NullLocator):
            minor = axis.get_minorticklocs()
            labels = axis.get_minor_formatter().format_ticks(list(minor))
            kinds.append((axis.minorTicks, minor, labels))
        for ticks, places, labels in kinds:
            for i in self._in_view(places):
                tick = ticks[i if i < len(ticks) else 0]  # It may have been given its own look.
                tick.update_position(places[i])
                tick.label1.set_text(labels[i])
                tick.draw(renderer)
                if axis.label.get_text() and tick.label1.get_visible():
                    boxes.append(tick.label1.get_window_extent(renderer))
        edge, gap = Bbox.union(boxes), renderer.points_to_pixels(axis.labelpad)
        if isinstance(axis, XAxis):
            axis.label.set_y(edge.y0 - gap)
        else:
            axis.label.set_x(edge.x0 - gap)
        axis.label.draw(renderer)

    def _in_view(self, places: np.ndarray) -> list[int]:
        scaled = self._axis.get_transform().transform
        low, high = np.sort(scaled(self._axis.get_view_interval()))
        share = (scaled(np.asarray(places, dtype=float)) - low) / (high - low)
        return list(np.flatnonzero((share > -1e-10) & (share < 1 + 1e-10)))
