"""One JupyterLab and one browser serve all the tests here. A page takes seconds to load."""

import json
import shutil

import pytest
from playwright.sync_api import sync_playwright

import needs
from real_jupyterlab import Notebook, serve, write_notebook

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


def pytest_itemcollected(item):
    item.add_marker("long")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """JupyterLab, for someone whose "python3" kernel belongs to a Python that is long gone."""
    home = tmp_path_factory.mktemp("jupyter")
    kernel = home / "data" / "kernels" / "python3" / "kernel.json"
    kernel.parent.mkdir(parents=True)
    other = {"argv": [str(home / "gone")], "display_name": "Another Python", "language": "python"}
    kernel.write_text(json.dumps(other), encoding="utf-8")
    with serve(home) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    """Not kept for the session, since Playwright's event loop would get in other tests' way."""
    chromium = needs.chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def open_notebook(browser, server, tmp_path):
    """Opens a chapter, as ``open_notebook("07_logrank.ipynb")``, or ``open_notebook(code=[...])``.

    The second makes a notebook with those cells, which is quicker for trying one widget.
    """
    yield from _opener(browser, server, tmp_path.name)


@pytest.fixture(scope="module")
def open_for_module(browser, server, request):
    """The same, for a notebook that a whole file's tests share. That file may open no other."""
    yield from _opener(browser, server, request.path.stem)


@pytest.fixture(scope="module")
def with_only(open_for_module):
    """``with_only(code)`` is a shared notebook, whose one cell now has this code and no output."""
    notebook = open_for_module(code=["pass"])

    def put(code):
        # Without the tag, a kernel that has just reported an error may drop the next cell.
        notebook.page.evaluate(
            """code => {
                const cell = jupyterapp.shell.currentWidget.model.cells.get(0);
                cell.setMetadata("tags", ["raises-exception"]);
                cell.sharedModel.setSource(code);
                cell.outputs.clear();
            }""",
            code,
        )
        return notebook

    return put


def _opener(browser, server, stem):
    context = browser.new_context(viewport={"width": 1280, "height": 1000})

    def open_it(name=None, *, code=()):
        if code:
            name = write_notebook(server.workbook / f"{stem}.ipynb", code)
        return Notebook(context.new_page(), server, name)

    yield open_it
    context.close()
    for session in server.request("/api/sessions"):
        server.request(f"/api/sessions/{session['id']}", "DELETE")
    # Or the next test would find this one's tabs open.
    shutil.rmtree(server.workbook.parent / "workspaces", ignore_errors=True)
