"""Newton's method, for climbing to the top of a log-likelihood."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from survteach.arrays import Floats
from survteach.errors import DataError
from survteach.worksheet.formulas import Result
from survteach.worksheet.working import Grid

_MOST_STEPS = 100
_MOST_HALVINGS = 40
_STEPS_SHOWN = 8
_LONGEST_FIRST_STEP = 10.0
_LOST = 1e-13  # a share of the bend at the start


@dataclass(frozen=True)
class Point:
    """The log-likelihood at some parameters, its slope there, and how sharply it bends."""

    parameters: Floats
    loglik: float
    score: Floats
    information: Floats

    @property
    def step(self) -> Floats:
        """The way to the top, if the log-likelihood were a parabola: U / I."""
        return np.asarray(np.linalg.solve(self.information, self.score), dtype=float)

    @property
    def chi2(self) -> float:
        """The score statistic, U² / I: twice the height that the step promises to gain."""
        return float(self.score @ self.step)


@dataclass(frozen=True)
class Climb:
    """The points visited. If the top is at infinity, `endless` is the direction in which."""

    points: list[Point]
    endless: Floats | None = None


def climb(
    evaluate: Callable[[Floats], Point], start: Point, length: Callable[[Floats], float]
) -> Climb:
    """Take Newton's steps until there is no more height to gain.

    `length` says how much a change of parameters changes the model, on the scale of a logarithm.
    """
    points = [start]
    with suppress(np.linalg.LinAlgError):
        for _ in range(_MOST_STEPS):
            here = points[-1]
            is_level = abs(here.chi2) < _noise(here, length)
            if is_level and length(here.step) < 1e-9:
                return _creep(points, evaluate, length) or _arrived(points)
            points.append(_step_up(evaluate, here, length))
            # Near a summit, the steps shrink fast. If they stay long though the ground is level,
            # the log-likelihood is creeping towards a limit that it never reaches.
            if is_level and length(points[-1].step) > max(length(here.step) / 2, 1e-3):
                return _creep(points, evaluate, length) or Climb(points, endless=points[-1].step)
            if is_level:
                return _creep(points, evaluate, length) or _arrived(points)
    if creep := _creep(points, evaluate, length):
        return creep
    raise DataError(
        f"Newton's method did not converge: after {len(points) - 1} steps the log-likelihood, "
        f"{points[-1].loglik:.6g}, had not reached a peak. There may be too few events for this "
        "model, or a group with none. Try a simpler one."
    )


def _creep(
    points: list[Point], evaluate: Callable[[Floats], Point], length: Callable[[Floats], float]
) -> Climb | None:
    """Far along a creep, the bend is lost in rounding, and any later steps mean nothing."""
    for count, (before, here) in enumerate(pairwise(points), start=1):
        stride = here.parameters - before.parameters
        bend, at_first = (stride @ each.information @ stride for each in (here, points[0]))
        if bend < _LOST * at_first and length(stride) > 1:
            far = _far_along(stride, points[-1], evaluate, length)
            if far is None:  # One far-out value has flattened the bend, but there is a summit.
                return None
            top = replace(far, score=np.zeros_like(far.score), information=before.information)
            return Climb([*points[:count], top], endless=stride)
    return None


def _far_along(
    way: Floats, here: Point, evaluate: Callable[[Floats], Point], length: Callable[[Floats], float]
) -> Point | None:
    """Go twice as far again and again, until no height is gained; unless that leads downhill."""
    for doublings in range(_MOST_HALVINGS):
        with np.errstate(all="ignore"):
            there = evaluate(here.parameters + way * length(here.parameters) / length(way))
        if doublings == 0 and there.loglik < here.loglik - 1e-5:
            return None
        if not there.loglik > here.loglik + 1e-9:
            break
        here = there
    return here


def _arrived(points: list[Point]) -> Climb:
    """End at the very top. The step left is too short to change the height or the bend."""
    *before, near = points
    top = replace(near, parameters=near.parameters + near.step, score=np.zeros_like(near.score))
    return Climb([*before, top])


def _noise(here: Point, length: Callable[[Floats], float]) -> float:
    """A change in the log-likelihood too small to tell from floating-point error."""
    return 1e-12 * max(100, abs(here.loglik), length(here.parameters))


def _step_up(
    evaluate: Callable[[Floats], Point], here: Point, length: Callable[[Floats], float]
) -> Point:
    # A huge leap could land where the slope is too small to measure, so strides lengthen by stages.
    longest = _LONGEST_FIRST_STEP + length(here.parameters)
    step = here.step * (longest / max(length(here.step), longest))
    for _ in range(_MOST_HALVINGS):
        with np.errstate(all="ignore"):  # An overshoot gives NaN, and is halved like any other.
            there = evaluate(here.parameters + step)
        if there.loglik >= here.loglik - _noise(here, length):
            return there
        step = step / 2
    raise np.linalg.LinAlgError


def newton_grid(visited: Sequence[Point], symbols: Sequence[str]) -> tuple[Grid, dict[str, float]]:
    """Newton's steps as a small table, and the numbers that go in it."""
    # The last steps change only digits that are not printed.
    count = next((i + 1 for i, p in enumerate(visited) if visited[-1].loglik - p.loglik < 1e-10), 1)
    numbers = list(range(count))
    numbers = numbers if count <= _STEPS_SHOWN else [*numbers[: _STEPS_SHOWN - 1], count - 1]
    is_alone = len(symbols) == 1
    given: dict[str, float] = {}
    rows: list[tuple[str, Sequence[Result | None]]] = []
    for i in numbers:
        point, at = visited[i], f"after {i} of Newton's steps"
        cells = [
            Result(f"iteration{i}.beta{j or ''}", x, f"{x} {at}") for j, x in enumerate(symbols)
        ]
        cells.append(Result(f"iteration{i}.loglik", "ℓ", f"log-likelihood {at}"))
        values = [*point.parameters[: len(symbols)], point.loglik]
        if is_alone:
            score = Result(f"iteration{i}.score", "U", f"score {at}")
            information = Result(f"iteration{i}.information", "I", f"information {at}")
            step = Result(f"iteration{i}.step", "step", f"next step {at}", score / information)
            cells += [score, information, step]
            values += [_without_dust(point), point.information[0, 0]]
        given |= {cell.name: value for cell, value in zip(cells, values, strict=False)}
        rows.append((str(i), cells))
    heads = ["Step", *symbols, "ℓ", *(["U", "I", "U/I"] if is_alone else [])]
    return Grid("iterations", "Newton's steps", heads, rows), given


def _without_dust(point: Point) -> float:
    """The score, made 0 if it is too small to move the estimate in any printed digit."""
    return 0.0 if abs(point.step[0]) < 1e-5 * abs(point.parameters[0]) else float(point.score[0])


_NEGLIGIBLE = 1e-10


def independent(matrix: Floats, sizes: Floats) -> list[int]:
    """The rows with variance left over, once those kept before them are allowed for.

    What is left counts as nothing if it is a negligible part of that row's entry in `sizes`.
    """
    left = np.array(matrix, dtype=float)
    kept = []
    for row, size in enumerate(sizes):
        if left[row, row] > _NEGLIGIBLE * size:
            kept.append(row)
            left -= np.outer(left[row], left[row]) / left[row, row]
    return kept
