"""The box with which chapter A opens."""

import pytest
from playwright.sync_api import expect

# From R 4.2.2 and survival 3.5-3:
#   Rscript -e 'library(survival); time <- c(3,5,5,5,8,9,12,15); status <- c(1,1,1,0,1,0,1,0);
#               summary(survfit(Surv(time, status) ~ 1))'
SURVFIT = """\
Call: survfit(formula = Surv(time, status) ~ 1)

 time n.risk n.event survival std.err lower 95% CI upper 95% CI
    3      8       1    0.875   0.117       0.6734            1
    5      7       2    0.625   0.171       0.3654            1
    8      4       1    0.469   0.187       0.2149            1
   12      2       1    0.234   0.190       0.0478            1
"""


@pytest.fixture(scope="module")
def notebook(open_for_module):
    return open_for_module("A_check_your_working.ipynb")


@pytest.fixture
def form(notebook):
    notebook.run_all()  # which makes the box afresh
    yield notebook.output("check_working")
    assert notebook.errors() == []


def paste(form, text):
    """Replace what is in the box, by way of the clipboard."""
    form.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    box = form.get_by_label("Paste your working")
    box.click()
    form.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    box.press("ControlOrMeta+a")
    box.press("ControlOrMeta+v")
    return box


def cells_marked(form, sign):
    return form.get_by_role("cell").filter(has_text=sign)


def test_a_printout_from_r_is_marked_and_a_spoilt_cell_is_caught_until_it_is_mended(form):
    expect(cells_marked(form, "✗")).to_have_text(["6 ✗"])  # the example's own slip

    paste(form, SURVFIT)
    expect(form).to_contain_text("All 16 are right")
    expect(form.get_by_role("columnheader", name="n.risk")).to_be_visible()
    expect(cells_marked(form, "✗")).to_have_count(0)

    spoilt = SURVFIT.replace("0.469", "0.496")
    box = paste(form, spoilt)
    expect(cells_marked(form, "✗")).to_have_text(["0.496 ✗"])
    expect(form).to_contain_text("Two digits seem to have changed places")
    expect(form).not_to_contain_text("All 16 are right")

    # The two digits are typed over, and the cursor never leaves the box.
    box.evaluate("(box, at) => box.setSelectionRange(at, at + 2)", spoilt.index("96"))
    form.page.keyboard.type("69")
    expect(form).to_contain_text("All 16 are right")
    expect(cells_marked(form, "✗")).to_have_count(0)
    expect(box).to_have_value(SURVFIT)
    expect(box).to_be_focused()


def test_the_folded_sections_take_the_data_and_correct_a_heading(form):
    paste(form, "t  S\n3  0.75\n5  0.5")
    expect(form.get_by_role("alert")).to_contain_text("Give the data")

    form.get_by_text("Give the data, or choose the method").click()
    form.get_by_label("Data", exact=True).fill("Drug 3 5 7+ 9")
    expect(form).to_contain_text("All 4 are right")
    expect(form.get_by_role("alert")).to_have_count(0)

    paste(form, "t  S     foo\n3  0.75  7\n5  0.5   9")
    expect(cells_marked(form, "?")).to_have_text(["7 ?", "9 ?"])
    expect(form).not_to_contain_text("All 4 are right")
    form.get_by_text("Correct how a heading was read").click()
    form.get_by_label("foo", exact=True).select_option(label="a label, not to be marked")
    expect(form).to_contain_text("All 4 are right")
