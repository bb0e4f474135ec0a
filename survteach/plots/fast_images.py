"""Making images of one picture after another, quickly enough to keep up with a slider.

Matplotlib spends longer on a picture's words than on its curves, and most of the words are the
same from one frame to the next. So each is drawn once, and from then on copied into place.
"""

import io
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis, XAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox
from PIL import Image

from survteach.plots.canvas import IMAGE_DPI, Picture

_MOST_TEXTS = 400  # Changing numbers would otherwise fill the memory.
_MARGIN = 4  # pixels, for letters that lean out of their box


class FastImages:
    """Where one widget's pictures are drawn."""

    def __init__(self) -> None:
        self._renderer = _Remembering(1, 1)

    def png(self, picture: Picture) -> bytes:
        """The same image as ``png_of(picture)``."""
        own_dpi = picture.dpi
        picture.set(dpi=IMAGE_DPI, facecolor="white")
        width, height = picture.bbox.size
        if matplotlib.__version_info__ >= (3, 11):  # Before that, a part of a pixel moves the text.
            width, height = int(width + 1e-8), int(height + 1e-8)
        if (self._renderer.width, self._renderer.height) != (width, height):
            self._renderer = _Remembering(width, height)
        self._renderer.clear()
        with stamped_ticks(picture):
            picture.draw(self._renderer)
        picture.set_dpi(own_dpi)

        file = io.BytesIO()
        image = Image.fromarray(np.asarray(self._renderer.buffer_rgba())).convert("RGB")
        image.save(file, "png", compress_level=1)
        return file.getvalue()


class _Remembering(RendererAgg):
    """Matplotlib's usual renderer, but it keeps the pixels of each text that it has drawn."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__(width, height, IMAGE_DPI)
        self._drawn: dict[Any, Any] = {}
        # As large as this one, because a text drawn anywhere else may be rounded to other pixels.
        self._spare = RendererAgg(width, height, IMAGE_DPI)

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        """Draw a text whose baseline starts `x` from the left and `y` from the top."""
        if gc.get_clip_rectangle() is not None:  # A copy would be cut off a pixel differently.
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        key = (x, y, s, prop.copy(), angle, ismath, gc.get_rgb())
        if key not in self._drawn:
            if len(self._drawn) >= _MOST_TEXTS:
                self._drawn.clear()
            self._drawn[key] = self._on_its_own(*key)
        gc.set_alpha(1)  # Any paleness is in the pixels already.
        self.draw_image(gc, *self._drawn[key])

    def _on_its_own(
        self, x: float, y: float, s: str, font: Any, angle: float, ismath: Any, colour: Any
    ) -> tuple[int, int, np.ndarray]:
        """Where a clear scrap's lower left corner goes, and the scrap with the text on it."""
        width, height, descent = self.get_text_width_height_descent(s, font, ismath)
        box = Bbox([[0, -descent], [width, height]]).rotated(math.radians(angle)).padded(_MARGIN)
        left, right = (max(0, round(x + edge)) for edge in box.intervalx)
        bottom, top = (max(0, round(y - edge)) for edge in box.intervaly)
        self._spare.clear()
        pen = self._spare.new_gc()
        pen.set_foreground(colour, isRGBA=True)
        self._spare.draw_text(pen, x, y, s, font, angle, ismath)
        scrap = np.asarray(self._spare.buffer_rgba())[top:bottom, left:right]
        return left, int(self.height) - top - len(scrap), scrap[::-1].copy()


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
