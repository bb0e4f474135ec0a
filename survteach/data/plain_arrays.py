"""A short cut for arrays in which there is nothing to read or to refuse, as a simulation gives.

Making them into a table would take longer than Kaplan–Meier's own arithmetic.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from survteach.data.base import About
from survteach.data.causes import any_cause, read_causes
from survteach.data.records import Records
from survteach.data.subjects import Sample
from survteach.reading.columns import Source


def plain_sample(
    given: Mapping[str, Any], censored_value: Any, unit: str | None, event_name: str
) -> Sample | None:
    """From good times, with 0s and 1s or numbered causes, and any numbered groups. Else None."""
    if given.keys() - {"group"} not in ({"time", "event"}, {"time", "cause"}):
        return None
    for role, each in given.items():
        kinds = "iuf" if role == "time" else "biu"
        if type(each) is not np.ndarray or each.dtype.kind not in kinds or each.ndim != 1:
            return None
    if len({len(each) for each in given.values()}) > 1 or not (rows := len(given["time"])):
        return None
    time = given["time"].astype(float)
    if not 0 <= time.min() <= time.max() < np.inf:
        return None
    bare = pd.DataFrame(np.empty((rows, 0)), copy=False)
    source, causes = Source(bare, has_index=False), None
    if "cause" in given:
        column, unmarked = source.column(given["cause"], "cause"), np.zeros(rows, dtype=bool)
        causes = read_causes(source, column, censored_value, None, unmarked)
        event = causes.codes >= 0
    elif np.count_nonzero(event := given["event"] == 1) != np.count_nonzero(given["event"]):
        return None
    grouping = source.grouping(given.get("group"))
    source.assumptions += any_cause(causes)
    numbers = np.arange(rows + 1)
    names, places = numbers[1:], numbers[:-1]
    records = Records(time, event, None, None, bare, names, True, places, None, None, cause=causes)
    return Sample(grouping, About.of(source, unit, event_name), records.without_noise())
