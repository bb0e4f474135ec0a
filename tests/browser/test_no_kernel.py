"""A widget with no kernel behind it asks to be run, and does not pass for a live one."""

import shutil

import nbformat
from playwright.sync_api import expect

from real_jupyterlab import Notebook, serve, write_notebook
from survteach.teaching.liveness import NOT_RUNNING

CODE = [
    'import survteach as sv\nsv.practice("kaplan-meier", 3)',
    'sv.widgets.step_through(sv.kaplan_meier(sv.sample("1 2 3+ 4")))',
    "sv.widgets.check_working()",
    "sv.widgets.your_data()",
    'sv.exercise("3.1")',
    'sv.exercise("3.4").then(sv.sample("3 5+ 8").plot())',
]
PANEL = "jupyterapp.shell.currentWidget"


def expect_state(notebook, *, notices, opacity=None):
    """`opacity` is that of every widget, or None if there should be none."""
    page = notebook.page
    widgets = page.locator(".jp-OutputArea-output > .widget-box")
    expect(widgets).to_have_count(len(CODE) if opacity else 0)
    expect(page.get_by_text(NOT_RUNNING).locator("visible=true")).to_have_count(notices)
    for widget in widgets.all():
        expect(widget).to_have_css("opacity", opacity)
    expect(page.get_by_text("model not found").locator("visible=true")).to_have_count(0)


def test_after_a_reload_a_restart_and_a_stop_of_the_kernel(open_notebook, server):
    notebook = open_notebook(code=CODE)
    notebook.run_all()
    expect_state(notebook, notices=0, opacity="1")

    notebook.page.evaluate(f"{PANEL}.context.save()")
    notebook.page.reload()
    notebook = Notebook(notebook.page)
    expect_state(notebook, notices=0, opacity="1")

    notebook.page.evaluate(f"{PANEL}.sessionContext.restartKernel()")
    expect_state(notebook, notices=len(CODE), opacity="0.35")
    notebook.run_all()
    expect_state(notebook, notices=0, opacity="1")

    for kernel in server.request("/api/kernels"):
        server.request(f"/api/kernels/{kernel['id']}", "DELETE")
    expect_state(notebook, notices=len(CODE), opacity="0.35")


def test_after_a_restart_of_the_server(browser, tmp_path):
    page = browser.new_page()
    with serve(tmp_path) as server:
        file = server.workbook / "mine.ipynb"
        Notebook(page, server, write_notebook(file, CODE)).run_all()
        page.evaluate(f"{PANEL}.context.save()")
    shutil.rmtree(tmp_path / "settings")
    # A copy that differs at all is not trusted, as the chapters are not when they are handed out.
    copy = nbformat.read(file, as_version=4)
    copy.cells[0].source += "  # handed out"
    nbformat.write(copy, file.with_name("theirs.ipynb"))

    def asks_until_it_is_run(notebook):
        expect_state(notebook, notices=len(CODE))
        notebook.run_all()
        expect_state(notebook, notices=0, opacity="1")

    with serve(tmp_path) as server:
        trusted = Notebook(page, server, file.name)
        expect(page.get_by_text("model not found")).to_have_count(len(CODE))
        asks_until_it_is_run(trusted)

        page.evaluate(
            f"""async () => {{
                const first = {PANEL};
                await jupyterapp.commands.execute("docmanager:open", {{path: "theirs.ipynb"}});
                first.dispose();
            }}"""
        )
        untrusted = Notebook(page)
        assert untrusted.name == "theirs.ipynb"
        expect(untrusted.output("your_data").get_by_role("img")).to_be_visible()
        asks_until_it_is_run(untrusted)
    page.close()
