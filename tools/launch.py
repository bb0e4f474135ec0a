"""The work behind ``python start.py``. It runs before anything is installed, on Python alone."""

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tomllib
import venv
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from install import CONSTRAINTS, ROOT, Installer, InstallError, say, variables
from install_advice import Cause, cause_of, check_path_length, remedy

VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
UNFINISHED = VENV / "survteach-unfinished"
FINISHED = VENV / "survteach-installed"


def main(arguments: list[str]) -> int:
    """Install what is missing, then run JupyterLab or the tests."""
    testing = arguments[:1] == ["test"]
    try:
        with one_at_a_time():
            set_up({"test"} if testing else set())
    except KeyboardInterrupt:
        print("\nStopped. Run the same command again to finish setting up.", file=sys.stderr)
        return 130
    except OSError as error:
        stop_if_disk_is_full(error)
        sys.exit(
            f"Could not set up {VENV}: {error}\nClose any other window that is running survteach, "
            "check that you may write in this folder, and try again."
        )
    if testing:
        return run("-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:])
    return run("-m", "survteach", "lab", str(ROOT / "my-workbook"), *arguments)


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Keep a second window from taking an install in progress for a broken one, and clearing it."""
    with (ROOT / ".venv.lock").open("ab") as lock:  # The system unlocks it however we end.
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            sys.exit("survteach is being set up in another window. Wait for that to finish.")
        except OSError:
            pass  # Some network drives have no locks.
        yield


def set_up(extras: set[str]) -> None:
    """Make .venv hold survteach and these extras, doing nothing if it already does."""
    stamp, *installed = FINISHED.read_text().split() if FINISHED.is_file() else [""]
    sound = not UNFINISHED.exists() and python_works()
    if sound and stamp == fingerprint() and extras <= set(installed):
        return
    if sound:
        say("Bringing .venv up to date.")
    else:
        check_path_length(ROOT)
        make_environment()
    extras |= set(installed)
    UNFINISHED.touch()
    say("Installing what survteach needs. This is done only once.")
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    try:
        Installer(PYTHON).install("--editable", project)
    except InstallError as error:
        if sound and stamp and not error.half_done:
            UNFINISHED.unlink()  # What worked before is not thrown away for want of a connection.
        sys.exit(str(error))
    make_path_relative()
    turn_off_jupyter_news()
    FINISHED.write_text(" ".join([fingerprint(), *sorted(extras)]))
    UNFINISHED.unlink()
    say("Ready.")
    warm_up()


def make_environment() -> None:
    """Start .venv afresh: a package that was cut off while installing cannot be trusted."""
    if VENV.exists():
        if any(VENV.iterdir()) and not (UNFINISHED.exists() or (VENV / "pyvenv.cfg").exists()):
            sys.exit(f"{VENV} is not a Python environment. Move it out of the way, and try again.")
        say("The environment in .venv is unfinished or no longer works, so it will be made again.")
    say("Making a private Python environment in .venv.")
    VENV.mkdir(exist_ok=True)
    UNFINISHED.touch()  # First in and never cleared, so that the clearing too may be interrupted.
    for old in set(VENV.iterdir()) - {UNFINISHED}:
        if old.is_dir() and not old.is_symlink():
            shutil.rmtree(old)
        else:
            old.unlink()
    try:
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    except (OSError, ValueError, subprocess.CalledProcessError, SystemExit) as error:
        stop_if_disk_is_full(error)
        sys.exit(
            f"Python could not make the environment ({error}).\n"
            "On Debian or Ubuntu, install the package python3-venv, and try again."
        )


def stop_if_disk_is_full(error: BaseException) -> None:
    """Or the advice that follows would be about something else."""
    if cause_of(f"{error} {getattr(error, 'output', '')}") is Cause.FULL_DISK:
        sys.exit(remedy(Cause.FULL_DISK))


def make_path_relative() -> None:
    """Point .venv at this folder by a path with no accents in it.

    An editable install records the full path in UTF-8, which Python before 3.13 misreads on
    Windows. A relative path also stays true when the folder is moved.
    """
    for link in [*VENV.glob("[Ll]ib/site-packages/*.pth"), *VENV.glob("lib/*/site-packages/*.pth")]:
        if "survteach" in link.name:
            link.write_text(os.path.relpath(ROOT, link.parent) + "\n", encoding="ascii")


def turn_off_jupyter_news() -> None:
    """Or the first thing that a student sees is a question about news, on top of the chapter."""
    file = VENV / "share" / "jupyter" / "lab" / "settings" / "overrides.json"
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        settings = {"@jupyterlab/apputils-extension:notification": {"fetchNews": "false"}}
        file.write_text(json.dumps(settings), encoding="ascii")


def warm_up() -> None:
    """Python compiles each file when first used. Do the chapters' while JupyterLab does its own."""
    command = [str(PYTHON), "-c", "import survteach, ipykernel.kernelapp, survteach.widgets"]
    quiet = subprocess.DEVNULL
    subprocess.Popen(command, cwd=ROOT, env=variables(PYTHON), stdout=quiet, stderr=quiet)


def fingerprint() -> str:
    """Something that changes when the requirements or the tested versions do."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return hashlib.sha256(ascii(project).encode() + CONSTRAINTS.read_bytes()).hexdigest()


def python_works() -> bool:
    """Whether the environment's Python starts. It may not, once the system's has been upgraded."""
    check = (
        "import importlib.util, sys; sys.exit(sys.version_info < (3, 11) or not "
        "importlib.util.find_spec('pip'))"
    )
    try:
        return subprocess.run([PYTHON, "-I", "-c", check], capture_output=True).returncode == 0
    except OSError:
        return False


def run(*arguments: str) -> int:
    """Run the environment's Python until it ends."""
    child = subprocess.Popen([PYTHON, *arguments], cwd=ROOT, env=variables(PYTHON))
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    while child.returncode is None:
        with suppress(KeyboardInterrupt):  # The child gets it too, and decides whether to stop.
            child.wait()
    return child.returncode
