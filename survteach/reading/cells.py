"""What one cell holds, once the accidents of typing and copying are set aside."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from survteach.arrays import Flags
from survteach.printing import exact

_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\xad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_NO_VALUE = {"", "n/a", "n.a", "nan", "nat", "<na>", "null", "missing", "?", "#n/a", "#nv"}
_SPREADSHEET_ERROR = re.compile(r"#[a-z/0]+[!?]|#{3,}|err:\d+")
# These mean "missing" among numbers, but can be labels: North America, or a negative test.
_NO_VALUE_OR_LABEL = {"na", "-", "--", "–", "—", "−"}


def trimmed(text: str) -> str:
    """The text without stray spaces or invisible characters."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def folded(text: str) -> str:
    """What is left of a label when letter case, width and a final full stop are ignored."""
    return unicodedata.normalize("NFKC", trimmed(text)).casefold().rstrip(". ")


def name_key(name: object) -> str:
    """The same for 'Last Contact' as for 'last_contact'."""
    return re.sub(r"[\s_]+|(?<=[^\W\d])[.-](?=[^\W\d])", "", folded(as_text(name)))


def is_missing(cell: object, *, could_be_label: bool = False) -> bool:
    """Whether a cell is empty, or holds one of the usual signs for a missing value."""
    if not isinstance(cell, str):
        return cell is None
    text = folded(cell)
    if text in _NO_VALUE_OR_LABEL:
        return not could_be_label
    return text in _NO_VALUE or _SPREADSHEET_ERROR.fullmatch(text) is not None


def as_text(cell: object) -> str:
    """A cell as a spreadsheet would show it."""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else str(cell).removesuffix(" 00:00:00")


def quoted(cell: Any) -> str:
    """A cell as a message shows it."""
    if isinstance(cell, str):
        return repr(str(cell) if len(cell) <= 60 else f"{cell[:57]}...")
    if pd.isna(cell) is True:
        return "nothing"
    return exact(cell).replace("−", "-") if isinstance(cell, float) else as_text(cell)


def distinct(values: "pd.Series[Any]") -> tuple[NDArray[np.intp], list[Any]]:
    """Each row's place in a list of the different cells, so that each is looked at only once.

    The list ends with ``None``, which is where the place of an empty row, −1, points.
    """
    try:
        places, cells = pd.factorize(values)
    except TypeError:  # a cell holds a list, or some other thing that cannot be looked up
        places, cells = pd.factorize(values.map(str))
    return places, [*cells.tolist(), None]


def rows_with(chosen: Flags, places: NDArray[np.intp]) -> Flags:
    """From a flag for each of the `distinct` cells, to one for each row."""
    if np.count_nonzero(chosen) > 3:
        return chosen.take(places)
    rows = np.zeros(len(places), dtype=bool)
    for place in np.flatnonzero(chosen).tolist():  # A few comparisons are quicker than looking up.
        rows |= places == (place if place + 1 < len(chosen) else -1)
    return rows
