"""Compiling the packages when the site is made. Otherwise each browser must, for every chapter.

Only Pyodide's own Python can do it, and outside a browser that runs on Node.js.
"""

import subprocess
from pathlib import Path

from survteach.book.live.wheels import Files

_OURS = "survteach"  # We keep its source, for students to read.
_FOR_OTHER_TOOLS = (".pyi", ".pxd", ".pyx", ".h", ".c", ".a")


def compiled(
    archives: dict[str, Files], node: str, pyodide: Path, scratch: Path
) -> dict[str, Files]:
    """The same archives, with their Python compiled."""
    for name, files in archives.items():
        for path in (x for x in files if x.endswith(".py") and ".data/" not in x):
            (scratch / name / path).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name / path).write_bytes(files[path])
    script = Path(__file__).with_suffix(".mjs")
    command = [node, str(script), str(pyodide.resolve()), str(scratch.resolve())]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        said = [line for line in done.stderr.splitlines() if "Error" in line[:80]] or ["no reason"]
        raise ChildProcessError(said[0][:200])
    tag = done.stdout.split()[-1]
    return {name: _swapped(files, scratch / name, tag) for name, files in archives.items()}


def _swapped(files: Files, folder: Path, tag: str) -> Files:
    swapped = {path: files[path] for path in files if not path.endswith(_FOR_OTHER_TOOLS)}
    for file in folder.rglob("*.pyc"):
        path = file.relative_to(folder)
        if folder.name == _OURS:
            path = path.parent / "__pycache__" / f"{path.stem}.{tag}.pyc"
        else:
            del swapped[path.with_suffix(".py").as_posix()]
        swapped[path.as_posix()] = file.read_bytes()
    return swapped
