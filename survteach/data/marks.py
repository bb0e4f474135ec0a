"""Times written as books print them, with + or * after a censored one."""

import re
from typing import Any

import numpy as np
import pandas as pd

from survteach.data.base import Flags
from survteach.errors import DataError
from survteach.printing import exact

_MARKS = "+*"
_COMMA_IN_A_NUMBER = re.compile(r"(\d+,\d+|\d{1,3}(,\d{3})+(\.\d+)?)[+*]*")


def split_times(text: str) -> list[str]:
    """Cut ``"6, 6*, 7+"`` into its times."""
    text = re.sub(r"(?<=\d)[ \t]+(?=[+*]+(?:[\s,;]|$))", "", text)  # "7 +" is "7+"
    pieces = [piece.strip(",") for piece in re.split(r"[\s;]+", text)]
    pieces = [piece for piece in pieces if piece]
    with_commas = [piece for piece in pieces if "," in piece]
    if len(pieces) > 1 and with_commas and all(map(_COMMA_IN_A_NUMBER.fullmatch, with_commas)):
        raise DataError(
            f"{with_commas[0]!r} could be one time or two. Use a point for decimals, leave out "
            "thousands separators, and put a space between one time and the next."
        )
    return [time for piece in pieces for time in piece.split(",") if time]


def remove_marks(times: "pd.Series[Any]") -> "tuple[pd.Series[Any], Flags]":
    """The times without their marks, and which of them had one."""
    if times.dtype.kind != "O":
        return times, np.zeros(len(times), dtype=bool)
    bare, marked = zip(*map(_remove_mark, times), strict=True)
    return pd.Series(bare, dtype=object), np.array(marked)


def _remove_mark(time: object) -> tuple[object, bool]:
    if not isinstance(time, str):
        return time, False
    bare = time.strip().rstrip(_MARKS)
    return (bare.strip(), bare != time.strip()) if bare else (time, False)


def with_mark(time: float, event: bool) -> str:
    """'6' for an event at 6, and '6+' for a censoring."""
    return exact(time) + ("" if event else "+")
