"""Competing causes: which of several kinds of event ended each subject's follow-up."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from survteach.arrays import Flags
from survteach.data.base import About
from survteach.data.records import Records
from survteach.data.statuses import means_censored, status_key, statuses_among
from survteach.errors import DataError, listed, setting, unknown
from survteach.reading.cells import as_text, is_missing, quoted, rows_with
from survteach.reading.columns import FILL_IN, Source
from survteach.reading.labels import Labels

_MOST_CAUSES = 50


def read_causes(
    source: Source,
    column: "pd.Series[Any]",
    censored_value: Any,
    events: Flags | None,
    marked: Flags,
) -> pd.Categorical:
    """Each row's cause, or none if it is censored. A status, or a + on a time, must agree."""
    labels = source.minding_na(Labels.of(column))
    cells = labels.cells
    if censored_value is None:
        is_censoring = np.array([means_censored(cell) for cell in cells])
    else:
        is_censoring = statuses_among(source, column.name, cells, censored_value, "censored_value")
    censored = rows_with(is_censoring, labels.places)
    is_blank = rows_with(np.array([is_missing(cell) for cell in cells]), labels.places) & ~censored
    if events is None:
        empty = setting("censored_value", "")
        remedy = f"{FILL_IN} If an empty cause means censoring, say {empty}."
        source.refuse(is_blank & ~marked, column, "A cause is missing", remedy)
        problem = "A time is censored, but it has a cause"
        source.refuse(marked & ~is_blank & ~censored, column, problem, "Correct one of them.")
    else:
        problem, remedy = "The cause and the status disagree", "Correct one of them."
        source.refuse(events & is_blank, column, "An event's cause is missing", FILL_IN)
        source.refuse(~is_blank & (events == censored), column, problem, remedy)

    # It is quicker to blank the few cells than the many rows.
    kept = [
        None if x or is_missing(cell) else cell for x, cell in zip(is_censoring, cells, strict=True)
    ]
    kinds = replace(labels, cells=kept)
    causes, remarks = kinds.merged()
    if len(causes.categories) > _MOST_CAUSES:
        raise DataError(
            f"{setting('cause')} has {len(causes.categories):,} different values. Name the column "
            "that says which kind of event each subject had."
        )
    source.assumptions += remarks
    source.shown.add(column.name)
    words = listed(sorted({quoted(cells[i]) for i in np.flatnonzero(is_censoring * kinds.sizes)}))
    if censored_value is None and events is None:
        source.assumptions.append(
            f"Censoring is taken to be {words or 'nothing'}. If that is wrong, name its values "
            f"with {setting('censored_value')}."
        )
    elif words:
        source.notes.append(f"Censoring is {words}.")
    return causes


def any_cause(causes: "pd.Categorical | None") -> list[str]:
    """What a sheet says of a sample with these causes, unless it is about one of them."""
    if causes is None or len(causes.categories) < 2:
        return []
    names = listed(map(quoted, causes.categories.tolist()))
    return [f"The causes are {names}. Unless one cause is named, the event is any of them."]


def only_cause(records: Records, about: About, wanted: Hashable) -> tuple[Records, About]:
    """The same rows with every other cause censored, and the words that then go with them."""
    label = cause_called(records.cause, wanted)
    assert records.cause is not None
    untrue = any_cause(records.cause)
    about = replace(about, assumptions=tuple(x for x in about.assumptions if x not in untrue))
    if others := [quoted(each) for each in records.cause.categories.tolist() if each != label]:
        about = about.assuming(
            f"The event is {quoted(label)}, and {listed(others)} {'are' if others[1:] else 'is'} "
            "censored. Hazards are then cause-specific, and 1 − Ŝ overstates the chance of the "
            "event: cumulative incidence gives that."
        )
    return replace(records, event=records.ended_by(label), cause=None), about


def cause_called(causes: "pd.Categorical | None", wanted: Hashable) -> Hashable:
    """The cause as the data spell it: 1 will do for '1', and 'Death' for 'death'."""
    if causes is None:
        raise DataError(
            "These data do not say which kind of event each subject had. Name the column that "
            f"does with {setting('cause')}, and its value for censoring with "
            f"{setting('censored_value')}. If there is only one kind, use the Kaplan–Meier curve, "
            "the log-rank test or Cox's model."
        )
    names: list[Hashable] = causes.categories.tolist()
    alike = [x for x in names if as_text(x) == as_text(wanted)]
    alike = alike or [x for x in names if status_key(x) == status_key(wanted)]
    if len(alike) != 1:
        raise DataError(unknown("cause", wanted, names))
    return alike[0]
