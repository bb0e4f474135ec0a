"""Keep the part of Pyodide's lock file that the site needs, after a change of version or packages.

python tools/record_pyodide.py PATH/pyodide-lock.json
"""

import json
import sys
from pathlib import Path

from survteach.book.live import packages, pyodide

FIELDS = ("version", "file_name", "sha256", "depends", "imports")


def main(whole: Path) -> None:
    """Write a line for each package."""
    lock = json.loads(whole.read_bytes())
    shelf = packages.Shelf(pyodide.Pyodide(lock), Path(sys.prefix, "share/jupyter/labextensions"))
    shelf.take([*packages.AT_START, *packages.FIRST, *packages.SOON, *packages.SELDOM])
    lines = [
        f'"{name}": {json.dumps({field: lock["packages"][name][field] for field in FIELDS})}'
        for name, package in sorted(shelf.found.items())
        if not package.files
    ]
    listed = ",\n".join(lines)
    text = f'{{"info": {json.dumps(lock["info"])}, "packages": {{\n{listed}\n}}}}\n'
    Path(pyodide.__file__).with_name(pyodide.LOCK).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
