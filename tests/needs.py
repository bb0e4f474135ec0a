"""Programs that some tests need. Each function returns the program's path.

Where the program is missing, the test is skipped; but in CI it fails, so nothing goes unchecked.
"""

import os
import shutil
import sys

import pytest


def program(name, *places):
    """The first of these commands or paths that can be run."""
    for place in places or [name]:
        if found := shutil.which(os.path.expandvars(place)):
            return found
    return _do_without(f"{name} is not installed")


def _do_without(reason):
    if os.environ.get("CI", "").lower() not in ("", "0", "false"):
        pytest.fail(f"{reason}. See to it in .ci/run.", pytrace=False)
    pytest.skip(reason)


def chromium():
    return program(
        "Chromium, Chrome or Edge",
        "chromium",
        "chromium-browser",
        "google-chrome",
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
        r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe",
    )


def libreoffice():
    return program(
        "LibreOffice",
        "soffice",
        "/Applications/LibreOffice.app/Contents/MacOS/soffice",
        r"%ProgramFiles%\LibreOffice\program\soffice.exe",
    )


def pdflatex():
    return program("pdflatex")


def jupyterhub():
    """Its tests make accounts on the machine, so they run only when they are asked for."""
    environment = os.environ.get("SURVTEACH_HUB")
    if not environment or sys.platform != "linux" or os.geteuid() != 0:
        _do_without("The hub is tested by root on Linux, with SURVTEACH_HUB set as in docs/hub.md")
    return program("JupyterHub", f"{environment}/bin/jupyterhub")


def git():
    return program("git")
