"""From the content of any kind of file to every sheet's cells."""

from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from survteach.data.reading import workbooks
from survteach.data.reading.decoding import decode
from survteach.data.reading.delimited import split
from survteach.data.reading.grid import Grid
from survteach.data.reading.origins import Origin, fetch
from survteach.data.reading.packages import package_frame


def read_grids(origin: Origin, name: str = "", *, encoding: str | None = None) -> list[Grid]:
    """The cells of every sheet, with text trimmed and nothing skipped.

    Examples
    --------
    >>> read_grids(b"time;p\\n6;0,50", "answers.csv")[0].rows
    [['time', 'p'], ['6', '0,50']]
    """  # noqa: D301
    found = unpack(*fetch(origin, name), encoding, ())
    if isinstance(found, pd.DataFrame):
        cells = found.astype(object).where(found.notna(), "")
        return [Grid([list(found.columns), *cells.to_numpy().tolist()])]
    return found


def unpack(
    content: bytes | str, name: str, encoding: str | None, names: Collection[str]
) -> list[Grid] | pd.DataFrame:
    """What the content holds. Its first bytes say what kind it is, as extensions can be wrong."""
    if isinstance(content, str):
        return [split(content, names)]
    if content.startswith((workbooks.ZIP, workbooks.OLD_EXCEL)):
        return workbooks.sheets(content)
    if (frame := package_frame(content, name)) is not None:
        return frame
    text, notes = decode(content, encoding, names)
    return [replace(split(text, names), notes=tuple(notes))]
