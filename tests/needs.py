"""Programs that some tests need. Each function returns the program's path.

Where the program is missing, the test is skipped; but in CI it fails, so nothing goes unchecked.
"""

import os
import shutil

import pytest


def program(name, *places):
    """The first of these commands or paths that can be run."""
    for place in places or [name]:
        if found := shutil.which(os.path.expandvars(place)):
            return found
    if os.environ.get("CI", "").lower() not in ("", "0", "false"):
        pytest.fail(f"{name} is not installed. Add it to .ci/run.", pytrace=False)
    pytest.skip(f"{name} is not installed")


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


def git():
    return program("git")
