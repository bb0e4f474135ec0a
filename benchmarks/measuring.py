"""Measuring our work and a peer's side by side, and a row of the table that results."""

import gc
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

Work = Callable[[], object]


@dataclass(frozen=True)
class Row:
    """One comparison. The target is met if ours is at most `limit` times the peer's."""

    work: str
    ours: float
    peer: str
    theirs: float
    limit: float
    unit: str = "ms"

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


def peak_mb(work: Work) -> float:
    """The most memory held at once, beyond what was held at the start. NumPy's arrays count."""
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
