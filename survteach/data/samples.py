"""Making a sample from text, a table or arrays."""

import os
import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from survteach.arrays import Array, Flags, Floats
from survteach.data.base import About
from survteach.data.causes import any_cause, read_causes
from survteach.data.cautions import mention_unused, people_by_name
from survteach.data.censoring_marks import remove_marks, split_times
from survteach.data.counting import without_noise
from survteach.data.covariates import covariates
from survteach.data.durations import FollowUp, from_dates, from_durations, holds_durations
from survteach.data.layouts import Given, stacked
from survteach.data.plain_arrays import plain_sample
from survteach.data.records import Records
from survteach.data.statuses import read_events
from survteach.data.subjects import Sample
from survteach.data.suggestions import has_statuses, which_columns
from survteach.errors import DataError, setting
from survteach.reading.cells import distinct, name_key
from survteach.reading.columns import ColumnOrValues, Source, as_series, source_of
from survteach.reading.dates import holds_dates
from survteach.reading.files import is_pasted
from survteach.reading.grid import Table
from survteach.reading.numerals import either_way
from survteach.reading.size_limits import MOST_SUBJECTS, check_size

_FILE_NAME = re.compile(r".*\.(csv|tsv|txt|xlsx?|xlsm|ods|dta|sav)", re.IGNORECASE)
_OUTCOMES = ("time", "exit", "event", "censored", "cause")


