"""Why an install failed, or would fail, and what to do about it."""

import platform
import re
import sys
import textwrap
from enum import Enum
from pathlib import Path, PurePath

# The longest path that is installed, from the project's folder on. It is one of JupyterLab's.
LONGEST_INSTALLED = 162
LONGEST_ON_WINDOWS = 259
MOVE = "Move this folder somewhere shorter, such as C:\\survteach, and run the same command there."


class Cause(Enum):
    """How pip shows each. The first that fits is taken, since the last follows from the others."""

    FULL_DISK = r"No space left on device|quota exceeded|\[Errno 28\]|\[WinError 112\]"
    LONG_PATH = r"Windows Long Path support|\[WinError 206\]"
    PASSWORD = r"^User for |40[17] Client Error|407 Proxy"
    CERTIFICATE = r"CERTIFICATE_VERIFY_FAILED|suitable TLS CA certificate"
    NO_CONNECTION = (
        r"Could not fetch URL (?!file:)(?!.*404 Client Error)|Max retries exceeded|HTTP error \d|"
        r"^\S*(ReadTimeout|Protocol)Error|incomplete-download"
    )
    NO_WHEEL = r"ResolutionImpossible|No matching distribution|requires a different Python"


def cause_of(output: str) -> Cause | None:
    """What stopped pip, going by what it wrote."""
    return next((each for each in Cause if re.search(each.value, output, re.MULTILINE)), None)


def explanation(cause: Cause | None, output: str, log: Path) -> str:
    """The lines that show the trouble, where the rest are, and the remedy."""
    chatter = r"\s*($|Collecting|Downloading|Using cached|Requirement already|To fix|\d\. |[━^~]+)"
    lines = [line for line in output.splitlines() if not re.match(chatter, line)]
    if cause and cause is not Cause.NO_WHEEL:  # For that, the lines before name the package.
        lines = [line for line in lines if re.search(cause.value, line)][-1:] or lines
    shown = [f"    {textwrap.shorten(line, 400)}" for line in lines[-6:]]
    return "\n".join(
        ["", "The install did not finish:", *shown, f"The whole log is {log}", "", remedy(cause)]
    )


def remedy(cause: Cause | None) -> str:
    """What is wrong, in plain words, and what to do."""
    again = "run the same command again."
    return {
        Cause.FULL_DISK: "The disk is full. Make 2 GB free, both here and in your home folder, "
        f"and {again}",
        Cause.LONG_PATH: f"A file's path was too long for Windows. {MOVE}",
        Cause.PASSWORD: "The package index or proxy wants a name and password. Put them in its "
        f"address in pip's settings, and {again}",
        Cause.CERTIFICATE: "The package index's certificate is not trusted. Ask whoever runs your "
        f'network for pip\'s "cert" setting, or use another network, and {again}',
        Cause.NO_CONNECTION: "The packages could not be fetched. Check your internet connection, "
        f"and any index or proxy in pip's settings, and {again}",
        Cause.NO_WHEEL: f"A package is not available ready-made for {this_computer()}.\n"
        "Install a 64-bit Python from 3.11 to 3.15, delete the folder .venv, and run start.py with "
        "that Python.\nIf you have one already, and pip is set to use an index or folder of your "
        "own, the package is missing from there.",
        None: f"Put right what those lines speak of, and {again}",
    }[cause]


def this_computer() -> str:
    """'Python 3.11 on Windows (AMD64)'."""
    system = platform.system().replace("Darwin", "macOS")
    bits = "" if sys.maxsize > 2**32 else "32-bit "
    version = ".".join(platform.python_version_tuple()[:2])
    return f"{bits}Python {version} on {system} ({platform.machine()})"


def check_path_length(folder: PurePath) -> None:
    """Stop now if Windows would refuse a file at the end of the install."""
    if sys.platform == "win32":
        import winreg

        settings = r"SYSTEM\CurrentControlSet\Control\FileSystem"
        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, settings) as key:
                unlimited, _ = winreg.QueryValueEx(key, "LongPathsEnabled")
        except OSError:
            unlimited = False
        length, room = len(str(folder)), LONGEST_ON_WINDOWS - LONGEST_INSTALLED
        if length > room and not unlimited:
            sys.exit(
                f"The path of this folder has {length} characters, and Windows leaves room for "
                f"only {room}:\n    {folder}\n{MOVE}"
            )
