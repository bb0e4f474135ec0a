"""The sheets that a page might have been worked as, given its data."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

from survteach.data.base import SurvivalData
from survteach.data.intervals import Intervals
from survteach.data.subjects import Sample
from survteach.methods.plumbing.clues import Clues, Guess
from survteach.methods.plumbing.declaration import Method
from survteach.reading.cells import name_key
from survteach.teaching.checking.own_counts import ends_of
from survteach.worksheet.interpreting.headings import simplified
from survteach.worksheet.interpreting.parsed import Parsed
from survteach.worksheet.sheet import Worksheet


def sheets_for(
    parsed: Parsed, method: Method, data: SurvivalData, *, is_named: bool, is_own: bool
) -> list[Callable[[], Worksheet]]:
    """Each way in which the method might have been applied. `is_own` data came from the page."""
    if method.compares and len(data.groups) < 2 and not is_named:
        return []
    symbols = {x.symbol for x in parsed.headings}
    breaks, models = partial(_breaks, parsed, True), lambda: list(_models(parsed, data))
    clues = Clues(is_named, parsed.words, parsed.roles, symbols, breaks, models)
    make, samples = method.function, [data] if is_own else _with_pooled(data)
    causes = [[x] for x in getattr(data, "causes", [])] if "for_cause" in method.options else [[]]
    if Sample not in method.takes and not isinstance(data, Intervals):
        edges = [] if is_own else _breaks(parsed, is_named)
        grouped = [partial(x.grouped, edges) for x in samples if isinstance(x, Sample) and edges]
        return [partial(lambda counting: make(counting()), x) for x in grouped]
    if "formula" in method.options:
        samples = [data]
    elif method.compares:  # Their group 1 may be our group 2.
        is_two = len(data.groups) == 2 and not is_own and "for_cause" not in method.options
        samples = [data, data.select(*data.groups[::-1])] if is_two else [data]
    ways = product(method.guesses(clues), samples, causes)
    return [partial(make, sample, *cause, **guess) for guess, sample, cause in ways]


def _with_pooled(data: SurvivalData) -> list[SurvivalData]:
    return [data, data.pooled()] if isinstance(data, Sample) and data.groups else [data]


def _breaks(parsed: Parsed, is_named: bool) -> list[float]:
    """The edges of a life table's intervals, if the times look like their starts."""
    for panel in parsed.panels:
        for key in (x for x in panel.series if x.is_time and not x.side):
            times = {i: x.value for i, x in enumerate(key.times) if x and not panel.totals[i]}
            is_regular = len(set(np.diff([*times.values()]).round(6))) == 1
            is_start = key.side is not None or key.heading.role == "start"
            if times and (is_regular or is_start or is_named or "exposed" in parsed.roles):
                ends = ends_of(panel, key, list(times))
                return sorted({*times.values(), *ends[np.isfinite(ends)]})
    return []


def _models(parsed: Parsed, data: SurvivalData) -> Iterator[Guess]:
    """The columns of the data that the rows of coefficients name; or else the groups."""
    if not isinstance(data, Sample):
        return
    firsts = (x.series[0] for x in parsed.panels if x.series and not x.has_times)
    labels = [name_key(cell.text) for x in firsts if not x.is_numeric for cell in x.filled]
    frame, terms = data.frame.drop(columns=["time", "event"]), []
    for label in labels:
        bare = re.sub(r"^(as\.?)?factor\(|^c\(|\)", "", label)
        if names := [x for x in frame.columns if bare.startswith(name_key(x))]:
            name = max(names, key=lambda x: len(str(x)))
            is_level = bare != name_key(name) and frame[name].dtype.kind in "iuf"
            terms.append(f"C(`{name}`)" if is_level else f"`{name}`")
    words = simplified(parsed.words)
    strata = [x for x in frame if f"strata {simplified(str(x))}" in words]
    if terms:
        yield {"formula": " + ".join(dict.fromkeys(terms)), "strata": strata or None}
    if data.groups:
        yield {}
