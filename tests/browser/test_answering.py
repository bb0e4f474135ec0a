"""Each form of a chapter, answered at the keyboard; and the answers found again."""

import os
import re

import pytest
from playwright.sync_api import expect

from checkout import NOTEBOOKS, cells
from displayed import answers_for
from real_jupyterlab import Notebook, serve, write_notebook
from survteach import exercise
from survteach.teaching.exercise_form import ExerciseForm


def forms_in(path):
    code = "\n".join(cell.source for cell in cells(path, "code"))
    return re.findall(r'sv\.exercise\("([^"]+)"\)(\.then)?', code)


def answer(form, number, *, is_right):
    """Type in each box, and press the space bar on each choice."""
    boxes = form.locator(".sv-box, .sv-question").locator("input[type=text]")
    typed = groups = 0
    for control, text in answers_for(ExerciseForm(exercise(number)).grid, is_right=is_right):
        if hasattr(control, "options"):
            radios = form.locator(".sv-question .widget-radio-box").nth(groups).locator("input")
            radios.nth([key for _, key in control.options].index(text)).press("Space")
            groups += 1
        else:
            boxes.nth(typed).select_text()
            form.page.keyboard.type(text)
            typed += 1
    return typed + groups


def press(form, name):
    form.get_by_role("button", name=name, exact=True).first.press("Enter")


# A chapter takes about a minute, so the others are answered only on request.
EVERY = os.environ.get("SURVTEACH_EVERY_CHAPTER")
CHAPTERS = [x for x in NOTEBOOKS if forms_in(x) and (EVERY or x.name[:2] in ("00", "01"))]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda x: x.stem)
def test_every_form_is_answered_wrongly_and_then_rightly(path, open_notebook):
    notebook = open_notebook(path.name)
    notebook.run_all()
    for number, is_prediction in forms_in(path):
        form = notebook.output(f'sv.exercise("{number}")')
        answer(form, number, is_right=False)
        if is_prediction:
            expect(form).not_to_contain_text("What to notice")
            press(form, "See")
            expect(form.locator("details").last).to_contain_text(re.compile("✗|You guessed"))
            press(form, "Hide it, and guess again")
            expect(form).not_to_contain_text("What to notice")
            answer(form, number, is_right=True)
            press(form, "See")
            expect(form.locator("details").last).to_contain_text("✓")
            continue
        press(form, "Check")
        expect(form).to_contain_text(re.compile(r"✗|\d of \d+ right\."))
        boxes = answer(form, number, is_right=True)
        press(form, "Check")
        expect(form).to_contain_text("All right. Well done!" if boxes > 1 else "✓")
    assert notebook.errors() == []


THREE_FORMS = [
    'import survteach as sv\nsheet = sv.kaplan_meier(sv.sample("3 5+ 8"))',
    'sv.exercise("3.p1").then(sv.widgets.step_through(sheet))',
    'sv.exercise("3.1")',
    'sv.exercise("3.3")',
]


def test_answers_outlast_the_tab_and_the_server(browser, tmp_path):
    def chapter(server):
        notebook = Notebook(browser.new_page(), server, name)
        notebook.run_all()
        return notebook

    with serve(tmp_path) as server:
        name = write_notebook(server.workbook / "mine.ipynb", THREE_FORMS)
        notebook = chapter(server)
        answer(notebook.output('"3.p1"'), "3.p1", is_right=True)
        press(notebook.output('"3.p1"'), "See")
        answer(form := notebook.output('"3.1"'), "3.1", is_right=True)
        press(form, "Check")
        expect(form).to_contain_text("Well done")
        notebook.output('"3.3"').locator("input").first.press_sequentially("0,9*6/7")
        press(notebook.output('"3.3"'), "Worked solution")  # By its reply, the typing has arrived.
        expect(notebook.output('"3.3"')).to_contain_text("Hide the solution")
        notebook.page.close()  # The notebook itself is never saved.

    with serve(tmp_path) as server:
        notebook = chapter(server)
        expect(notebook.output('"3.p1"')).to_contain_text("Hide it, and guess again")
        expect(notebook.output('"3.1"')).to_contain_text("Well done")
        expect(notebook.output('"3.3"').locator("input").first).to_have_value("0,9*6/7")
        notebook.page.close()
