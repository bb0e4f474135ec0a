"""Cutting follow-up into (start, stop] rows: at fixed times, or at each subject's own."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from survteach.arrays import Floats, Positions
from survteach.data.counting import without_noise
from survteach.data.records import Records
from survteach.errors import DataError, listed, setting
from survteach.printing import exact
from survteach.reading.alignment import are_alike
from survteach.reading.cells import as_text
from survteach.reading.columns import ColumnOrValues, Source, as_series
from survteach.reading.dates import holds_dates

if TYPE_CHECKING:
    from survteach.data.subjects import Sample

Data = TypeVar("Data", bound="Sample")


def read_breaks(breaks: Iterable[float]) -> Floats:
    """Times that rise, without any infinite one."""
    edges = as_series([breaks] if isinstance(breaks, Real) else breaks, "breaks")
    source = Source(edges.to_frame(), has_index=False)
    cuts = source.numbers(edges[edges != np.inf], "A break")
    source.refuse(np.diff(cuts, prepend=-1) <= 0, cuts, "Breaks must rise", "Put them in order.")
    return cuts


def into_bands(data: Data, breaks: Iterable[float]) -> Data:
    """What `Sample.split` gives."""
    rows, pieces, bands = split_at(_to_cut(data), read_breaks(breaks))
    name = "band"
    while name in pieces.covariates.columns:
        name = f"new_{name}"
    return _cut(data, rows, pieces, name, bands, note=f"{name!r} is each row's band of time.")


def at_own_times(data: Data, column: ColumnOrValues, name: str) -> Data:
    """What `Sample.switch_at` gives."""
    source = data._source()
    if not isinstance(name, str) or name in {*source.frame.columns, "entry", "group", "cause"}:
        raise DataError(f"The new covariate cannot be called {name!r}. Choose an unused name.")
    given = source.column(column, "switch_at")
    if holds_dates(given):
        raise DataError(
            f"{setting('switch_at')} needs times on the same clock as the follow-up, and not "
            "dates. Make a column of that date less the date of entry."
        )
    times = source.numbers(given, "A time of switching", blanks=True) - data._about.origin
    rows, pieces, has_switched = _switch_at(_to_cut(data), times)
    when = repr(given.name) if isinstance(column, str) else "time of switching"
    said = [f"{name!r} is 0 up to and at each subject's {when}, and 1 after it."]
    people = pieces.people
    is_missed = np.isfinite(times[rows]) & (np.bincount(people, has_switched)[people] == 0)
    if is_missed.any():
        who = listed(map(as_text, pd.unique(pieces.names[is_missed])), most=5)
        said.append(f"It stays 0 for those who are not followed beyond that time ({who}).")
    data = replace(data, _about=data._about.assuming(" ".join(said)))
    return _cut(data, rows, pieces, name, has_switched)


def _to_cut(data: "Sample") -> Records:
    time = data._records.time
    if not time.all():
        problem = "A row covers start < t ≤ stop, so follow-up cannot be cut if it ends at 0"
        data._source().refuse(time == 0, time, problem, "Give it a small time, such as 0.5.")
    return data._records


def _cut(
    data: Data, rows: Positions, pieces: Records, name: str, values: Any, note: str = ""
) -> Data:
    """With pieces in place of rows, a new covariate, and no column that is no longer true."""
    entry, about = data._records.entry, data._about
    stale = [
        each
        for each, column in data._records.covariates.items()
        if each in about.outcomes
        or (entry is not None and entry.any() and are_alike(column, pd.Series(entry)))
    ]
    kept = pieces.covariates.drop(columns=stale).assign(**{name: values})
    gone = f"The rows' own times and events take the place of {listed(map(repr, stale))}."
    about = replace(about, notes=(*about.notes, *filter(None, [note, gone * bool(stale)])))
    return type(data)(data._grouping_of(rows), about, replace(pieces, covariates=kept))


def split_at(records: Records, breaks: Floats) -> tuple[Positions, Records, Any]:
    """A piece for each band that a row passes through: its old row, itself, and its band."""
    entry, time, breaks = _on_one_scale(records, breaks[breaks > 0])
    edges = np.concatenate([[0], breaks, [np.inf]])
    first = np.searchsorted(edges, entry, side="right") - 1
    last = np.searchsorted(edges, time, side="left") - 1
    rows, place = _repeated(last - first + 1)
    band = first[rows] + place
    starts, stops = np.maximum(entry[rows], edges[band]), np.minimum(time[rows], edges[band + 1])
    names = pd.Index([f"{exact(start)}–{exact(end)}" for start, end in pairwise(edges)])
    bands = pd.Categorical.from_codes(band, names, ordered=True).remove_unused_categories()
    return rows, _pieces(records, rows, starts, stops), bands


def _switch_at(records: Records, switch: Floats) -> tuple[Positions, Records, Positions]:
    """A piece before each row's own time and a piece after; and 1 for those after. NaN is never."""
    entry, time, switch = _on_one_scale(records, switch)
    is_cut = (entry < switch) & (switch < time)
    rows, place = _repeated(1 + is_cut)
    starts = np.where(place == 1, switch[rows], entry[rows])
    stops = np.where(is_cut[rows] & (place == 0), switch[rows], time[rows])
    return rows, _pieces(records, rows, starts, stops), (switch[rows] <= starts).astype(np.intp)


def _on_one_scale(records: Records, cuts: Floats) -> list[Floats]:
    """Entries, exits and cuts. Noise between them would leave a sliver of a row."""
    rows = len(records.time)
    entry = np.zeros(rows) if records.entry is None else records.entry
    return np.split(without_noise(np.concatenate([entry, records.time, cuts])), [rows, 2 * rows])


def _repeated(pieces: Positions) -> tuple[Positions, Positions]:
    """Each piece's row, and its place within that row."""
    rows = np.repeat(np.arange(len(pieces)), pieces)
    return rows, np.arange(len(rows)) - (np.cumsum(pieces) - pieces)[rows]


def _pieces(records: Records, rows: Positions, starts: Floats, stops: Floats) -> Records:
    """Only a row's last piece ends as the row did."""
    pieces = replace(records, person=records.people).take(rows)
    is_last = np.append(rows[1:] != rows[:-1], True)
    return replace(pieces, entry=starts, time=stops).keeping_events(is_last)
