"""Measure every speed target, and print the table that is in docs/performance.md.

Run it as ``python benchmarks/run.py``, or name some parts, as in ``python benchmarks/run.py
sliders importing``. It fails if any target is missed.
"""

import argparse
import os
import platform
import subprocess
import sys
from collections import defaultdict
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from measuring import Row

HERE = Path(__file__).resolve().parent
COMPARED = ["estimates", "causes", "later", "sliders", "importing"]  # Each has rows().
SCRIPTS = ["homework", "marking"]  # Each prints its own times, and fails if they are too long.
LIBRARIES = ["numpy", "pandas", "matplotlib", "statsmodels", "lifelines"]


def line(row: Row, work: str) -> str:
    """One row of the table, in Markdown."""
    ours, theirs = (f"{x:,.{int(x < 100)}f} {row.unit}" for x in (row.ours, row.theirs))
    limit = f"{row.limit:g}" + ": **missed**" * (not row.is_met)
    return f"| {work} | {ours} | {row.peer} | {theirs} | {row.ratio:.2f} | {limit} |"


def compare(parts: list[str], *, in_full: bool) -> bool:
    """Print the table, and say whether every target was met. No miss is left out of it."""
    versions = ", ".join(f"{name} {version(name)}" for name in LIBRARIES if find_spec(name))
    print(f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores.")
    print(f"Python {platform.python_version()}, {versions}.")
    if not find_spec("lifelines"):
        print("lifelines is not installed, so nothing is measured beside it.")
    print("\n| Work | survteach | Beside | Which takes | Ratio | At most |")
    print("|---|--:|---|--:|--:|--:|", flush=True)
    families: dict[str, list[Row]] = defaultdict(list)
    for row in (row for part in parts for row in import_module(part).rows()):
        families[row.family].append(row)
        if not row.family:
            print(line(row, row.work), flush=True)
    for family in filter(None, families):
        worst, *others = sorted(families[family], key=lambda row: -row.ratio)
        print(line(worst, f"{family}, worst of {len(others) + 1}: {worst.work}"))
        for row in (row for row in others if in_full or not row.is_met):
            print(line(row, f"{family}: {row.work}"))
    return all(row.is_met for rows in families.values() for row in rows)


def main() -> int:
    """Run the parts that were asked for."""
    known = [*COMPARED, *SCRIPTS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(known)}; by default, all")
    parser.add_argument("--all", action="store_true", help="print every row, not only the worst")
    arguments = parser.parse_args()
    parts = arguments.parts or known
    if strangers := [part for part in parts if part not in known]:
        parser.error(f"There is no part called {strangers[0]}. Choose from {', '.join(known)}.")

    for library in ("OMP", "OPENBLAS", "MKL"):  # This must be said before NumPy is imported.
        os.environ[f"{library}_NUM_THREADS"] = "1"
    compared = [part for part in COMPARED if part in parts]
    passed = [compare(compared, in_full=arguments.all)] if compared else []
    for script in (part for part in SCRIPTS if part in parts):
        print(flush=True)
        passed.append(subprocess.run([sys.executable, HERE / f"{script}.py"]).returncode == 0)
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
