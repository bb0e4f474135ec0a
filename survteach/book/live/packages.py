"""The packages that the browser needs: each is Pyodide's build, or else the one installed here."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from survteach import __version__
from survteach.book.live import wheels
from survteach.book.live.pyodide import PYTHON, REMEDY, Pyodide

# JupyterLite's kernel would install any of these that it did not find loaded, which is slower.
_KERNEL = ("micropip", "piplite", "ipykernel", "comm", "pyodide-kernel", "jedi", "ipython")
AT_START = (*_KERNEL, "survteach", "pytz")
# The rest are loaded when they are first imported. All but the last kind are downloaded beforehand.
FIRST = ("pandas",)
SOON = ("ipywidgets", "matplotlib", "scipy")
SELDOM = ("formulaic", "xlsxwriter", "beautifulsoup4", "python-calamine", "fonttools")
# These are there for a student who asks, but are not worth the time that compiling takes.
UNUSED = {
    "fonttools",
    *(f"scipy-{x}" for x in ("integrate", "interpolate", "io", "signal", "stats")),
}
OPTIONAL = {"python-calamine": "students cannot upload Excel workbooks"}
_COMPILED = {"contourpy", "kiwisolver", "matplotlib", "numpy", "pandas", "pillow", "scipy"}
_NOT_IN_PYTHON = {"jupyterlab-widgets", "widgetsnbextension"}  # They are part of the page.
_BROWSER = {
    "sys_platform": "emscripten",
    "platform_system": "Emscripten",
    "os_name": "posix",
    "python_version": PYTHON,
    "python_full_version": f"{PYTHON}.0",
    "extra": "",
}


@dataclass(frozen=True)
class Package:
    """It has no `files` if it is to come from Pyodide's public distribution."""

    name: str
    version: str
    needs: list[str]
    imports: list[str]
    files: wheels.Files | None


class Shelf:
    """Finds packages. `kernel` is the folder of the wheels that come with JupyterLite's kernel."""

    def __init__(self, pyodide: Pyodide, kernel: Path) -> None:
        self._pyodide, self._kernel = pyodide, kernel
        self.found: dict[str, Package] = {}

    def take(self, names: Iterable[str]) -> list[str]:
        """Find these and all that they need, and name the ones that had not been found before."""
        new = []
        for name in map(canonicalize_name, names):
            if name not in self.found and name not in _NOT_IN_PYTHON:
                self.found[name] = self._find(name)
                new += [name, *self.take(self.found[name].needs)]
        return new

    def _find(self, name: str) -> Package:
        if name == "survteach":
            return _package(name, __version__, [], wheels.our_files())
        if name == "jedi":  # It is slow to load, and IPython can complete names without it.
            return _package(name, "0", [], wheels.described(name, "0"))
        for file in self._kernel.rglob(f"{name.replace('-', '_')}-*.whl"):
            return _package(name, file.name.split("-")[1], [], wheels.unzipped(file.read_bytes()))
        if self._pyodide.has(name):
            entry, wheel = self._pyodide.lock["packages"][name], self._pyodide.wheel(name)
            files = wheels.unzipped(wheel) if wheel else None
            return Package(name, entry["version"], entry["depends"], entry["imports"], files)
        installed = next(iter(metadata.distributions(name=name)), None)
        if name in _COMPILED or not installed:
            raise ValueError(f"This copy of Pyodide lacks {name}. {REMEDY}")
        requirements = map(Requirement, installed.requires or [])
        needs = [x.name for x in requirements if not x.marker or x.marker.evaluate(_BROWSER)]
        return _package(name, installed.version, needs, wheels.installed_files(installed))


def in_parts(scipy: Package) -> dict[str, Package]:
    """SciPy as several packages. It is the largest, and most chapters need only its core."""
    parts: dict[str, wheels.Files] = {}
    for path, content in (scipy.files or {}).items():
        found = re.match(r"scipy/(?!linalg|special)([a-z]+)/", path)
        parts.setdefault(f"scipy-{found[1]}" if found else "scipy", {})[path] = content
    return {
        name: replace(scipy, name=name, imports=[name.replace("-", ".")], files=files)
        for name, files in parts.items()
    }


def _package(name: str, version: str, needs: list[str], files: wheels.Files) -> Package:
    tops = {path.split("/")[0].removesuffix(".py") for path in files if path.endswith(".py")}
    return Package(name, version, needs, sorted(filter(str.isidentifier, tops)), files)