def sample(
    data: str | Mapping[Any, Any] | pd.DataFrame | Table | Iterable[Any] | None = None,
    *,
    time: ColumnOrValues | None = None,
    event: ColumnOrValues | None = None,
    event_value: Any = None,
    censored: ColumnOrValues | None = None,
    group: ColumnOrValues | None = None,
    entry: ColumnOrValues | None = None,
    exit: ColumnOrValues | None = None,
    closing_date: Any = None,
    subject: ColumnOrValues | None = None,
    unit: str | None = None,
    event_name: str = "event",
    dayfirst: bool | None = None,
    decimal: str | None = None,
    drop_bad_rows: bool = False,
    count: ColumnOrValues | None = None,
    events: ColumnOrValues | None = None,
    surviving: ColumnOrValues | None = None,
    na_is_label: bool = False,
    cause: ColumnOrValues | None = None,
    censored_value: Any = None,
) -> Sample:
    """Make a sample of subjects.

    Parameters
    ----------
    data : str, list, dict or DataFrame, optional
        Times as books print them, with ``+`` or ``*`` after a censored one; a dict from the name
        of each group to such times; or a table with a row for each subject, which may be text
        pasted from a spreadsheet.
    time, event, group, entry, subject : str or list, optional
        Each is the name of a column of `data`, or a value for each subject. `event` is 1, true,
        yes or dead for the event, and 0, false, no or alive for censoring; without it, every
        unmarked time is an event. `entry` is when a subject came under observation, on the same
        clock as `time`. `subject` names the subjects in explanations; by default they are
        numbered from 1. With `entry`, the rows that share a `subject` are stretches of one person's
        follow-up. Several columns for `group` make a group of each combination. If each
        group has a column of its own, name them all: as `event` for a table laid out as Prism's,
        or as `time` for a column of times for each.
    event_value : optional
        The value of `event`, or a list of values, that means the event. All others are censored.
    censored : str or list, optional
        In place of `event`, a column that is 1, true or yes for censoring.
    exit : str or list, optional
        In place of `time`, the date on which follow-up ended. `entry` is then the date on which it
        began, and is each subject's time zero.
    closing_date : str or date, optional
        When the study closed. Anyone with a later `exit`, or with none, is censored then.
    unit : str, optional
        The unit of time, such as ``"weeks"``, for headings and axes. Dates and durations are
        converted to it.
    event_name : str, optional
        What one event is called, such as ``"relapse"``.
    dayfirst : bool, optional
        Whether 03/04/1990 is in April. Needed only if no date shows the order.
    decimal : {".", ","}, optional
        The decimal mark. Needed only if nothing shows what 1,234 means.
    drop_bad_rows : bool, optional
        Leave out rows with a missing or impossible value. Every sheet then says how many.
    count : str or list, optional
        How many subjects each row stands for. Every result is that of the rows written out.
    events : str or list, optional
        In place of `event`, the number of events at each time; `censored` is then a number too.
    surviving : str or list, optional
        In place of those, the number still alive at each time. Every fall is taken as events.
    na_is_label : bool, optional
        Keep ``NA`` in a file's column of labels as a label. By default it is missing, as in R.
    cause : str or list, optional
        In place of `event`, which of several competing causes ended each subject's follow-up. The
        event is then any of them, until `Sample.for_cause` chooses one.
    censored_value : optional
        The value of `cause`, or a list of values, that means censoring; ``""`` for an empty cell.
        By default it is 0, or a word such as censored or alive.

    Returns
    -------
    Sample
        It keeps the table's other columns as covariates.

    Raises
    ------
    DataError
        If a value is missing or impossible, or could be read in two ways.

    Examples
    --------
    >>> sv.sample("6, 6*, 7, 9+").event
    array([ True, False,  True, False])
    >>> sv.sample(time=[3, 5], event=["relapsed", "well"], event_value="relapsed").event
    array([ True, False])
    >>> len(sv.sample(time=[2, 5], events=[3, 1], censored=[0, 2]))
    6
    >>> sv.sample(entry=["1 May 2020"], exit=["15 May 2020"], unit="weeks").time
    array([2.])
    """
    _check_keywords(time, event, event_value, censored, entry, exit)
    if censored_value is not None and cause is None:
        raise DataError(
            f"{setting('censored_value')} needs {setting('cause')}, the column in which to look "
            "for that value."
        )
    columns = {"time": time, "entry": entry, "exit": exit, "event": event, "censored": censored}
    columns |= {"events": events, "surviving": surviving, "count": count}
    columns |= {"group": group, "subject": subject, "cause": cause}
    given = {role: each for role, each in columns.items() if each is not None}
    is_plain = all(each is None for each in (data, event_value, closing_date, decimal))
    if is_plain and (plain := plain_sample(given, censored_value, unit, event_name)) is not None:
        return plain
    is_table = _is_table(data, has_columns=time is not None or exit is not None)
    source = (_source_of_table if is_table else _source_of_times)(data, given, decimal)
    source.na_is_label = na_is_label
    source, given = stacked(source, given)

    ending = "exit" if "exit" in given else "time"
    ends = source.column(given[ending], ending)
    starts = source.column(given["entry"], "entry") if "entry" in given else None
    dated = None
    with source.faults_together(drop_bad_rows) as keep:
        if starts is not None and (exit is not None or holds_dates(ends)):
            ends = ends if is_table else ends.rename(None)
            dated = from_dates(source, starts, ends, closing_date, dayfirst, unit)
            exits, entries, unit = dated.time, None, dated.unit
            marked = dated.no_exit
        elif closing_date is not None or holds_dates(ends):
            raise DataError(
                "To work from dates, say where each subject's follow-up starts with "
                f"{setting('entry')}, and where it ends with {setting('exit')}."
            )
        else:
            bare, marked = remove_marks(ends)
            exits, entries, unit = _exits_and_entries(source, bare, starts, unit)
        happened = _events(source, given, event_value, ends, marked, dated)
        causes, has_status = None, bool(given.keys() & {"event", "censored"})
        if "cause" in given:
            column, stated = (
                source.column(given["cause"], "cause"),
                happened if has_status else None,
            )
            causes = read_causes(source, column, censored_value, stated, marked)
            happened = np.asarray(causes.codes >= 0)
        elif is_table and not has_status and not marked.any():
            every = "time" if dated is None else "exit"
            source.assumptions.append(
                f"No event column was named, so every {every} is taken as an event."
            )
        labels = source.labels(given["group"]) if "group" in given else None
        counts = source.counts(given["count"], "count") if "count" in given else None

    if dated is not None:
        happened = happened & ~dated.past_closing
    if counts is not None:
        keep &= counts > 0
    grouping = source.grouping(None if labels is None else labels.take(keep))
    records = bare_records(source, given, exits, happened, entries, counts)
    if causes is not None:
        records = replace(records, cause=causes)
        records = records if dated is None else records.keeping_events(happened)
        source.assumptions += any_cause(causes)
    if not keep.all() or counts is not None:
        records = records.take(keep)
    used, redundant = columns_used(source, given), []
    if is_table:
        redundant = _redundant(source, used, given, happened, is_dated=dated is not None)
        records = replace(records, covariates=covariates(source, keep, redundant))
        mention_unused(source, records, given, used.values())
    if "subject" in given:
        records = replace(records, person=people_by_name(source, records))
    about = replace(
        About.of(source, unit, event_name),
        has_group_column="group" in used and used["group"] in redundant,
        outcomes=frozenset(used[role] for role in _OUTCOMES if role in used and is_table),
    )
    # Entries were tidied with the exits.
    return Sample(grouping, about, records.without_noise() if entries is None else records)


