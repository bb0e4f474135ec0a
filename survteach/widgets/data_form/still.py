"""The picture that stands in for the form where no kernel is running."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from survteach.data.reading.grid import Table
from survteach.data.reading.tables import read_table
from survteach.data.samples import sample
from survteach.methods.kaplan_meier import kaplan_meier
from survteach.plots import canvas
from survteach.widgets.data_form.source import example

DESCRIPTION = (
    "A form for your own data. In its example, the columns months, died and treatment are chosen "
    "as the time, event and group, and give two Kaplan–Meier curves. Run this cell to use it."
)
_ROWS = [0, 1, 2, 3, None, -2, -1]


def still() -> canvas.Picture:
    """A table under the menus that name its columns, beside the curves that it gives."""
    given = example("colorectal")
    table = read_table(given.content, given.name)
    data = sample(table, time="months", event="died", group="treatment", unit="months")
    picture, (left, right) = canvas.new_picture(2)
    kaplan_meier(data).plot(ax=right)
    _draw_table(left, table)
    left.set_position((0.01, 0.02, 0.45, 0.96))
    picture.description = DESCRIPTION
    return picture


def _draw_table(ax: Axes, table: Table) -> None:
    ax.set(xlim=(0, 3.3), ylim=(16, 0))
    ax.set_axis_off()
    ax.text(0, 0.8, "Upload a table, and say what its columns hold", weight="bold", va="center")
    for x, (role, name) in enumerate(zip(["Time", "Event", "Group"], table.frame, strict=True)):
        ax.text(x + 0.08, 2.1, role, va="center", fontsize=9)
        _box(ax, x + 0.05, 2.6, 0.9, f"{name} ▾")
        for y, row in enumerate(_ROWS):
            cell = "⋮" if row is None else table.frame[name].iloc[row]
            ax.text(x + 0.5, 4.5 + 0.9 * y, cell, ha="center", va="center", fontsize=9)
    ax.text(0, 11.4, "Pick a method, and download its worksheet", weight="bold", va="center")
    _box(ax, 0.05, 12.2, 2.9, "Kaplan–Meier curve ▾")
    for x, label in enumerate(["Excel", "Web page", "Picture"]):
        _box(ax, x + 0.05, 13.6, 0.9, label)
    ax.text(0, 15.5, "This is a still. Run the cell to use the form.", color="#555", fontsize=9)


def _box(ax: Axes, x: float, y: float, width: float, label: str) -> None:
    ax.add_patch(Rectangle((x, y), width, 1, facecolor="#e3f0f8", edgecolor=canvas.colour(0)))
    ax.text(x + width / 2, y + 0.52, label, ha="center", va="center", fontsize=9)
