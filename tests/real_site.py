"""A site on a plain file server, and a browser that can reach nothing else."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from playwright.sync_api import expect

from real_jupyterlab import PATIENCE, Notebook

ONLY_LOOPBACK = [
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    *("--disable-gpu", "--disable-quic", "--disable-background-networking"),
]


class Host(ThreadingHTTPServer):
    """`asked` has each request's method and path. A path that holds one of `lost` is not found."""

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), partial(_Files, directory=folder))
        self.url, self.asked, self.lost = f"http://127.0.0.1:{self.server_port}", [], []

    def handle_error(self, *_):
        """A page that is closed breaks off its downloads."""


class _Files(SimpleHTTPRequestHandler):
    def send_head(self):
        if any(part in self.path for part in self.server.lost):
            return self.send_error(404)
        return super().send_head()

    def end_headers(self):
        self.send_header("Access-Control-Allow-Origin", "*")  # as GitHub Pages and CDNs do
        super().end_headers()

    def log_request(self, *_):
        self.server.asked.append((self.command, self.path))

    def log_error(self, *_):
        pass


@contextmanager
def hosting(folder):
    with Host(folder) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        yield host
        host.shutdown()


class LiveChapter(Notebook):
    """A chapter that is opening in this page, once its Python is ready."""

    def __init__(self, page):
        self.bar = page.locator("#sv-bar")
        ended = self.bar.get_by_role("status").filter(has_not_text="You can")
        ended.wait_for(timeout=PATIENCE * 1000)
        expect(ended, self.bar.inner_text()).to_have_text("Python is ready.", timeout=1)
        super().__init__(page)

    def press(self, button, reply):
        self.bar.get_by_role("button", name=button).click()
        expect(self.bar).to_contain_text(reply)

    def run_all(self):
        """As a student does it, from the bar."""
        button = self.bar.get_by_role("button", name="Run all cells")
        button.click()
        expect(button).to_be_enabled(timeout=PATIENCE * 1000)
        assert self.errors() == []

    def outputs(self, code):
        """Run some code beside the notebook, and return its outputs as a notebook stores them."""
        return self.page.evaluate(_RUN, code)

    def printed(self, code):
        """What some code prints, or its traceback."""
        return "".join("\n".join(x.get("traceback") or [x["text"]]) for x in self.outputs(code))


_RUN = """async code => {
    const {kernel} = jupyterapp.shell.currentWidget.sessionContext.session;
    const [running, outputs] = [kernel.requestExecute({code}), []];
    running.onIOPub = ({header, content}) => {
        if (["stream", "display_data", "execute_result", "error"].includes(header.msg_type))
            outputs.push({output_type: header.msg_type, ...content});
    };
    await running.done;
    return outputs;
}"""
