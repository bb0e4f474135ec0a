"""The workbook's exercises. The questions are in the notebooks; the answers are kept here.

Each chapter has a module with a dict, ``EXERCISES``, from an exercise's number to the function that
makes it. Students' copies of the notebooks ask for exercises by number and give answers by name,
so neither may change.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from survteach.errors import DataError, unknown
from survteach.practice.exercise import Exercise


def exercise(number: str) -> Exercise:
    """Fetch one of the workbook's exercises, to have answers marked.

    Parameters
    ----------
    number : str
        The chapter and the exercise within it, such as ``"3.1"``.

    Returns
    -------
    Exercise
        It has ``check``, ``hint`` and ``solution``.

    Examples
    --------
    >>> sv.exercise("3.1").check(at_risk=[10, 9, 8]).ok
    True
    """
    if str(number) not in makers():
        raise DataError(unknown("exercise", str(number), makers()))
    return makers()[str(number)]()


@cache
def makers() -> dict[str, Callable[[], Exercise]]:
    """Every exercise's number, with the function that makes it."""
    chapters = (import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))
    return {number: make for chapter in chapters for number, make in chapter.EXERCISES.items()}
