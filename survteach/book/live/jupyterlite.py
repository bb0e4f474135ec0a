"""JupyterLite, set up with the chapters, our Python, and a bar across the top of each page."""

import json
import subprocess
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

from survteach.book.live import pyodide as pyodides
from survteach.book.live.python import Python, python
from survteach.book.live.wheels import Files, files_under
from survteach.bundled import fingerprint, linked_sources

FOLDER = "live"
# Each chapter has a browser tab to itself. JupyterLab would reopen every chapter that had been
# left open, and start a Python for each.
_PAGES = ("notebooks", "tree", "edit")
_KERNEL = "@jupyterlite/pyodide-kernel-extension"
_EXTENSIONS = (_KERNEL, "@jupyter-widgets/jupyterlab-manager")
_CONFIG = {
    "appName": "survteach",
    "appUrl": "./tree",
    "faviconUrl": "./tree/favicon.ico",
    "exposeAppInBrowser": True,  # for the bar
    "disabledExtensions": [
        "@jupyter-notebook/lab-extension:interface-switcher",
        "@jupyterlite/apputils-extension:kernel-status",  # a spinner, which slows a slow computer
    ],
}


def address_of(notebook: Path) -> str:
    """Where a chapter is worked, from the top of the site."""
    return f"{FOLDER}/notebooks/index.html?path={quote(notebook.name)}"


def live_files(notebooks: list[Path], pyodide: Path | None, tell: Callable[[str], None]) -> Files:
    """The content of each file, by its path from the top of the site."""
    if not (find_spec("jupyterlite_core") and find_spec("jupyterlite_pyodide_kernel")):
        raise ValueError(
            "This needs JupyterLite. In survteach's folder, type: "
            f'"{sys.executable}" -m pip install --constraint constraints.txt ".[site]"'
        )
    with TemporaryDirectory(prefix="survteach-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        source = pyodides.copy_at(pyodide, scratch / "pyodide") if pyodide else pyodides.public()
        built = _build(notebooks, scratch / "lite")
        kernel = built / "extensions" / _KERNEL / "static" / "pypi"
        ours = python(source, kernel, scratch / "compiling", tell)
        files = dict(files_under(built)) | ours.files
    files |= files_under(Path(__file__).with_name("static"))
    files["jupyter-lite.json"] = _configured(files["jupyter-lite.json"], ours)
    files["bar.json"] = json.dumps(_for_the_bar(notebooks, ours), indent=1).encode()
    bar = (
        b'<link rel="stylesheet" href="../bar.css"><script type="module" src="../bar.js"></script>'
    )
    page = files["notebooks/index.html"]
    files["notebooks/index.html"] = page.replace(b"</head>", bar + b"</head>")
    return {f"{FOLDER}/{path}": content for path, content in files.items()}


def _build(notebooks: list[Path], folder: Path) -> Path:
    contents = {each.name: _stamped(each) for each in notebooks}
    contents |= {name: file.read_bytes() for name, file in linked_sources(notebooks).items()}
    for name, content in contents.items():
        (folder / "files" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "files" / name).write_bytes(content)
    command = [sys.executable, "-X", "utf8", "-m", "jupyterlite_core", "build", "--no-sourcemaps"]
    command += ["--no-unused-shared-packages", *(f"--apps={page}" for page in _PAGES)]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode:
        raise ValueError(f"JupyterLite could not be built. It said:\n{done.stderr[-2000:]}")
    return folder / "_output"


def _stamped(notebook: Path) -> bytes:
    """Once a chapter is saved, the browser's copy hides the site's. This tells the bar its age."""
    content = json.loads(notebook.read_bytes())
    content["metadata"]["survteach_version"] = fingerprint(notebook)
    return json.dumps(content, indent=1).encode()


def _configured(as_built: bytes, ours: Python) -> bytes:
    whole = json.loads(as_built)
    config = whole["jupyter-config-data"]
    config |= _CONFIG
    # JupyterLite takes every extension that is installed here, and some call other sites.
    installed = config["federated_extensions"]
    config["federated_extensions"] = [each for each in installed if each["name"] in _EXTENSIONS]
    config["litePluginSettings"][f"{_KERNEL}:kernel"] |= ours.settings
    return json.dumps(whole, indent=1).encode()


def _for_the_bar(notebooks: list[Path], ours: Python) -> dict[str, Any]:
    versions = {each.name: fingerprint(each) for each in notebooks}
    return {"versions": versions, "first": ours.first, "soon": ours.soon}
