"""Run the notebooks and store their outputs: all of them, or those named.

Outputs are stored without widget state or timings, so that a widget shows its still picture until
the cell is run, and running a notebook again changes nothing.
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from survteach.cli.lab import own_kernel

NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"
LIVE_WIDGET = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def execute(path: Path) -> None:
    """Run one notebook from the top, and save it."""
    notebook = nbformat.read(path, as_version=4)
    with own_kernel():
        NotebookClient(
            notebook, kernel_name="python3", record_timing=False, store_widget_state=False
        ).execute()
    notebook.metadata = METADATA
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(LIVE_WIDGET, None)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        nbformat.write(notebook, file)


if __name__ == "__main__":
    for each in [Path(name) for name in sys.argv[1:]] or sorted(NOTEBOOKS.glob("*.ipynb")):
        print(f"Running {each.name}", flush=True)
        execute(each)
