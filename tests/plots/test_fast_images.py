"""The quick way of drawing gives the picture that Matplotlib's own way does."""

import pytest
from matplotlib.backends.backend_agg import RendererAgg

from displayed import pixels_that_differ
from survteach.plots import canvas, fast_images
from survteach.plots.canvas import png_of

CHANGES = {
    "nothing": lambda ax: None,
    "other limits": lambda ax: ax.set(xlim=(0.3, 2.2), ylim=(-1000, 1000)),
    "upside down": lambda ax: ax.invert_yaxis(),
    "logarithms": lambda ax: ax.set(xscale="log", yscale="log"),
    "a power of ten above the axis": lambda ax: ax.set_ylim(0, 1e-9),
    "named ticks": lambda ax: ax.set_xticks([1, 2], ["one\nline more", "$x^2$"], rotation=30),
    "one red tick": lambda ax: ax.get_yticklabels()[2].set_color("red"),
    "all red ticks": lambda ax: ax.tick_params(labelcolor="red"),
    "larger ticks": lambda ax: ax.tick_params(labelsize=14),
    "no ticks": lambda ax: ax.set_yticks([]),
    "a grid": lambda ax: ax.grid(),
    "no axes": lambda ax: ax.set_axis_off(),
    "ticks on the right": lambda ax: ax.yaxis.tick_right(),
    "a second scale": lambda ax: ax.twinx().set_ylabel("Other"),
    "pale words": lambda ax: ax.text(1.5, 5, "Ŝ, jolly pale", alpha=0.4, style="italic"),
    "clipped words": lambda ax: ax.text(3, 5, "over the edge", clip_on=True),
    "words at the edges": lambda ax: [
        ax.figure.text(x, y, "partly or wholly outside", ha="center", va="center")
        for x in (-1, 0, 1, 2)
        for y in (-1, 0, 1, 2)
    ],
    "taller": lambda ax: canvas.make_room(ax, rows_below=3),
}


def picture(change=CHANGES["nothing"]):
    made, (ax,) = canvas.new_picture(height=1.5)
    ax.plot([1, 2, 3], [1, 4, 9])
    canvas.label_axes(ax, "Time (weeks)", "Share", "A title")
    change(ax)
    return made


@pytest.mark.parametrize("change", CHANGES)
def test_nothing_is_lost_from_this_picture_or_left_from_the_last(change):
    stand, changed = fast_images.FastImages(), picture(CHANGES[change])
    stand.png(picture())
    quick = stand.png(changed)
    assert pixels_that_differ(quick, png_of(picture(CHANGES[change]))) == 0
    assert pixels_that_differ(quick, png_of(changed)) == 0  # The picture is left as it was.
    assert (pixels_that_differ(quick, png_of(picture())) == 0) == (change == "nothing")


def test_only_new_words_are_drawn_and_old_ones_do_not_pile_up(monkeypatch):
    stand, drawn, draw_text = fast_images.FastImages(), [], RendererAgg.draw_text

    def spy(renderer, gc, x, y, text, *rest):
        drawn.append(text)
        draw_text(renderer, gc, x, y, text, *rest)

    stand.png(picture())
    monkeypatch.setattr(RendererAgg, "draw_text", spy)
    stand.png(picture(lambda ax: ax.text(2, 2, "new")))
    assert drawn == ["new"]

    monkeypatch.setattr(fast_images, "_MOST_TEXTS", 5)
    stand.png(picture(lambda ax: ax.text(2, 2, "newer")))
    assert len(stand._renderer._drawn) <= 5
