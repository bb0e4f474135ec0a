"""Deciding from a column of statuses who had the event."""

import math
import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from survteach.arrays import Flags
from survteach.errors import DataError, listed, setting, unknown
from survteach.reading.cells import as_text, distinct, folded, is_missing, quoted, rows_with
from survteach.reading.columns import FILL_IN, Source
from survteach.reading.numerals import either_way

# A spreadsheet writes TRUE and FALSE in its own language.
_TRUE = {"true", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"}
_FALSE = {"false", "falsch", "faux", "falso", "onwaar"}
_YES = {1, "yes", "y", "t", "ja", "oui", "sí", "si", "sim"}
_NO = {0, "no", "n", "f", "nein", "non", "nee", "não"}
# Words from two of these sets, such as died and relapsed, leave it open which is the event.
_OUTCOMES = (
    {"dead", "died", "death", "deceased"},
    {"relapse", "relapsed", "recurrence"},
    {"event", "observed", "uncensored", "failed", "failure"},
)
_CENSORED = {
    *("censored", "censor", "alive", "living", "survived", "no event"),
    *("lost", "lost to follow-up", "lost to follow up", "withdrawn"),
}
_NAME_FOR_CENSORING = re.compile(
    r"(?<!un)(?<!not )(?<!non )(?<!li)(cens(?!us)|cnsr)|^(is |still )?(alive|survived|living)\b"
    r"|\b(1 alive|0 dead|0 died)"
)
_ZERO_FOR_CENSORING = re.compile(r"\b0 (if )?cens")  # as in "status (1 = died, 0 = censored)"


def read_events(
    source: Source,
    status: "pd.Series[Any]",
    event_value: Any,
    *,
    flags_censoring: bool = False,
    may_be_blank: Flags | None = None,
) -> Flags:
    """Who had the event. With `flags_censoring`, 1 and yes mean censored."""
    places, cells = _distinct_statuses(status)
    keys = [status_key(cell) for cell in cells]
    is_event = np.zeros(len(cells), dtype=bool)
    if event_value is not None:
        is_event = statuses_among(source, status.name, cells, event_value, "event_value")
    is_signed = "+" in keys  # so that - is its opposite, and not a gap
    missing = ~is_event & [
        is_missing(cell) and not (is_signed and key == "-")
        for cell, key in zip(cells, keys, strict=True)
    ]
    blank = rows_with(missing, places)
    blank = blank if may_be_blank is None else blank & ~may_be_blank
    source.refuse(blank, status, "A status is missing", FILL_IN)

    if event_value is None:
        is_event, unclear = _by_custom(keys, status.name, flags_censoring)
        unclear &= ~missing
        if unclear.any():
            _refuse_coding(source, status, unclear[places], flags_censoring)
    is_plain = set(keys) <= {0, 1, None} and event_value is None and not flags_censoring
    is_censored = ~is_event & ~missing
    coding = _coding(status.name, cells, is_event, is_censored)
    if event_value is not None and len({keys[i] for i in np.flatnonzero(is_censored)}) > 1:
        source.assumptions.append(coding)  # so that a misspelt event shows on every sheet
    elif (source.table is not None and status.name is not None) or not is_plain:
        source.notes.append(coding)
    source.shown.add(status.name)
    return rows_with(is_event, places)


def statuses_among(
    source: Source, name: Hashable, cells: list[Any], given: Any, role: str
) -> Flags:
    """Which of a column's different cells are the value given, or among the values."""
    keys = [status_key(cell) for cell in cells]
    wanted = list(given) if pd.api.types.is_list_like(given) else [given]
    if all(value is None for value in wanted):
        meaning = "the event" if role == "event_value" else "censoring"
        raise DataError(f"{setting(role)} is empty. Give the value that means {meaning}.")
    labels = source.value_labels.get(name, {})  # A code will do for its label.
    coded = {
        status_key(code): label for code, label in labels.items() if status_key(code) not in keys
    }
    wanted = [coded.get(status_key(value), value) for value in wanted]
    if role == "censored_value" and "" in wanted:  # A cause is often left empty if there is none.
        keys = ["" if is_missing(cell) else key for cell, key in zip(cells, keys, strict=True)]
    for value in wanted:
        if value is None or status_key(value) not in keys:
            seen = [as_text(cell) for cell in cells if not is_missing(cell)]
            raise DataError(f"{setting(role)}: {unknown('status', value, seen[:1000])}")
    wanted_keys = [status_key(value) for value in wanted]
    return np.array([key in wanted_keys for key in keys])


def means_censored(cell: Any) -> bool:
    """Whether this is 0, or one of the customary words for censoring."""
    return status_key(cell) in {0, "no", *_CENSORED}


def needs_event_value(status: "pd.Series[Any]") -> bool:
    """Whether custom alone does not say which of a column's values is the event."""
    keys = [status_key(cell) for cell in distinct(status)[1] if not is_missing(cell)]
    try:
        return bool(_by_custom(keys, status.name, flags_censoring=False)[1].any())
    except DataError:
        return True


def _distinct_statuses(status: "pd.Series[Any]") -> tuple[Any, list[Any]]:
    """As `distinct`. Where there are just 0s and 1s, each is its own place, which is quicker."""
    if isinstance(status.dtype, np.dtype) and status.dtype.kind in "biuf":
        values = status.to_numpy()
        ones = values == 1
        if 0 < np.count_nonzero(ones) < len(ones) and (ones | (values == 0)).all():
            return ones.view(np.int8), [0, 1, None]
    return distinct(status)


def status_key(cell: Any) -> Hashable:
    """The same for 1, 1.0, '1' and TRUE; and for 'Dead' and 'dead'."""
    if cell is None:
        return None
    if not math.isnan(number := either_way(cell)):
        return number
    text = folded(str(cell))
    return 1 if text in _TRUE else 0 if text in _FALSE else text


def _by_custom(keys: list[Hashable], name: Hashable, flags_censoring: bool) -> tuple[Flags, Flags]:
    """Which values mean the event, and which have no customary meaning."""
    words = re.sub(r"[\W_]+", " ", folded(as_text(name)))
    is_doubtful = _NAME_FOR_CENSORING.search(words) and not _ZERO_FOR_CENSORING.search(words)
    if is_doubtful and not flags_censoring and set(keys) & (_YES | _NO):
        raise DataError(
            f"{name!r} is given as the event, but its name suggests that 1 or yes means censored. "
            f"If so, say {setting('censored', name)} in place of {setting('event')}. If not, say "
            f"which value means the event, as in {setting('event_value', 1)}."
        )
    flag_for_event, flag_for_censoring = (_NO, _YES) if flags_censoring else (_YES, _NO)
    kinds: list[set[Any]] = [flag_for_event, *_OUTCOMES]
    event = next((kind for kind in kinds if kind & set(keys)), set())
    known = event | flag_for_censoring | _CENSORED
    return np.array([key in event for key in keys]), np.array([key not in known for key in keys])


def _refuse_coding(
    source: Source, status: "pd.Series[Any]", unclear: Flags, flags_censoring: bool
) -> None:
    problem = "A status must be 1 for the event or 0 for censoring"
    remedy = f"Say which value means the event, with {setting('event_value')}."
    if flags_censoring:
        problem = f"{setting('censored')} must be 1 for censoring or 0 for the event"
        remedy = (
            f"Name the column with {setting('event')}, and the value that means the event "
            f"with {setting('event_value')}."
        )
    places, cells = distinct(status)
    if not flags_censoring and any(either_way(cell) > 2 for cell in cells):
        remedy += f" If they are numbers of events, say {setting('events')} in its place."
    if 2 * unclear.sum() > len(unclear) or unclear.sum() > 5:  # a coding, and not a few slips
        values = sorted(quoted(cell) for cell in cells[:100] if not is_missing(cell))
        remedy = f"The values are {listed(values)}. {remedy}"
        firsts = np.unique(places, return_index=True)[1]
        unclear = unclear & np.isin(np.arange(len(unclear)), firsts)
    source.refuse(unclear, status, problem, remedy, can_drop=False)


def _coding(name: Hashable, cells: list[Any], is_event: Flags, is_censored: Flags) -> str:
    def shown(chosen: Flags) -> str:
        values = [cells[i] for i in np.flatnonzero(chosen)]
        texts = {quoted(v) if isinstance(status_key(v), str) else as_text(v) for v in values}
        return listed(sorted(texts)) or "nothing"

    where = "the status column" if name is None else repr(name)
    return f"In {where}, the event is {shown(is_event)}; censoring is {shown(is_censored)}."
