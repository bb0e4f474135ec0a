"""Where the notebooks and the data sets are."""

from pathlib import Path


def folder(name: str) -> Path:
    """The ``notebooks`` or ``datasets`` folder: inside an installed package, or in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_bundled" / name
    return installed if installed.is_dir() else package.parent / name
