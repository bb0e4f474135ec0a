"""However slow a picture is to draw, the positions that a slider has left are never drawn."""

import pytest
from playwright.sync_api import expect

# No frame after the first can be finished until the test makes a file, so nothing rests on timing.
WIDGET = """
import pathlib, time
from survteach.teaching.controls import slider, steps
from survteach.widgets.explorer import Explorer, Frame
drawn = []
def view(x):
    while drawn and not pathlib.Path({gate!r}).exists():
        time.sleep(0.01)
    drawn.append(x)
    return Frame(f"Drawn: {{drawn}}")
Explorer(view, {{"x": {control}}})"""


@pytest.mark.parametrize(
    "control", ['slider("x", 0, 0, 20)', 'steps("x", [(str(i), i) for i in range(21)])']
)
def test_a_drag_draws_only_where_it_began_and_where_it_ended(with_only, tmp_path, control):
    gate = tmp_path / "gate"
    notebook = with_only(WIDGET.format(gate=str(gate), control=control))
    notebook.run_all()
    widget, mouse = notebook.output("Explorer"), notebook.page.mouse
    widget.locator(".noUi-handle").hover()
    track = widget.locator(".noUi-base").bounding_box()
    try:
        mouse.down()
        for position in range(1, 21):
            mouse.move(track["x"] + position / 20 * track["width"], track["y"])
            expect(widget.locator(".widget-readout")).to_have_text(str(position))
        mouse.up()
    finally:
        gate.touch()
    expect(widget).to_contain_text("20]")
    expect(widget).to_contain_text("Drawn: [0, 1, 20]")
