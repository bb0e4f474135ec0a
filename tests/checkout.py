"""The project's own files, for the tests that examine them."""

from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))

every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def read_notebook(path):
    return nbformat.read(path, as_version=4)


def cells(path, kind):
    """A notebook's "code" or "markdown" cells."""
    return [cell for cell in read_notebook(path).cells if cell.cell_type == kind]
