"""Where Pyodide, the browser's Python, comes from: its public distribution, or a local copy."""

import json
import shutil
import tarfile
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

VERSION = "314.0.3"  # the one that is tested
PYTHON = "3.14"  # the only one that JupyterLite's kernel takes
PUBLIC = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
LOCK = "pyodide-lock.json"
STANDARD_LIBRARY = "python_stdlib.zip"
RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", STANDARD_LIBRARY)
REMEDY = f"Download pyodide-{VERSION}.tar.bz2 from Pyodide's releases, and give that to --pyodide."


@dataclass(frozen=True)
class Pyodide:
    """A distribution's lock file, which lists its packages; and its folder, if it is a copy."""

    lock: dict[str, Any]
    folder: Path | None = None

    def has(self, name: str) -> bool:
        """Whether it has this package. A copy may list more than it holds."""
        entry = self.lock["packages"].get(name)
        return bool(entry) and (not self.folder or (self.folder / entry["file_name"]).is_file())

    def wheel(self, name: str) -> bytes | None:
        """A package's file; or None, if browsers will fetch it from the public distribution."""
        if not self.folder:
            return None
        entry = self.lock["packages"][name]
        file: Path = self.folder / entry["file_name"]
        content = file.read_bytes()
        if sha256(content).hexdigest() != entry["sha256"]:
            raise ValueError(
                f"{file} is not the file that {LOCK} lists, and may be damaged. {REMEDY}"
            )
        return content


def public() -> Pyodide:
    """The public distribution. We keep the part of its lock that we need, so nothing is fetched."""
    return Pyodide(json.loads(Path(__file__).with_name(LOCK).read_bytes()))


def copy_at(path: Path, scratch: Path) -> Pyodide:
    """The copy in a folder or an archive. An archive is unpacked into `scratch`."""
    if not path.exists():
        raise ValueError(f"There is no {path}. {REMEDY}")
    folder = path if path.is_dir() else _unpacked(path, scratch)
    locks = [*folder.glob(LOCK), *folder.glob(f"*/{LOCK}")]
    if not locks:
        raise ValueError(f"{path} is not a copy of Pyodide: it has no {LOCK}. {REMEDY}")
    try:
        lock = json.loads(locks[0].read_bytes())
        python, _ = lock["info"]["python"], lock["packages"]
    except (ValueError, LookupError, TypeError):
        raise ValueError(f"The {LOCK} in {path} cannot be read. {REMEDY}") from None
    if not python.startswith(f"{PYTHON}."):
        raise ValueError(f"The Pyodide in {path} is Python {python}, not {PYTHON}. {REMEDY}")
    for name in RUNTIME:
        if not locks[0].with_name(name).is_file():
            raise ValueError(f"The Pyodide in {path} has no {name}. {REMEDY}")
    return Pyodide(lock, locks[0].parent)


def _unpacked(archive: Path, folder: Path) -> Path:
    try:
        if tarfile.is_tarfile(archive):
            shutil.unpack_archive(archive, folder, "tar", filter="data")
        else:
            shutil.unpack_archive(archive, folder, "zip")
    except (shutil.ReadError, tarfile.TarError, EOFError):
        raise ValueError(f"{archive} is not a whole archive of Pyodide. {REMEDY}") from None
    return folder
