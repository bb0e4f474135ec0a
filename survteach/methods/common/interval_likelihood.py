"""The likelihood of interval-censored times with no assumed distribution, and its maximum."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survteach.arrays import Flags, Floats, Positions, paired

MOST_ROUNDS = 500
_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Cover:
    """Turnbull's intervals, and which of them each record covers: `first` up to before `stop`."""

    start: Floats
    end: Floats
    first: Positions
    stop: Positions
    count: Floats

    @classmethod
    def of(cls, lower: Floats, upper: Floats, count: Floats | None) -> "Cover":
        """An interval runs from a lower limit to an upper one, with no other limit between."""
        times, ranks = np.unique(np.append(lower, upper), return_inverse=True)
        # Even numbers stand for the times themselves, and odd ones for the moment after each.
        opens, closes = 2 * ranks[: len(lower)] + (lower < upper), 2 * ranks[len(lower) :]
        lows, highs = np.unique(opens), np.unique(closes)
        latest = lows[np.searchsorted(lows, highs, "right") - 1]
        starts, nearest = np.unique(latest, return_index=True)
        ends = highs[nearest]
        first, stop = np.searchsorted(ends, opens), np.searchsorted(ends, closes, "right")
        weights = np.ones(len(lower)) if count is None else count
        return cls(times[starts // 2], times[ends // 2], first, stop, weights)

    @property
    def size(self) -> int:
        """How many intervals there are."""
        return len(self.start)

    @cached_property
    def subjects(self) -> float:
        """How many subjects there are."""
        return float(self.count.sum())

    def covering(self, row: int) -> Flags:
        """Which records cover this interval."""
        return np.logical_and(self.first <= row, row < self.stop)

    def chances(self, mass: Floats) -> Floats:
        """Each record's chance p: the total mass of the intervals that it covers."""
        below: Floats = np.append(0, np.cumsum(mass))
        return np.asarray(below[self.stop] - below[self.first])

    def added_up(self, values: Floats) -> Floats:
        """For each interval, the sum of these over the subjects who cover it."""
        rows, each = self.size + 1, self.count * values
        change = np.bincount(self.first, each, rows) - np.bincount(self.stop, each, rows)
        return np.cumsum(change[:-1])

    def shared(self, mass: Floats) -> Floats:
        """The events in each interval, if each subject's is shared in proportion to the masses."""
        return mass * self.added_up(1 / self.chances(mass))

    def gradient(self, mass: Floats) -> Floats:
        """Σ(1/p) / n. At the maximum it is 1 where there is mass, and at most 1 elsewhere."""
        return self.added_up(1 / self.chances(mass)) / self.subjects

    def loglik(self, mass: Floats) -> float:
        """Σ ln p."""
        return float(self.count @ np.log(self.chances(mass)))

    def merged(self, keep: Flags | None = None) -> "Cover":
        """With only some intervals, and one record for all who cover the same ones."""
        keep = np.ones(self.size, dtype=bool) if keep is None else keep
        place, rows = np.append(0, np.cumsum(keep)), self.size + 1
        ends = paired(place[self.first], place[self.stop], rows)
        kinds, which = np.unique(ends, return_inverse=True)
        count = np.bincount(which, self.count).astype(float)
        first, stop = (each.astype(np.intp) for each in np.divmod(kinds, rows))
        return Cover(self.start[keep], self.end[keep], first, stop, count)


def maximum(cover: Cover) -> tuple[Floats, bool]:
    """The likeliest masses, and whether they meet Kuhn and Tucker's conditions for a maximum.

    Self-consistency steps alone may need millions of rounds, and a mass that is 0 stays 0 whether
    or not it should. So each is followed by two quicker steps.
    """
    cover = cover.merged()
    mass = np.full(cover.size, 1 / cover.size)
    for _ in range(MOST_ROUNDS):
        mass = cover.shared(mass) / cover.subjects
        mass = np.where(mass * cover.subjects < 1e-7, 0, mass)  # It is only on its way to 0.
        mass /= mass.sum()
        if is_maximum(cover, mass):
            return mass, True
        mass = _uphill(cover, mass, _convex_minorant_step(cover, mass))
        mass = _uphill(cover, mass, _newton_step(cover, mass))
    return mass, False


def is_maximum(cover: Cover, mass: Floats) -> bool:
    """Whether no interval would be better with more mass, or with less."""
    excess = cover.gradient(mass) - 1
    tolerance = _TOLERANCE + 1e-14 / cover.chances(mass).min()  # A tiny p has fewer good digits.
    return bool(excess.max() < tolerance and excess[mass > 0].min() > -tolerance)


def _slopes(cover: Cover, mass: Floats) -> tuple[Floats, Floats, Floats]:
    """With the running totals of the masses as unknowns: U, the diagonal of I, and each 1/p²."""
    weight, rows = cover.count / cover.chances(mass) ** 2, cover.size + 1
    diagonal = np.bincount(cover.first, weight, rows) + np.bincount(cover.stop, weight, rows)
    return -np.diff(cover.gradient(mass)) * cover.subjects, diagonal[1:-1].astype(float), weight


def _convex_minorant_step(cover: Cover, mass: Floats) -> Floats:
    """Groeneboom and Wellner's step, which finds the intervals that should have mass."""
    from scipy.optimize import isotonic_regression  # here, because it is slow to load

    score, diagonal, _ = _slopes(cover, mass)
    totals = isotonic_regression(np.cumsum(mass)[:-1] + score / diagonal, weights=diagonal).x
    return np.diff(totals.clip(0, 1), prepend=0, append=1)


def _newton_step(cover: Cover, mass: Floats) -> Floats:
    """Newton's step among the intervals that have mass. The matrix I is never written out."""
    from scipy.linalg import solve_banded
    from scipy.sparse.linalg import LinearOperator, cg

    has_mass = mass > 0
    own = cover.merged(has_mass)
    if own.size == 1:
        return mass
    score, diagonal, weight = _slopes(own, mass[has_mass])
    # I is near to its three middle diagonals, which guide the solver.
    beside = -np.bincount(own.first, weight * (own.stop == own.first + 1), own.size)
    bands = np.array([beside[:-1], diagonal * (1 + 1e-14), beside[1:]])

    def information_times(change: Floats) -> Floats:
        moved = own.chances(np.diff(change, prepend=0, append=0))
        return -np.diff(own.added_up(moved * weight / own.count))

    shape = (len(score), len(score))
    information = LinearOperator(shape, information_times, dtype=float)
    guide = LinearOperator(shape, lambda x: solve_banded((1, 1), bands, x), dtype=float)
    change, _ = cg(information, score, rtol=1e-4, maxiter=50, M=guide)
    target = mass.copy()
    target[has_mass] += np.diff(change, prepend=0, append=0)
    return target


def _uphill(cover: Cover, mass: Floats, target: Floats) -> Floats:
    """The target; or the point half of the way there, and so on, if that is the first to gain."""
    chances = cover.chances(mass)
    for halvings in range(20):
        trial: Floats = (mass + (target - mass) / 2**halvings).clip(0)
        trial /= trial.sum()
        # The gain is found from the change, since two log-likelihoods would cancel to noise.
        change = cover.chances(trial - mass) / chances
        drift = cover.subjects * (trial - mass).sum()
        if change.min() > -0.99 and cover.count @ np.log1p(change) > drift:
            return trial
    return mass
