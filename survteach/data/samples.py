"""Making a sample from text, a table or arrays."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from survteach.data.base import About, Flags, Floats
from survteach.data.columns import ColumnOrValues, Source, as_series, is_blank
from survteach.data.counting import without_noise
from survteach.data.marks import remove_marks, split_times
from survteach.data.subjects import Sample
from survteach.errors import DataError, listed, unknown


def sample(
    data: str | Mapping[Any, Any] | pd.DataFrame | Iterable[Any] | None = None,
    *,
    time: ColumnOrValues | None = None,
    event: ColumnOrValues | None = None,
    event_value: Any = None,
    group: ColumnOrValues | None = None,
    entry: ColumnOrValues | None = None,
    subject: ColumnOrValues | None = None,
    unit: str | None = None,
    event_name: str = "event",
) -> Sample:
    """Make a sample of subjects.

    Parameters
    ----------
    data : str, list, dict or DataFrame, optional
        Times as books print them, with ``+`` or ``*`` after a censored one; a dict from the name
        of each group to such times; or a table with a row for each subject.
    time, event, group, entry, subject : str or list, optional
        Each is the name of a column of `data`, or a value for each subject. `event` is 1 or true
        for the event and 0 or false for censoring; without it, every unmarked time is an event.
        `entry` is when a subject came under observation, on the same clock as `time`. `subject`
        names the subjects in explanations; by default they are numbered from 1.
    event_value : optional
        The value of `event`, or a list of values, that means the event. All others are censored.
    unit : str, optional
        The unit of time, such as ``"weeks"``, for headings and axes.
    event_name : str, optional
        What one event is called, such as ``"relapse"``.

    Returns
    -------
    Sample
        It keeps the table's other columns as covariates.

    Raises
    ------
    DataError
        If a value is missing or impossible, or the coding of `event` is not clear.

    Examples
    --------
    >>> sv.sample("6, 6*, 7, 9+").event
    array([ True, False,  True, False])
    >>> sv.sample(time=[3, 5], event=["dead", "alive"], event_value="dead").event
    array([ True, False])
    """
    about = About(unit, event_name)
    if isinstance(data, Mapping) and time is not None:
        data = _table_of_columns(data)
    if isinstance(data, pd.DataFrame):
        source = Source(data)
        if time is None:
            columns = listed(map(repr, data.columns))
            raise DataError(f"Say which column holds the times, with time=. There are {columns}.")
    else:
        source = Source(_table_of_times(data, time), has_index=False)
        time = "time"
        if isinstance(data, Mapping):
            if group is not None:
                raise DataError("The dict already names the groups. Leave out group=.")
            group = "group"

    bare_times, marked = remove_marks(source.column(time, "time"))
    exits, entries = _exits_and_entries(source, source.numbers(bare_times, "A time"), entry)
    if event is not None:
        events = _events(source, source.column(event, "event"), event_value)
        problem = "A time is marked as censored, but event= says that it was an event"
        source.refuse(marked & events, source.column(time, "time"), problem, "Correct one of them.")
    elif event_value is not None:
        raise DataError("event_value= needs event=, the column in which to look for that value.")
    else:
        events = ~marked
        if isinstance(data, pd.DataFrame) and not marked.any():
            about = about.assuming("No event column was named, so every time is taken as an event.")

    # A column already called by its role would only appear in .frame a second time.
    roles = {"time": time, "event": event, "entry": entry, "group": group}
    repeated = [role for role, given in roles.items() if isinstance(given, str) and given == role]
    covariates = source.frame.drop(columns=repeated).reset_index(drop=True)
    names = np.arange(1, len(exits) + 1) if subject is None else source.column(subject, "subject")
    return Sample(
        source.grouping(group), about, exits, events, entries, np.array(names), covariates
    )


def _table_of_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    series = {name: as_series(values, str(name)) for name, values in columns.items()}
    if len({len(column) for column in series.values()}) > 1:
        lengths = listed(f"{name!r} has {len(column)}" for name, column in series.items())
        raise DataError(f"The columns differ in length: {lengths}. Give one value per subject.")
    return pd.DataFrame({name: column.reset_index(drop=True) for name, column in series.items()})


def _table_of_times(data: Any, time: Any) -> pd.DataFrame:
    if (data is None) == (time is None):
        raise DataError('Give the times once: as in sv.sample("6 7+ 9"), or with time=[6, 7, 9].')
    if not isinstance(data, Mapping):
        return _times(time if data is None else data).to_frame("time")
    groups: dict[Hashable, pd.Series[Any]] = {name: _times(times) for name, times in data.items()}
    for name, times in groups.items():
        if times.empty:
            raise DataError(f"Group {name!r} has no times. Give it some, or leave it out.")
    return pd.DataFrame(
        {
            "time": [time for times in groups.values() for time in times],
            "group": pd.Categorical(
                [g for g, times in groups.items() for _ in times], list(groups)
            ),
        }
    )


def _times(times: Any) -> "pd.Series[Any]":
    return as_series(split_times(times) if isinstance(times, str) else times, "time")


def _exits_and_entries(
    source: Source, exits: Floats, entry: ColumnOrValues | None
) -> tuple[Floats, Floats | None]:
    if entry is None:
        return without_noise(exits), None
    entries = source.numbers(source.column(entry, "entry"), "An entry time")
    exits, entries = np.split(without_noise(np.concatenate([exits, entries])), 2)
    source.refuse(
        entries >= exits,
        entries,
        "An entry time must come before the subject's own time",
        "Measure both from the same time zero, or remove a subject who was never at risk.",
    )
    return exits, entries


def _events(source: Source, status: "pd.Series[Any]", event_value: Any) -> Flags:
    source.refuse(is_blank(status), status, "A status is missing", "Fill it in, or remove the row.")
    if event_value is not None:
        wanted = list(event_value) if pd.api.types.is_list_like(event_value) else [event_value]
        seen = status.drop_duplicates().tolist()
        for value in wanted:
            if value not in seen:
                raise DataError(f"event_value=: {unknown('status', value, seen)}")
        return np.array([value in wanted for value in status.tolist()])
    plain = status.astype(object) if status.dtype.kind == "O" else status
    codes = pd.to_numeric(plain, errors="coerce").to_numpy(float, na_value=np.nan)
    source.refuse(
        (codes != 0) & (codes != 1),
        status,
        "A status must be 1 for the event or 0 for censoring",
        "Say which value means the event, with event_value=.",
    )
    return np.asarray(codes == 1)