def _check_keywords(
    time: Any, event: Any, event_value: Any, censored: Any, entry: Any, exit: Any
) -> None:
    if event is not None and censored is not None:
        raise DataError(f"Give {setting('event')} or {setting('censored')}, but not both.")
    if event_value is not None and event is None:
        raise DataError(
            f"{setting('event_value')} needs {setting('event')}, the column in which to look for "
            "that value."
        )
    if time is not None and exit is not None:
        raise DataError(
            f"Give {setting('time')}, or else the dates {setting('entry')} and {setting('exit')}, "
            "but not both."
        )
    if exit is not None and entry is None:
        raise DataError(
            f"{setting('exit')} needs {setting('entry')}, the date from which each time is "
            "measured."
        )


def _is_table(data: Any, has_columns: bool) -> bool:
    is_path = isinstance(data, str) and len(data) < 1000 and _FILE_NAME.fullmatch(data)
    if is_path or isinstance(data, os.PathLike):
        raise DataError("That is the name of a file. Read it with sv.read, in place of sv.sample.")
    if is_pasted(data):
        first_line = data.strip()[:1000].splitlines()[0]
        return has_columns or re.search(r"(?<![\d.])[^\W\d]", first_line) is not None
    return isinstance(data, pd.DataFrame | Table) or (isinstance(data, Mapping) and has_columns)


def _source_of_table(data: Any, given: Given, decimal: str | None) -> Source:
    source = source_of(data, given.values(), decimal)
    if not given.keys() & {"time", "exit"}:
        if source.table is None or source.frame.shape[1] > 1:
            raise DataError(which_columns(source))
        given["time"] = source.frame.columns[0]
    return source


def _source_of_times(data: Any, given: Given, decimal: str | None) -> Source:
    """A table of the times that were typed or listed. `given` is made to name its columns."""
    ending = "exit" if "exit" in given else "time"
    if (data is None) == (ending not in given):
        raise DataError('Give the times once: as in sv.sample("6 7+ 9"), or with time=[6, 7, 9].')
    times, given[ending] = given[ending] if data is None else data, "time"
    if isinstance(data, Mapping):
        if "group" in given:
            raise DataError(f"The dict already names the groups. Leave out {setting('group')}.")
        frame, given["group"] = _groups_of_times(data, decimal), "group"
    else:
        frame = _times(times, decimal).to_frame("time")
    if decimal is None and isinstance(times, str | Mapping):
        decimal = "."  # In a typed list, commas come between the times.
    indexes = [x.index for x in (times, *given.values()) if isinstance(x, pd.Series)]
    index = next((x for x in indexes if len(x) == len(frame)), None)
    return Source(frame.reset_index(drop=True), has_index=False, decimal=decimal, index=index)


def _groups_of_times(data: Mapping[Any, Any], decimal: str | None) -> pd.DataFrame:
    groups = {name: _times(times, decimal) for name, times in data.items()}
    for name, times in groups.items():
        if times.empty:
            raise DataError(f"Group {name!r} has no times. Give it some, or leave it out.")
    are_lists = len(groups) > 1 and not any(isinstance(times, str) for times in data.values())
    if are_lists and len({len(times) for times in groups.values()}) == 1:
        table = source_of({name: times.to_numpy() for name, times in groups.items()}, [])
        if has_statuses(table):
            raise DataError(f"These look like columns, and not like groups. {which_columns(table)}")
    names = [name for name, times in groups.items() for _ in times]
    pooled = [time for times in groups.values() for time in times]
    return pd.DataFrame({"time": pooled, "group": pd.Categorical(names, list(groups))})


def _times(times: Any, decimal: str | None) -> "pd.Series[Any]":
    return as_series(split_times(times, decimal) if isinstance(times, str) else times, "time")


