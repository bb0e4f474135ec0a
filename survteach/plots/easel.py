"""Making images of one picture after another, quickly enough to keep up with a slider.

Matplotlib spends longer on a picture's words than on its curves, and most of the words are the
same from one frame to the next. So each is drawn once, and from then on copied into place.
"""

import io
import math
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.transforms import Bbox
from PIL import Image

from survteach.plots.canvas import IMAGE_DPI, Picture
from survteach.plots.rulers import stamped_ticks

_MOST_TEXTS = 400  # Changing numbers would otherwise fill the memory.
_MARGIN = 4  # pixels, for letters that lean out of their box


class Easel:
    """Where one widget's pictures are drawn."""

    def __init__(self) -> None:
        self._renderer = _Remembering(1, 1)

    def png(self, picture: Picture) -> bytes:
        """The same image as ``picture._png()``."""
        own_dpi = picture.dpi
        picture.set(dpi=IMAGE_DPI, facecolor="white")
        width, height = (int(pixels + 1e-8) for pixels in picture.bbox.size)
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

    def __init__(self, width: int, height: int) -> None:
        super().__init__(width, height, IMAGE_DPI)
        self._drawn: dict[Any, Any] = {}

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
    ) -> tuple[int, float, np.ndarray]:
        """Where a clear scrap's lower left corner goes, and the scrap with the text on it."""
        width, height, descent = self.get_text_width_height_descent(s, font, ismath)
        box = Bbox([[0, -descent], [width, height]]).rotated(math.radians(angle)).padded(_MARGIN)
        left, top = math.floor(x + box.x0), math.floor(y - box.y1)
        scrap = RendererAgg(math.ceil(box.width), math.ceil(box.height), self.dpi)
        pen = scrap.new_gc()
        pen.set_foreground(colour, isRGBA=True)
        scrap.draw_text(pen, x - left, y - top, s, font, angle, ismath)
        return left, self.height - top - scrap.height, np.array(scrap.buffer_rgba())[::-1].copy()
