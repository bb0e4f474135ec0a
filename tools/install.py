"""Installing the tested versions quietly: with uv, which is quick, or failing that with pip.

start.py uses this for .venv. For another environment, run it with that environment's Python:

    python tools/install.py --editable ".[lint]"
"""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from install_advice import Cause, cause_of, explanation, this_computer
from pip_settings import for_uv

ROOT = Path(__file__).resolve().parent.parent
CONSTRAINTS = ROOT / "constraints.txt"
# By name alone, because uv would split a path at its spaces.
TESTED = ["--constraint", CONSTRAINTS.name]
NO_COMPILER = ["--only-binary", ":all:"]


class InstallError(Exception):
    """What to tell the user, and whether the environment may have been left half changed."""

    def __init__(self, message: str, *, half_done: bool) -> None:
        super().__init__(message)
        self.half_done = half_done


class Installer:
    """One install into the environment of this Python."""

    def __init__(self, python: Path) -> None:
        self._python = python
        self._log = python.parent.parent / "survteach-install.log"
        self._everything = ""
        self._latest = ""

    def install(self, *wanted: str) -> None:
        """Install the tested versions or, where they are not to be had, the newest that are."""
        uv = self._get_uv()
        if self._with_uv(uv, *TESTED, "--build-constraint", CONSTRAINTS.name, *wanted):
            return
        say("Using pip, since uv could not do it. This can take a few minutes.")
        if self._with_pip(*TESTED, *NO_COMPILER, *wanted):
            return
        cause = cause_of(self._latest)
        if cause is Cause.NO_WHEEL:
            say(f"Some of the tested versions are not available for {this_computer()}.")
            say("Trying the newest that are. survteach has not been tested with those.")
            # An older release that is ready to use is better than one that needs a compiler.
            if self._with_uv(uv, *wanted) or self._with_pip("--prefer-binary", *wanted):
                return
            cause = cause_of(self._latest) or cause
        raise InstallError(
            explanation(cause, self._latest, self._log),
            half_done=self._said(
                "^error: Failed to install|^Installing collected packages: (?!uv$)"
            ),
        )

    def _get_uv(self) -> tuple[list[str], dict[str, str]] | None:
        """The options and variables to run uv with, if it can be had and can do as pip would."""
        # The settings may hold a password, so they are kept out of the log.
        status, settings = self._output("pip", "config", "list")
        uv = for_uv(settings, os.environ) if status == 0 else None
        fetch = ["pip", "install", "--retries=1", *TESTED, *NO_COMPILER, "uv"]
        return uv if uv and self._succeeds(*fetch) else None

    def _with_uv(self, uv: tuple[list[str], dict[str, str]] | None, *arguments: str) -> bool:
        if uv is None:
            return False
        options, settings = uv
        own = ["--python", str(self._python), "--no-config", *NO_COMPILER, "--no-binary=survteach"]
        if sys.platform == "win32":
            own.append("--link-mode=copy")  # OneDrive refuses links to uv's cache.
        return self._succeeds("uv", "pip", "install", *own, *options, *arguments, **settings)

    def _with_pip(self, *arguments: str) -> bool:
        # Pip would take a package that uv left half written for a whole one.
        afresh = ["--ignore-installed"] if self._said("^error: Failed to install") else []
        if self._succeeds("pip", "install", *afresh, *arguments):
            return True
        if cause_of(self._latest) is Cause.NO_WHEEL:
            # Pip says the same of an index that does not answer. Asked for its reasons, it tells.
            _, reasons = self._output("pip", "install", "-vv", "--retries=0", "pip==0")
            self._note("".join(re.findall("Could not fetch URL.*\n", reasons)))
        return False

    def _succeeds(self, *command: str, **settings: str) -> bool:
        self._note(f"\n$ python -m {' '.join(command)}\n")
        self._latest = ""
        status, output = self._output(*command, **settings)
        self._note(output)
        return status == 0

    def _output(self, *command: str, **settings: str) -> tuple[int, str]:
        """Run a module to its end, with a row of dots for anyone who is watching."""
        child = subprocess.Popen(
            [self._python, "-m", *command],
            cwd=ROOT,
            env=variables(self._python) | {"PYTHONIOENCODING": "utf-8", "NO_COLOR": "1"} | settings,
            stdin=subprocess.DEVNULL,  # Nobody would see a question.
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
        signal.signal(signal.SIGTERM, lambda *_: child.terminate())
        output, interrupted, dots = None, False, False
        while output is None:
            try:
                output, _ = child.communicate(timeout=3)
            except subprocess.TimeoutExpired:
                if dots := sys.stdout.isatty():
                    print(".", end="", flush=True)
            except KeyboardInterrupt:  # Ctrl+C reaches the child too. Let it tidy up.
                interrupted = True
        if dots:
            print()
        if interrupted or child.returncode in (-signal.SIGINT, -signal.SIGTERM):
            raise KeyboardInterrupt
        return child.returncode, output

    def _note(self, text: str) -> None:
        self._latest += text
        self._everything += text
        with suppress(OSError):  # The disk may be full.
            self._log.write_text(self._everything, encoding="utf-8")

    def _said(self, pattern: str) -> bool:
        return bool(re.search(pattern, self._everything, re.MULTILINE))


def variables(python: Path) -> dict[str, str]:
    """The environment variables, with nothing left in them that leads to another Python."""
    # uv leaves each file to be compiled when first used. If that is not kept, all starts drag.
    unwanted = ("PYTHONHOME", "PYTHONDONTWRITEBYTECODE")
    return {
        **{name: value for name, value in os.environ.items() if name not in unwanted},
        "PATH": os.pathsep.join([str(python.parent), os.environ.get("PATH", os.defpath)]),
        # iCloud Drive marks the files in .venv as hidden, and Python ignores a hidden .pth file.
        "PYTHONPATH": str(ROOT),
        "PIP_USER": "0",
        "PIP_DISABLE_PIP_VERSION_CHECK": "1",
    }


def say(message: str) -> None:
    """Report progress at once, even if the output is going to a file."""
    print(f"==> {message}", flush=True)


if __name__ == "__main__":
    try:
        Installer(Path(sys.executable)).install(*sys.argv[1:])
    except InstallError as error:
        sys.exit(str(error))
