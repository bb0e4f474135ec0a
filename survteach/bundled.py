"""Where the notebooks, the data sets and the other content are, and which version each is."""

import hashlib
import json
import re
import sys
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

CONTENT = Path(__file__).resolve().parent / "content"
IN_A_BROWSER = sys.platform == "emscripten"  # on a site made by ``survteach site``


def folder(name: str) -> Path:
    """The ``notebooks`` or ``datasets`` folder: inside an installed package, or in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_bundled" / name
    return installed if installed.is_dir() else package.parent / name


def linked_sources(notebooks: Iterable[Path]) -> dict[str, Path]:
    """The files of the methods that some chapters link to, by the addresses in those links."""
    texts = (notebook.read_text(encoding="utf-8", errors="replace") for notebook in notebooks)
    names = sorted(
        {name for text in texts for name in re.findall(r"\(source/([\w/]+\.py)\)", text)}
    )
    return {f"source/{name}": CONTENT.parent / "methods" / name for name in names}


def fingerprint(file: Path) -> str:
    """Something that typing in a file changes, and running or saving it does not."""
    try:
        content = file.read_bytes().replace(b"\r\n", b"\n")
    except OSError:
        return "unreadable"
    with suppress(ValueError, LookupError, TypeError):  # unless it is not a notebook
        cells = [(x["cell_type"], "".join(x["source"])) for x in json.loads(content)["cells"]]
        # Running the last cell adds an empty one.
        content = json.dumps([cell for cell in cells if cell[1]]).encode()
    return digest(content)


def digest(content: bytes) -> str:
    """A few letters that change with the content."""
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def content(name: str) -> dict[str, Any]:
    """What is in one of the TOML files of ``content``, or in all those of one of its folders."""
    files = sorted((CONTENT / name).glob("*.toml")) or [CONTENT / f"{name}.toml"]
    # They are read as one text, so that a key in two of them is an error.
    return tomllib.loads("\n".join(file.read_text(encoding="utf-8") for file in files))
