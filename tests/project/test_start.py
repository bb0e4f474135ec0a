"""``python start.py``, with real environments, real uv and real pip.

The project that it installs here is a stand-in, and its index is on loopback.
The install of the real one is the first step of .ci/run.
"""

import ast
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import launch
from checkout import ROOT
from package_index import PASSWORD, serving

pytestmark = pytest.mark.long

PYPROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]

[project]
name = "survteach"
version = "1"
dynamic = ["dependencies"]
"""
BACKEND = """
import errno, os, signal, zipfile

def build_editable(folder, *_, **__):
    if os.environ.get("TROUBLE") == "error":
        raise OSError("no connection")
    if os.environ.get("TROUBLE") == "full disk":
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    if os.environ.get("TROUBLE") == "ctrl-c":
        os.killpg(0, signal.SIGINT)  # the group that the test made for start.py, and no other
    name, info = "survteach-1-py3-none-any.whl", "survteach-1.dist-info/"
    about = "Metadata-Version: 2.1\\nName: survteach\\nVersion: 1\\nRequires-Dist: thing\\n"
    with zipfile.ZipFile(os.path.join(folder, name), "w") as wheel:
        wheel.writestr("_survteach.pth", os.getcwd())
        wheel.writestr(info + "METADATA", about + os.environ.get("MORE_METADATA", ""))
        wheel.writestr(info + "WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n")
        wheel.writestr(info + "RECORD", "")
    return name
"""
REPORTER = """
import json, sys
print(json.dumps({"prefix": sys.prefix, "command": __spec__.name, "arguments": sys.argv[1:]}))
sys.exit(7 if "--fail" in sys.argv else 0)
"""


def make_project(parent):
    project = parent / "Zoë's café"
    shutil.copytree(ROOT / "tools", project / "tools")
    shutil.copy(ROOT / "start.py", project)
    files = {"pyproject.toml": PYPROJECT, "backend.py": BACKEND, "constraints.txt": "thing==1"}
    for name, text in {**files, "survteach.py": REPORTER, "pytest.py": REPORTER}.items():
        (project / name).write_text(text, encoding="utf-8")
    return project


@pytest.fixture(scope="module", autouse=True)
def index(tmp_path_factory):
    """Pip's only index, named in its settings, with a password, as a university might."""
    folder = tmp_path_factory.mktemp("index")
    with serving() as address, pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("PIP_", "UV_")) or name.upper().endswith("_PROXY"):
                patch.delenv(name)
        patch.setenv("PIP_CONFIG_FILE", os.devnull)
        patch.setenv("PIP_INDEX_URL", address.replace("//", f"//me:{PASSWORD}@") + "/simple")
        patch.setenv("PIP_RETRIES", "0")
        patch.setenv("PIP_CACHE_DIR", str(folder / "pip"))
        patch.setenv("UV_CACHE_DIR", str(folder / "uv"))
        yield address


def start(project, *arguments, **variables):
    return subprocess.run(
        [sys.executable, project / "start.py", *arguments],
        cwd=project.parent,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | variables,
        capture_output=True,
        encoding="utf-8",
        start_new_session=True,
        timeout=600,
    )


def launched(result):
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(result.stdout.splitlines()[-1])


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    project = make_project(tmp_path_factory.mktemp("start"))
    first = start(project, PIP_USER="1")  # a common setting, which pip refuses in an environment
    assert Path(launched(first)["prefix"]).samefile(project / ".venv")
    assert "==> Installing" in first.stdout
    assert len((first.stdout + first.stderr).splitlines()) == 4
    return project


@pytest.fixture
def project(installed, tmp_path):
    """An installed project, moved to another folder as a student might move it."""
    return shutil.copytree(installed, tmp_path / "déplacé ici", symlinks=True)


def thing_in(project):
    """The version of the one dependency, and what installed it."""
    (about,) = (project / ".venv").rglob("thing-*.dist-info")
    assert (about.parent / "thing.py").is_file()
    return about.stem.removeprefix("thing-"), (about / "INSTALLER").read_text("ascii").strip()


def pin(project, version):
    (project / "constraints.txt").write_text(f"thing=={version}", encoding="ascii")


def log_of(project):
    return (project / ".venv" / "survteach-install.log").read_text(encoding="utf-8")


def test_uv_installs_the_tested_version_from_pips_index_and_logs_no_password(installed):
    assert thing_in(installed) == ("1", "uv")
    assert "thing==1" in log_of(installed)
    assert PASSWORD not in log_of(installed)


def test_pip_stands_in_for_uv_and_each_updates_what_the_other_installed(project):
    pin(project, 2)
    assert "Using pip" in start(project, TROUBLE="uv").stdout
    assert thing_in(project) == ("2", "pip")
    pin(project, 1)
    launched(start(project))
    assert thing_in(project) == ("1", "uv")
    pin(project, 2)
    launched(start(project, PIP_NO_COMPILE="0"))  # a setting that is not passed on to uv
    assert thing_in(project) == ("2", "pip")


def test_pip_does_not_trust_what_uv_left_half_written(project):
    next((project / ".venv").rglob("thing.py")).unlink()
    launched(start(project, "test", TROUBLE="uv, half way"))
    assert thing_in(project) == ("1", "pip")


