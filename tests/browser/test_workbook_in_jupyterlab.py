import sys
from urllib.error import HTTPError

import pytest
from playwright.sync_api import expect


def test_the_token_is_on(server):
    assert len(server.token) >= 32
    with pytest.raises(HTTPError, match="403"):
        server.request("/api/contents", signed=False)


def test_the_kernel_is_this_python_and_not_the_users_other_one(server):
    kernel = server.request("/api/kernelspecs")["kernelspecs"]["python3"]
    assert kernel["spec"]["argv"][0] == sys.executable


def test_it_opens_at_chapter_00_where_cells_explain_themselves_before_any_is_run(open_notebook):
    notebook = open_notebook()
    assert notebook.name == "00_start_here.ipynb"
    cell = notebook.output("sv.logrank(trial)").get_by_role("cell", name="1.9091")
    assert "21 × 3 / 33" in cell.get_attribute("title")


def test_chapter_07_runs_and_its_table_follows_the_controls(open_notebook):
    notebook = open_notebook("07_logrank.ipynb")
    notebook.run_all()
    widget = notebook.output("step_through(sheet)")
    widget.get_by_text("fallen", exact=True).click()
    widget.get_by_role("button", name="See").click()
    table = widget.locator("table", has_text="Expected, low")
    expect(widget).to_contain_text("Row 1 of 9")
    expect(table).to_contain_text("413")
    expect(table).not_to_contain_text("1075")

    widget.get_by_role("button", name="Next").click()
    expect(table).to_contain_text("1075")
    expect(table).not_to_contain_text("Total")

    notebook.drag(widget.locator(".widget-slider"), 1)
    expect(table).to_contain_text("Total")
    expect(table.get_by_role("cell", name="413", exact=True)).to_have_count(0)
    assert notebook.errors() == []
