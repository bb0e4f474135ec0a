"""How long a check of a 30-row sheet takes, and how well simulated students are marked.

Run it as ``python benchmarks/marking.py``.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from measuring import in_turn

import survteach as sv

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
import simulated_students as students

LIMIT = 300  # milliseconds
DATA_SETS = range(1000, 4000)  # The tests use the first thousand.


def timings() -> dict[str, float]:
    """Milliseconds to check every cell of a sheet with 30 event times, ties and censoring."""
    time = np.concatenate([np.arange(1, 31), [3, 9, 9, 17], [2, 5, 9, 12, 20, 26, 40, 41]])
    event, first = np.arange(len(time)) < 34, np.arange(len(time)) % 2 == 0
    sheets = {
        "Kaplan–Meier": (
            sv.kaplan_meier(sv.sample(time=time, event=event)),
            partial(students.kaplan_meier, time=time, event=event, ci="log-log"),
        ),
        "Log-rank": (
            sv.logrank(sv.sample(time=time, event=event, group=np.where(first, "A", "B"))),
            partial(students.logrank, time=time, event=event, first=first),
        ),
    }
    checks = {}
    for title, (sheet, work) in sheets.items():
        right, slipped, unnamed = (
            students.hand_in(students.Student(4, True, slip), work, None, as_text=False)
            for slip in ("", "censored_left_early", "censored_left_early")
        )
        unnamed[list(unnamed)[5]][3] += 0.0731
        kinds = {"right": right, "one slip": slipped, "a slip and a stray number": unnamed}
        checks |= {f"{title}, {kind}": partial(sheet.check, x) for kind, x in kinds.items()}
    return dict(zip(checks, in_turn(*checks.values(), rounds=7), strict=True))


def main() -> int:
    """Print the figures, and fail if a target is missed."""
    times = timings()
    print(f"Checking a sheet of 30 rows, with a limit of {LIMIT} ms")
    for name, milliseconds in times.items():
        print(f"{name}: {milliseconds:.0f} ms", flush=True)
    tally = students.examine(DATA_SETS)
    print(f"\nRight working accused: {len(tally.accused)} of {len(DATA_SETS):,}")
    print(f"Wrong working passed: {len(tally.passed)} of {tally.counts.total():,}")
    print(f"Passed because it is right under another convention: {len(tally.lucky)}")
    print(f"The slip named first: {tally.named_first:.1%}")
    is_sound = not tally.accused and not tally.passed and tally.named_first >= 0.95
    return int(max(times.values()) > LIMIT or not is_sound)


if __name__ == "__main__":
    sys.exit(main())