def _exits_and_entries(
    source: Source, ends: "pd.Series[Any]", starts: "pd.Series[Any] | None", unit: str | None
) -> tuple[Floats, Floats | None, str | None]:
    if holds_durations(ends):
        ends, unit = from_durations(source, ends, unit)
    exits = source.numbers(ends, "A time")
    if starts is None:
        return exits, None, unit
    if holds_dates(starts):
        raise DataError(
            f"{setting('entry')} has dates, but {setting('time')} has lengths of time. If the "
            "times already run from those "
            f"dates, leave out {setting('entry')}. Otherwise give the last date of each subject, "
            f"with {setting('exit')}."
        )
    if holds_durations(starts):
        if unit is None:
            raise DataError(
                f"{setting('entry')} has durations. Say what unit the times are in, with "
                f"{setting('unit')}."
            )
        starts, unit = from_durations(source, starts, unit)
    entries = source.numbers(starts, "An entry time")
    exits, entries = np.split(without_noise(np.concatenate([exits, entries])), 2)
    source.refuse(
        (entries >= exits) & (exits >= 0),
        entries,
        "An entry time must come before the subject's own time",
        "Measure both from the same time zero, or remove a subject who was never at risk.",
    )
    return exits, entries, unit


def _events(
    source: Source,
    given: Given,
    event_value: Any,
    ends: "pd.Series[Any]",
    marked: Flags,
    dated: FollowUp | None,
) -> Flags:
    """Who had the event. A marked time, or an empty exit date, says that a subject did not."""
    events = ~marked
    for role in given.keys() & {"event", "censored"}:
        events = read_events(
            source,
            source.column(given[role], role),
            event_value,
            flags_censoring=role == "censored",
            may_be_blank=marked,
        )
        cause = "A time is marked as censored" if dated is None else "There is no exit date"
        problem = f"{cause}, but {setting(role)} says that it was an event"
        source.refuse(marked & events, ends, problem, "Correct one of them.")
    return events


def bare_records(
    source: Source, given: Given, time: Floats, event: Flags, entry: Any, counts: Floats | None
) -> Records:
    """Every row of the table, with its subject's name or number, but no covariates yet."""
    numbers = np.arange(len(time) + 1)
    places = numbers[:-1]
    names: Array = numbers[1:]
    if counts is not None:
        whole = np.nan_to_num(counts).clip(0)
        if not whole.any():
            raise DataError(f"Every count is 0. Check the column of {setting('count')}.")
        check_size(int(whole.sum()), MOST_SUBJECTS, "subjects", f"Check {setting('count')}.")
        names = (np.cumsum(whole) - whole + 1).astype(np.int64)
    if "subject" in given:
        names = np.array(source.column(given["subject"], "subject"))
    # A file's rows have the index that pandas would have given them.
    index = source.frame.index if source.has_index or source.table else source.index
    rows = source.file_rows if source.table is None else np.array(source.table.rows)
    rows = places + 1 if rows is None and counts is not None else rows
    bare = pd.DataFrame(index=range(len(time)))
    return Records(
        time, event, entry, counts, bare, names, "subject" not in given, places, index, rows
    )


def columns_used(source: Source, given: Given) -> dict[str, Hashable]:
    """For each keyword that was given one of the table's columns, that column's name."""
    named = {
        role: each.name if isinstance(each, pd.Series) else source.name(each, role)
        for role, each in given.items()
        if isinstance(each, pd.Series) or not pd.api.types.is_list_like(each)
    }
    return {role: name for role, name in named.items() if name in source.frame.columns}


def _redundant(
    source: Source, used: dict[str, Hashable], given: Given, events: Flags, *, is_dated: bool
) -> list[Hashable]:
    """The columns that are called by their role, and would only be in the frame a second time."""
    roles = ["time", "event", "group", "cause", *["entry"] * (not is_dated)]
    names = [
        used[x]
        for x in roles
        if x in used and name_key(given[x] if isinstance(given[x], str) else used[x]) == x
    ]
    if "event" in names and source.frame["event"].dtype.kind != "b":
        places, cells = distinct(source.frame["event"])
        codes = np.array([either_way(cell) for cell in cells])[places]
        if (np.isfinite(codes) & (codes != events)).any():  # Codes such as 0, 1 and 2 say more.
            names.remove("event")
    return names
