"""The site's Python: the files of Pyodide and of each package, and the lock that lists them.

Every name holds a digest of its content, so no browser mixes two versions of the site.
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
Tell = Callable[[str], None]


@dataclass(frozen=True)
class Python:
    """The files; the kernel's settings; and the addresses to download at once, and soon after."""

    files: Files
    settings: dict[str, Any]
    first: list[str]
    soon: list[str]


def python(pyodide: Pyodide, kernel: Path, scratch: Path, tell: Tell) -> Python:
    """Gather it all. `kernel` is the folder of the wheels that come with JupyterLite's kernel."""
    shelf = packages.Shelf(pyodide, kernel)
    at_start, first, soon = map(shelf.take, (packages.AT_START, packages.FIRST, packages.SOON))
    for name in packages.SELDOM:
        if name in packages.OPTIONAL and not pyodide.has(name):
            tell(f"This copy of Pyodide lacks {name}, so {packages.OPTIONAL[name]}.")
        else:
            shelf.take([name])
    found = shelf.found | packages.in_parts(shelf.found["scipy"])
    archives = {name: each.files for name, each in found.items() if each.files}

    if pyodide.folder:
        library = (pyodide.folder / STANDARD_LIBRARY).read_bytes()
        archives[STANDARD_LIBRARY] = wheels.unzipped(library)
        archives = _compiled_if_possible(archives, pyodide.folder, scratch, tell)
        files = _runtime(pyodide.folder, archives.pop(STANDARD_LIBRARY))
        runtime = [f"./{path}" for path in files]
    else:
        files, runtime = {}, [pyodides.PUBLIC + name for name in pyodides.RUNTIME]

    entries, addresses = {}, {}
    for name, package in found.items():
        if name in archives:
            content = wheels.zipped(archives[name])
            build = f"0{digest(content)}"  # A wheel's build number must start with a digit.
            file = f"{name.replace('-', '_')}-{package.version}-{build}-py3-none-any.whl"
            checksum, addresses[name] = sha256(content).hexdigest(), f"{FOLDER}/{file}"
            files[addresses[name]] = content
        else:
            listed = pyodide.lock["packages"][name]
            checksum, file = listed["sha256"], pyodides.PUBLIC + listed["file_name"]
            addresses[name] = file
        entries[name] = _entry(package, file, checksum, is_on_demand=name not in at_start)

    lock = json.dumps({"info": pyodide.lock["info"], "packages": entries}, indent=1).encode()
    files[lock_file := f"{FOLDER}/lock-{digest(lock)}.json"] = lock
    settings = {
        "pyodideUrl": runtime[0],
        "disablePyPIFallback": True,
        "loadPyodideOptions": {"lockFileURL": lock_file, "packages": at_start},
    }
    return Python(
        files,
        settings,
        first=runtime + [addresses[name] for name in at_start + first],
        soon=[addresses[name] for name in soon if name not in packages.SELDOM],
    )


def _runtime(pyodide: Path, standard_library: Files) -> Files:
    parts = {name: (pyodide / name).read_bytes() for name in pyodides.RUNTIME}
    parts[STANDARD_LIBRARY] = wheels.zipped(standard_library)
    # Many servers, nginx among them, do not know that .mjs is JavaScript.
    parts["pyodide.mjs"] = parts["pyodide.mjs"].replace(b"asm.mjs", b"asm.js")
    folder = f"{FOLDER}/pyodide-{digest(b''.join(parts.values()))}"
    return {f"{folder}/{name.replace('.mjs', '.js')}": content for name, content in parts.items()}


def _compiled_if_possible(
    archives: dict[str, Files], pyodide: Path, scratch: Path, tell: Tell
) -> dict[str, Files]:
    slower = "The site will work, but each chapter will take longer to start."
    if not (node := shutil.which("node")):
        tell(f"Node.js is not installed, so nothing can be compiled beforehand. {slower}")
        return archives
    tell("Compiling the packages, so that students wait less. This takes a minute or two.")
    used = {name: files for name, files in archives.items() if name not in packages.UNUSED}
    try:
        return archives | bytecode.compiled(used, node, pyodide, scratch)
    except ChildProcessError as error:
        tell(f"Node.js could not run Pyodide ({error}), and may be too old. {slower}")
        return archives


def _entry(
    package: packages.Package, file: str, checksum: str, *, is_on_demand: bool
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
        "on_demand": package.imports if is_on_demand else [],
    }
