"""Measuring our work and a peer's side by side, and a row of the table that results."""

import gc
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import Any

Work = Callable[[], object]

KINDS = {"whole days": True, "no ties": False}


@dataclass(frozen=True)
class Row:
    """One comparison. The target is met if ours is at most `limit` times the peer's."""

    work: str
    ours: float
    peer: str
    theirs: float
    limit: float
    unit: str = "ms"
    family: str = ""  # Of the rows that share one, the table has only the worst.

    @property
    def ratio(self) -> float:
        """Ours over the peer's."""
        return self.ours / self.theirs

    @property
    def is_met(self) -> bool:
        """Whether the target holds."""
        return self.ratio <= self.limit


def cpu_ms(work: Work) -> float:
    """Processor time, which other programs disturb less than they do the time on the clock."""
    start = time.process_time()
    work()
    return 1000 * (time.process_time() - start)


def in_turn(*works: Work, rounds: int, measure: Callable[[Work], float] = cpu_ms) -> list[float]:
    """The median cost of each piece of work. They take turns, so that all meet the same load."""
    gc.collect()
    costs = [[measure(work) for work in works] for _ in range(rounds)]
    return [median(each) for each in zip(*costs, strict=True)]


def race(
    title: str,
    ours: Work,
    peer: str,
    theirs: Work,
    limit: float,
    *,
    rounds: int = 3,
    family: str = "",
    **tolerance: float,
) -> Row:
    """Our time beside the peer's, once the two have given the same answer."""
    from numpy.testing import assert_allclose  # NumPy must wait until run.py has set its threads.

    # This also loads whatever either library leaves until its first use.
    assert_allclose(ours(), theirs(), err_msg=title, **tolerance)
    our_time, their_time = in_turn(ours, theirs, rounds=rounds)
    return Row(title, our_time, peer, their_time, limit, family=family)


def growth(title: str, work: Callable[[Any], object], few: Any, many: Any, rows: int) -> Row:
    """The same work on so many rows, and on ten times as many."""
    short, long = in_turn(partial(work, few), partial(work, many), rounds=5)
    return Row(f"{title}, {10 * rows:,}", long, f"{rows:,}", short, 15, family="Ten times the rows")


def peak_mb(work: Work) -> float:
    """The most memory held at once, beyond what was held at the start. NumPy's arrays count."""
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
