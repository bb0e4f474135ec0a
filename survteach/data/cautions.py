"""What a sample must own up to: unused columns that would change it, and subjects met twice."""

import re
from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from survteach.arrays import Positions
from survteach.data.records import Records, is_repeat
from survteach.data.suggestions import column_of_counts, column_of_subjects, words_of
from survteach.errors import listed, setting
from survteach.reading.cells import as_text
from survteach.reading.columns import Source

_MAY_COUNT = re.compile(r"(case )?(weights?|wt|w)|num(ber)?|cases|subjects|patients")
_ENTRY = re.compile(r"(t|time )?(start|entry|enter|begin)( ?time| age)?|t0|time ?[01]|age at entry")
_CENSORED = re.compile(r"(n |number )?(censored|lost|withdrawn)")


def mention_unused(
    source: Source, records: Records, roles: Collection[str], used: Collection[Hashable]
) -> None:
    """Speak of each column that seems to count or name subjects, delay entry or censor."""
    unused = records.covariates.drop(columns=list(used), errors="ignore")
    counts = None if "count" in roles else column_of_counts(unused)
    if "subject" not in roles and (subject := column_of_subjects(unused)) is not None:
        (source.notes if records.entry is None else source.assumptions).append(
            f"Each row is taken as a different subject, though {subject!r} has repeats. If those "
            f"rows are one person's, say {setting('subject', subject)}."
        )
    for name, column in unused.items():
        words = words_of(name)
        if column.dtype.kind not in "iuf":
            continue
        may_count = "count" not in roles and _MAY_COUNT.fullmatch(words) and column.min() <= 5
        if name == counts or may_count:
            (source.assumptions if name == counts else source.notes).append(
                f"Each row is taken as one subject. If {name!r} is how many it stands for, say "
                f"{setting('count', name)}."
            )
        is_entry = "entry" not in roles and _ENTRY.fullmatch(words) and column.max() > 0
        if is_entry and (column < records.time).all():
            source.assumptions.append(
                f"Everyone is taken to be followed from time 0. If they enter at {name!r}, say "
                f"{setting('entry', name)}."
            )
        is_censoring = not {"censored", "count"} & set(roles) and _CENSORED.fullmatch(words)
        if is_censoring and (column != ~records.event).any():
            source.assumptions.append(
                f"{name!r} is not used. If it counts those censored at each time, say "
                f"{setting('censored', name)}, and {setting('events')} for the events."
            )


def people_by_name(source: Source, records: Records) -> Positions | None:
    """Each row's person, if anyone has several stretches of follow-up. They must not overlap."""
    names = pd.Series(records.names)
    if not (repeats := is_repeat(records.names)).any():
        return None
    who = listed(map(as_text, names[repeats].drop_duplicates()), most=5)
    if records.entry is None:
        source.assumptions.append(
            f"Some subjects have more than one row ({who}), and each row counts as a separate "
            "subject. Remove any duplicate. If they are two eyes or the like, they are not "
            "independent, and the standard errors may be too small."
        )
        return None
    codes = pd.factorize(names)[0]
    person = np.where(codes >= 0, codes, -1 - np.arange(len(codes)))  # The unnamed stay apart.
    # In order of entry, so that the row that is named is the one that begins too soon.
    earlier, later = replace(records, person=person, time=records.entry).successive
    overlapping = later[records.entry[later] < records.time[earlier]]
    given = np.full(len(source.frame), None)
    given[records.places] = records.names
    source.refuse(
        np.isin(np.arange(len(given)), records.places[overlapping]),
        given,
        "A subject's row begins before their last one has ended",
        f"Correct the times or, if they are different subjects, leave out {setting('subject')}.",
    )
    source.assumptions.append(
        f"Some subjects have more than one row ({who}); each row is a stretch of their follow-up."
    )
    return person
