"""The site's Python: the files of Pyodide and of each package, and the lock that lists them.

Every name holds a fingerprint of its content, so no browser mixes two versions of the site.
"""

import json
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from survteach.book.live import bytecode, packages, wheels
from survteach.book.live import pyodide as pyodides
from survteach.book.live.pyodide import STANDARD_LIBRARY, Pyodide
from survteach.book.live.wheels import Files
from survteach.bundled import digest

FOLDER = "python"


@dataclass(frozen=True)
class Python:
    """The files; the kernel's settings; and the addresses of what is needed at once, and later."""

    files: Files
    settings: dict[str, Any]
    first: list[str]
    later: list[str]


def python(pyodide: Pyodide, kernel: Path, scratch: Path, tell: Callable[[str], None]) -> Python:
    """Gather it all. `kernel` is the folder of the wheels that come with JupyterLite's kernel."""
    shelf = packages.Shelf(pyodide, kernel)
    at_start = shelf.take(packages.AT_START)
    lacking = [name for name in packages.OPTIONAL if not pyodide.has(name)]
    for name in lacking:
        tell(f"This copy of Pyodide lacks {name}, so {packages.OPTIONAL[name]}.")
    later = shelf.take(name for name in packages.WHEN_IMPORTED if name not in lacking)
    archives = {name: each.files for name, each in shelf.found.items() if each.files}

    files: Files = {}
    runtime, names = pyodides.PUBLIC, list(pyodides.RUNTIME)
    if pyodide.folder:
        parts = {name: (pyodide.folder / name).read_bytes() for name in pyodides.RUNTIME}
        archives[STANDARD_LIBRARY] = wheels.unzipped(parts[STANDARD_LIBRARY])
        archives = _compiled_if_possible(archives, pyodide.folder, scratch, tell)
        parts[STANDARD_LIBRARY] = wheels.zipped(archives.pop(STANDARD_LIBRARY))
        # Many servers, nginx among them, do not know that .mjs is JavaScript.
        parts["pyodide.mjs"] = parts["pyodide.mjs"].replace(b"asm.mjs", b"asm.js")
        parts = {name.replace(".mjs", ".js"): content for name, content in parts.items()}
        names = list(parts)
        runtime = f"./{FOLDER}/pyodide-{digest(b''.join(parts.values()))}/"
        files |= {runtime[2:] + name: content for name, content in parts.items()}

    entries, addresses = {}, {}
    for name, package in shelf.found.items():
        if name in archives:
            content = wheels.zipped(archives[name])
            # The fingerprint stands as the wheel's build number.
            file = f"{name.replace('-', '_')}-{package.version}-0{digest(content)}-py3-none-any.whl"
            checksum, addresses[name] = sha256(content).hexdigest(), f"{FOLDER}/{file}"
            files[addresses[name]] = content
        else:
            listed = pyodide.lock["packages"][name]
            checksum, file = listed["sha256"], pyodides.PUBLIC + listed["file_name"]
            addresses[name] = file
        entries[name] = _entry(package, file, checksum, is_later=name in later)

    lock = json.dumps({"info": pyodide.lock["info"], "packages": entries}, indent=1).encode()
    files[lock_file := f"{FOLDER}/lock-{digest(lock)}.json"] = lock
    settings = {
        "pyodideUrl": runtime + names[0],
        "disablePyPIFallback": True,
        "loadPyodideOptions": {"lockFileURL": lock_file, "packages": at_start},
    }
    first = [*(runtime + name for name in names), *map(addresses.__getitem__, at_start)]
    return Python(files, settings, first, [addresses[name] for name in later])


def _compiled_if_possible(
    archives: dict[str, Files], pyodide: Path, scratch: Path, tell: Callable[[str], None]
) -> dict[str, Files]:
    slower = "The site will work, but each chapter will take longer to start."
    if not (node := shutil.which("node")):
        tell(f"Node.js is not installed, so nothing can be compiled beforehand. {slower}")
        return archives
    tell("Compiling the packages, so that students wait less. This takes a minute or two.")
    try:
        return bytecode.compiled(archives, node, pyodide, scratch)
    except ChildProcessError as error:
        tell(f"Node.js could not run Pyodide ({error}), and may be too old. {slower}")
        return archives


def _entry(
    package: packages.Package, file: str, checksum: str, *, is_later: bool
) -> dict[str, Any]:
    return {
        "name": package.name,
        "version": package.version,
        "file_name": file,
        "sha256": checksum,
        "install_dir": "site",
        "package_type": "package",
        "depends": [],
        # Pyodide sees only the imports in a cell. in_browser/on_demand.py sees them all.
        "imports": [],
        "on_demand": package.imports if is_later else [],
    }
