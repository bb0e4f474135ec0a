"""What one cell shows and does in JupyterLab."""

import re

import pytest
from playwright.sync_api import expect

# The times are 1, 1+, 2+, 4, 5, 5, 6, 6, 10+, 13+ and 16+.
PROBLEM = 'import survteach as sv\nsv.practice("kaplan_meier", 1)'


def test_a_wrong_number_typed_into_a_practice_grid_has_its_slip_named(with_only):
    notebook = with_only(PROBLEM)
    notebook.run_all()
    desk, keys = notebook.output("sv.practice"), notebook.page.keyboard
    box = desk.locator(".sv-box").first
    box.locator("input").click()
    keys.type("10")  # The runner censored at week 1 has been taken out too soon.
    desk.get_by_role("button", name="Check").click()
    expect(box).to_have_class(re.compile("sv-wrong"))
    expect(desk).to_contain_text("Look first at n where t = 1")
    expect(desk).to_contain_text("too little to tell")  # One count could be a guess.
    boxes = desk.locator(".sv-box input")
    boxes.nth(1).fill("1")
    boxes.nth(2).fill("9/10")
    desk.get_by_role("button", name="Check").click()
    expect(desk).to_contain_text("taken out a censored subject before an event at the same time")
    expect(desk).not_to_contain_text("0.7955")

    # The rest is done from the keyboard: down each column, then the median, then Check.
    for place in (2, 1, 0):
        boxes.nth(place).fill("")
    answers = "11 8 7 5  1 1 2 2  10/11 7/8 5/7 .6  .9091 .7955 0,5682 34.09%  6"
    for i, typed in enumerate(answers.split()):
        place = 4 * (i % 4) + i // 4 if i < 16 else 16
        expect(boxes.nth(place)).to_be_focused()
        keys.type(typed)
        keys.press("Enter")
    expect(desk.get_by_role("button", name="Check")).to_be_focused()
    keys.press("Enter")
    expect(desk).to_contain_text("All right. Well done!")
    expect(desk.locator(".sv-correct")).to_have_count(17)
    assert notebook.errors() == []


def test_a_solution_stays_hidden_until_it_is_asked_for(with_only):
    notebook = with_only('import survteach as sv\nsv.exercise("7.3").check(choice="a")')
    notebook.run_all()
    feedback = notebook.output("7.3")
    solution = feedback.locator("details", has_text="Worked solution").locator("div").first
    expect(feedback).to_contain_text("✗ choice")
    expect(solution).to_be_hidden()
    feedback.get_by_text("Worked solution").click()
    expect(solution).to_be_visible()


def test_a_file_goes_up_to_the_kernel_and_comes_back(with_only, tmp_path):
    echo = """
import base64, ipywidgets as ui
chooser, link = ui.FileUpload(), ui.HTML()
def offer(_):
    data = base64.b64encode(chooser.value[0].content).decode()
    link.value = f'<a download="back.csv" href="data:text/csv;base64,{data}">Save</a>'
chooser.observe(offer, "value")
ui.VBox([chooser, link])"""
    file = tmp_path / "données.csv"
    file.write_bytes("durée\n6\n".encode())
    notebook = with_only(echo)
    notebook.run_all()
    form = notebook.output("FileUpload")
    notebook.upload(form.get_by_role("button", name="Upload"), file)
    assert notebook.download(form.get_by_text("Save"), tmp_path).read_bytes() == file.read_bytes()


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ('sv.sample("3 -1")', r"^A time cannot be negative: row 2 has -1\.[^\n]*$"),
        ('sv.percentile(sv.sample("3"), 120)', r"^The percentile must lie .*, not 120\.$"),
        ('int("three")', r"ValueError +Traceback"),
    ],
)
def test_only_our_own_errors_are_shown_without_a_traceback(with_only, code, shown):
    notebook = with_only(f"import survteach as sv\n{code}")
    notebook.command("notebook:run-all-cells")
    expect(notebook.output("survteach").locator("pre")).to_have_text(re.compile(shown))
