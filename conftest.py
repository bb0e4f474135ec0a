"""What the tests, the docstring examples and the notebooks all need."""

import os
from importlib import import_module

import pytest

# The tests already use every core. This must be said before NumPy is imported.
for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")


def pytest_collection_finish(session):
    """Build Matplotlib's font cache now, or its notice would turn up in a notebook's output."""
    if any(item.path.suffix == ".ipynb" for item in session.items):
        import_module("matplotlib.font_manager")


@pytest.fixture(scope="session", autouse=True)
def _names_for_examples(doctest_namespace):
    doctest_namespace.update(sv=import_module("survteach"), pd=import_module("pandas"))


@pytest.fixture(autouse=True)
def _folder_for_examples(request):
    """A docstring's example may write files."""
    if isinstance(request.node, pytest.DoctestItem) and request.path.suffix == ".py":
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