def test_where_the_tested_version_has_no_wheel_another_is_used_and_that_is_said(project):
    shutil.rmtree(next((project / ".venv").rglob("thing-1.dist-info")))
    pin(project, 3)
    result = start(project)
    assert launched(result)["command"] == "survteach"
    assert "has not been tested with those" in result.stdout
    assert thing_in(project) == ("2", "uv")


@pytest.mark.parametrize(
    ("variables", "last_lines", "advice"),
    [
        ({"MORE_METADATA": "Requires-Dist: antique\n"}, "antique", "not available ready-made for"),
        ({"PIP_INDEX_URL": "{}/hang-up"}, "Could not fetch", "Check your internet connection"),
        ({"PIP_INDEX_URL": "{}/forbidden"}, "403", "Check your internet connection"),
        ({"PIP_INDEX_URL": "{}/simple"}, "User for", "wants a name and password"),
        ({"TROUBLE": "full disk"}, "No space left", "The disk is full"),
    ],
)
def test_a_failure_is_put_down_to_its_own_cause(project, index, variables, last_lines, advice):
    pin(project, 2)
    result = start(project, **{name: value.format(index) for name, value in variables.items()})
    assert result.returncode == 1
    said, _, remedy = result.stderr.partition("survteach-install.log")
    assert last_lines in said
    assert last_lines in log_of(project)
    assert advice in remedy
    assert ("connection" in remedy) == ("connection" in advice)
    assert len((result.stdout + result.stderr).splitlines()) < 20
    assert not (project / ".venv" / "survteach-unfinished").exists()


def test_no_connection_is_seen_even_when_it_stops_the_tools_that_build_the_project(project, index):
    needs_tools = PYPROJECT.replace("requires = []", 'requires = ["thing"]')
    (project / "pyproject.toml").write_text(needs_tools, encoding="utf-8")
    result = start(project, "test", PIP_INDEX_URL=f"{index}/hang-up")
    assert "Check your internet connection" in result.stderr
    assert "not available" not in result.stdout


def test_a_second_run_installs_nothing_and_passes_options_on(installed):
    result = start(installed, "--port", "9999", "--ServerApp.base_url=/a b/")
    command, folder, *options = launched(result)["arguments"]
    assert (command, options) == ("lab", ["--port", "9999", "--ServerApp.base_url=/a b/"])
    assert Path(folder) == installed.resolve() / "my-workbook"
    assert "==>" not in result.stdout
    assert "/my-workbook/" in (ROOT / ".gitignore").read_text(encoding="utf-8").split()


def test_a_moved_folder_works_without_a_connection(project):
    assert Path(launched(start(project, TROUBLE="error"))["prefix"]).samefile(project / ".venv")
    (link,) = (project / ".venv").rglob("_survteach.pth")
    assert (link.parent / link.read_text(encoding="ascii").strip()).samefile(project)


def test_the_test_command_adds_its_tools_once_and_returns_pytests_status(project):
    first = start(project, "test", "-k", "median")
    assert "==> Installing" in first.stdout
    assert launched(first)["command"] == "pytest"
    assert launched(first)["arguments"][-2:] == ["-k", "median"]
    second = start(project, "test", "--fail")
    assert second.returncode == 7
    assert "==>" not in second.stdout


def test_new_requirements_are_installed_and_a_failure_to_do_so_loses_nothing(project):
    keepsake = project / ".venv" / "installed by the student"
    keepsake.touch()
    (project / "pyproject.toml").write_text(PYPROJECT + "keywords = []", encoding="utf-8")
    failed = start(project, TROUBLE="error")
    assert failed.returncode == 1
    assert "run the same command again" in failed.stderr
    again = start(project)
    assert launched(again)["command"] == "survteach"
    assert "==> Installing" in again.stdout
    assert keepsake.exists()


@pytest.mark.skipif(os.name == "nt", reason="Ctrl+C cannot be sent to a process group")
def test_an_interrupted_install_is_made_afresh(project):
    half_written = project / ".venv" / "half a package"
    half_written.mkdir()
    stopped = start(project, "test", TROUBLE="ctrl-c")
    assert stopped.returncode == 130
    assert "Run the same command again" in stopped.stderr
    assert launched(start(project))["command"] == "survteach"
    assert not half_written.exists()


def test_a_second_window_leaves_an_install_in_progress_alone(tmp_path, monkeypatch):
    project = make_project(tmp_path)
    monkeypatch.setattr(launch, "ROOT", project)
    with launch.one_at_a_time():
        assert "being set up in another window" in start(project).stderr
    assert not (project / ".venv").exists()


def test_a_folder_that_is_not_an_environment_is_left_alone(tmp_path):
    project = make_project(tmp_path)
    thesis = project / ".venv" / "thesis.txt"
    thesis.parent.mkdir()
    thesis.touch()
    assert "is not a Python environment" in start(project).stderr
    assert list(thesis.parent.iterdir()) == [thesis]


def test_an_old_python_is_told_so(tmp_path):
    script = make_project(tmp_path) / "start.py"
    ast.parse(script.read_bytes(), feature_version=(3, 4))
    assert script.read_bytes().isascii()  # Python 2 reads nothing else.
    pretend = "import runpy, sys; sys.version_info = (3, 10, 9); "
    pretend += "runpy.run_path(sys.argv[1], run_name='__main__')"
    result = subprocess.run([sys.executable, "-c", pretend, script], capture_output=True)
    assert result.returncode == 1
    assert b"needs Python 3.11 or later, but this is Python 3.10" in result.stderr
    assert not (script.parent / ".venv").exists()
