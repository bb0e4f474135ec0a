"""JupyterLab, started by ``survteach lab`` on this machine, and a notebook open in a browser.

The fixtures that hand these out are in browser/conftest.py.
"""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote
from urllib.request import ProxyHandler, Request, build_opener

import nbformat
from playwright.sync_api import expect

PATIENCE = 120  # seconds; reached only when something is broken
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # Cells out of sight exist too.
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
_PANEL = "window.jupyterapp?.shell.currentWidget"

expect.set_options(timeout=30_000)


@dataclass
class Server:
    workbook: Path
    port: int
    token: str = ""

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def request(self, path, method="GET", *, signed=True):
        """The reply from Jupyter's REST interface."""
        headers = {"Authorization": f"token {self.token}"} if signed else {}
        request = Request(self.url + path, headers=headers, method=method)
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE) as reply:
            return json.loads(reply.read() or "null")


@contextmanager
def serve(home, *options):
    """Run ``survteach lab`` on a workbook in `home`, away from the user's own Jupyter settings."""
    write_settings(home / "settings")
    variables = {name: value for name, value in os.environ.items() if "JUPYTER" not in name} | {
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_PATH": str(home / "data"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
        "IPYTHONDIR": str(home / "ipython"),
    }
    server = Server(home / "Zoë's workbook", free_port())
    command = [sys.executable, "-m", "survteach", "lab", server.workbook, "--no-browser"]
    command += ["--ip=127.0.0.1", "--port", str(server.port), "--ServerApp.port_retries=0"]
    command += ["--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"]
    command += options
    with (home / "log").open("wb") as log:
        process = subprocess.Popen(
            command, env=variables, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    try:
        _wait_for(server, process, home)
        yield server
        server.request("/api/shutdown", "POST")  # On Windows, killing it would leave its kernels.
        process.wait(PATIENCE)
    finally:
        process.terminate()
        process.wait(PATIENCE)


def write_settings(folder):
    for name, settings in SETTINGS.items():
        file = folder / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(settings), encoding="utf-8")


def write_notebook(file, code):
    """Write a notebook with these cells, and return its name."""
    cells = [nbformat.v4.new_code_cell(source) for source in code]
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), file)
    return file.name


def file_of(path, megabytes):
    """A table of just this size, with 100 rows to the megabyte."""
    heading = b"time,event,note\n"
    rows = [b"%d,1," % (i % 9 + 1) + b"x" * 9995 + b"\n" for i in range(100 * megabytes)]
    path.write_bytes((heading + b"".join(rows))[: 1_000_000 * megabytes])
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _wait_for(server, process, home):
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        try:
            (file,) = (home / "runtime").glob("jpserver-*.json")
            server.token = json.loads(file.read_bytes())["token"]
            server.request("/api/status")
            return
        except (OSError, ValueError):
            time.sleep(0.1)
    log = (home / "log").read_text(encoding="utf-8", errors="replace")
    raise AssertionError(f"JupyterLab did not start:\n{log}")


class Notebook:
    """A notebook in JupyterLab. `page` is Playwright's, for anything not provided here."""

    def __init__(self, page, server=None, name=None):
        """Open the named notebook, or the server's front page; or wait for one that is opening."""
        self.page = page
        path = f"/lab/tree/{quote(name)}" if name else "/"
        page.set_default_timeout(PATIENCE * 1000)
        if server:
            page.goto(f"{server.url}{path}?token={server.token}")
        page.wait_for_function(f"{_PANEL}?.sessionContext?.session?.kernel?.status == 'idle'")

    @property
    def name(self):
        return self.page.evaluate(f"{_PANEL}.context.path")

    def command(self, name):
        """Carry out one of JupyterLab's commands, and wait for it to end."""
        self.page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)

    def run_all(self):
        """Run every cell, and insist that none reports an error or a warning."""
        self.command("notebook:clear-all-cell-outputs")  # Stored outputs must not pass for new.
        self.command("notebook:run-all-cells")
        assert self.errors() == []
        prompts = self.page.locator(".jp-CodeCell .jp-InputPrompt").all_text_contents()
        assert all(prompt.strip("[]: ").isdigit() for prompt in prompts), prompts

    def errors(self):
        kinds = (f"[data-mime-type='application/vnd.jupyter.{k}']" for k in ("stderr", "error"))
        return self.page.locator(", ".join(kinds)).all_text_contents()

    def output(self, code):
        """The output of the first cell whose code contains this text."""
        editor = self.page.locator(".jp-InputArea-editor", has_text=code)
        cell = self.page.locator(".jp-CodeCell").filter(has=editor).first
        cell.scroll_into_view_if_needed()
        return cell.locator(".jp-OutputArea")

    def drag(self, slider, share):
        """Drag a slider with the mouse: 0 is the left end of its track, and 1 the right."""
        slider.locator(".noUi-handle").hover()
        track = slider.locator(".noUi-base").bounding_box()
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + share * track["width"], track["y"], steps=2)
        self.page.mouse.up()

    def upload(self, button, file):
        """Click a button, and choose this file in the dialogue that opens."""
        with self.page.expect_file_chooser() as chooser:
            button.click()
        chooser.value.set_files(file)

    @contextmanager
    def losing_its_connection(self):
        """Wait afterwards until it is made again. What is sent before then may be lost."""
        with self.page.expect_websocket(lambda socket: "/channels" in socket.url):
            yield
        kernel = f"{_PANEL}.sessionContext.session.kernel"
        self.page.wait_for_function(f"{kernel}.connectionStatus == 'connected'")

    def download(self, link, folder):
        """Click a link or a button, and return the path of the file that it saves."""
        with self.page.expect_download() as download:
            link.click()
        path = folder / download.value.suggested_filename
        download.value.save_as(path)
        return path
