"""JupyterHub on loopback, configured by hub/, with accounts that last as long as it does."""

import os
import secrets
import shutil
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import psutil

from checkout import ROOT
from real_jupyterlab import PATIENCE, Notebook, free_port, write_settings

# The configuration that ships, with only what keeps this hub apart from any real one.
CONFIG = """
load_subconfig("jupyterhub_config.py", path="{release}/hub")
c.JupyterHub.bind_url = c.JupyterHub.bind_url.replace(":8000", ":{port}")
c.JupyterHub.hub_port = {hub_port}
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{proxy_port}"
c.PAMAuthenticator.allowed_groups = {{x + "{suffix}" for x in c.PAMAuthenticator.allowed_groups}}
c.Spawner.environment["PYTHONPATH"] = "{release}"
c.Spawner.environment["JUPYTERLAB_SETTINGS_DIR"] = "{folder}/settings"
"""
LOCAL_CONFIG = 'c.Spawner.args = ["--LabApp.expose_app_in_browser=True"]'  # for `Notebook`


@dataclass
class Student:
    name: str
    password: str
    home: Path
    url: str  # of their server
    token = ""  # They have a cookie instead.


class Hub:
    """The hub, and the copy of the project that it serves, which a test may upgrade."""

    def __init__(self, program, folder):
        self.program, self.folder = program, folder
        self.release = folder / "release"
        self.port, self.suffix = free_port(), f"-{secrets.token_hex(3)}"
        self.url, self.group = f"http://127.0.0.1:{self.port}", f"survteach{self.suffix}"
        self.students, self.process = [], None

    def start(self):
        state = self.folder / "state"
        state.mkdir(mode=0o700, exist_ok=True)
        config = CONFIG.format(**vars(self), hub_port=free_port(), proxy_port=free_port())
        (state / "config.py").write_text(config, encoding="utf-8")
        (state / "local_config.py").write_text(LOCAL_CONFIG, encoding="utf-8")
        with (state / "log").open("ab") as log:
            self.process = psutil.Popen(
                [self.program, "--config", "config.py"],
                cwd=state,
                env={"PATH": os.environ["PATH"], "LANG": "C.UTF-8"},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                build_opener(ProxyHandler({})).open(f"{self.url}/hub/health", timeout=5).close()
                return
            time.sleep(0.2)
        raise AssertionError("JupyterHub did not start.")

    def stop(self):
        """Stop the hub, and whatever it started."""
        if self.process is None or self.process.poll() is not None:
            return
        started = self.processes()
        self.process.terminate()
        psutil.wait_procs([self.process], timeout=PATIENCE)
        for process in started:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        psutil.wait_procs(started, timeout=5)

    def processes(self):
        return [self.process, *self.process.children(recursive=True)]

    def sign_in(self, page, name, password):
        """Fill in the login form."""
        page.set_default_timeout(PATIENCE * 1000)
        page.goto(self.url)
        page.get_by_label("Username").fill(name)
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()

    def arrive(self, browser, students):
        """Sign these students in, and return the notebook that the hub opens for each."""
        pages = [browser.new_page() for _ in students]
        for page, student in zip(pages, students, strict=True):
            self.sign_in(page, student.name, student.password)
        return [Notebook(page) for page in pages]


@contextmanager
def serve_class(program, size):
    """A running hub with this many students. It makes accounts, so it needs root."""
    with ExitStack() as undo:
        # Not in pytest's folder, which other users cannot enter.
        folder = Path(undo.enter_context(tempfile.TemporaryDirectory(prefix="hub")))
        hub = Hub(program, folder)
        for name in ("survteach", "datasets", "notebooks", "hub"):
            shutil.copytree(ROOT / name, hub.release / name)
        write_settings(folder / "settings")
        run("chmod", "-R", "a+rX", folder)
        run("groupadd", hub.group)
        undo.callback(run, "groupdel", hub.group)
        for number in range(1, size + 1):
            name = f"student{number}{hub.suffix}"
            student = Student(name, secrets.token_hex(), folder / name, f"{hub.url}/user/{name}")
            run("useradd", "--create-home", "--home", student.home, "--groups", hub.group, name)
            undo.callback(run, "userdel", "--force", name)
            student.home.chmod(0o755)  # Debian's default, and the worst case
            run("chpasswd", input=f"{name}:{student.password}")
            hub.students.append(student)
        undo.callback(hub.stop)
        try:
            hub.start()
            yield hub
        except BaseException:
            print((folder / "state" / "log").read_text(encoding="utf-8", errors="replace"))
            raise


def run(*command, input=None):
    subprocess.run(command, input=input, text=True, check=True)
