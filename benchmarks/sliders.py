"""Every slider of every widget in the workbook, from its move to the finished picture."""

import io
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from measuring import Row, in_turn

import survteach as sv
from survteach.plots.canvas import IMAGE_DPI, new_picture
from survteach.widgets.explorer import Explorer

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from checkout import NOTEBOOKS
from displayed import displayed_widgets, settings, within

LIMIT = 2
MOVES = 9


def rows() -> list[Row]:
    """Every slider, in a folder of its own and without what the chapters print."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder), redirect_stdout(io.StringIO()):
        return list(every_slider())


def every_slider() -> Iterator[Row]:
    """Run each chapter, and measure each slider of each widget that it displays."""
    unseen = set(sv.widgets.__all__)
    for path in NOTEBOOKS:
        for code, widget in displayed_widgets(path):
            name = code.rpartition("sv.widgets.")[2].partition("(")[0]  # It may follow a question.
            unseen.discard(name)
            for explorer in (each for each in within(widget) if isinstance(each, Explorer)):
                for control in explorer._controls.values():
                    if type(control).__name__.endswith("Slider"):
                        yield _measure(f"`{name}`", explorer, control)
    if unseen:
        print(f"In no chapter, so not measured: {', '.join(sorted(unseen))}", file=sys.stderr)


def _measure(work: str, explorer: Explorer, control: Any) -> Row:
    trait, values = settings(control)
    start = getattr(control, trait)
    setattr(control, trait, values[-1])
    stops = cycle(_along(control, trait, values))

    def move() -> None:
        setattr(control, trait, next(stops))

    # A widget that shows only words is held to the time of the usual picture.
    inches = (explorer._frame.picture or new_picture()[0]).get_size_inches()
    ours, bare = in_turn(move, partial(bare_figure, inches), rounds=MOVES)
    setattr(control, trait, start)
    return Row(work, ours, "bare figure", bare, LIMIT, family="Sliders")


def _along(control: Any, trait: str, values: list[Any]) -> list[Any]:
    """Stops from one end to the other. They differ, so that each frame has new words to draw."""
    step = control.step if trait == "value" else 1
    low, last = values[0], round((values[-1] - values[0]) / step)
    places = dict.fromkeys(round(last * i / (MOVES - 1)) for i in range(MOVES))
    return [low + step * place for place in places]


def bare_figure(inches: Any) -> None:
    """One pair of axes and one line, made into a PNG with Matplotlib's own defaults."""
    figure = Figure(figsize=inches, dpi=IMAGE_DPI)
    figure.add_subplot().plot([0, 1], [1, 0])
    figure.savefig(io.BytesIO(), format="png")
