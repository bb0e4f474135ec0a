"""Working out the counts of an interval table that follow from those given."""

import numpy as np
import pandas as pd

from survteach.data.base import Flags
from survteach.data.columns import Source
from survteach.errors import DataError
from survteach.printing import exact

COUNTS = ("entering", "events", "censored", "exposed")


class Completion:
    """One group's intervals, in order, with the counts that follow from those given."""

    def __init__(self, source: Source, given: pd.DataFrame) -> None:
        self.source = source
        self.positions = given.index.to_numpy()
        self.known = {str(name): given[name].to_numpy(dtype=float, copy=True) for name in given}
        self.assumptions: list[str] = []

    def rows(self) -> pd.DataFrame:
        """The whole table, checked."""
        known = self.known
        self._fill_ends()
        if "entering" not in known and "censored" not in known:
            self._refuse(known["events"] > known["exposed"], "events", "more events than exposed")
            unknown = np.full(len(self.positions), np.nan)
            known |= {"entering": unknown, "censored": unknown}
            return pd.DataFrame({name: known[name] for name in ("start", "end", *COUNTS)})
        self._fill_entering()
        self._fill_events_and_censored()
        self._check_counts()
        return pd.DataFrame({name: known[name] for name in ("start", "end", *COUNTS[:3])})

    def _refuse(self, bad: Flags, role: str, problem: str) -> None:
        if bad.any():
            i = int(bad.argmax())
            value = self.known[role][i]
            raise DataError(
                f"In {self.source.row(self.positions[i])}, where {role} is "
                f"{'blank' if np.isnan(value) else exact(value)}: {problem}. Check that row and "
                "the one before; if the table holds several groups, name their column with group=."
            )

    def _fill_ends(self) -> None:
        start, end = self.known["start"], self.known["end"]
        next_start = np.append(start[1:], np.inf)
        end[np.isnan(end)] = next_start[np.isnan(end)]
        self._refuse(end <= start, "end", "an interval must end after it starts")
        previous_end = np.append(start[0], end[:-1])
        self._refuse(start != previous_end, "start", "it must start where the one before ends")

    def _fill_entering(self) -> None:
        known = self.known
        if "entering" not in known and "exposed" in known:
            known["entering"] = known["exposed"] + known["censored"] / 2
        if "events" in known and "censored" in known:
            leaving = known["events"] + known["censored"]
            if "entering" not in known:
                known["entering"] = np.full(len(leaving), np.nan)
                known["entering"][0] = leaving.sum()
                self.assumptions.append(
                    "Every subject is taken to be among the events or censored."
                )
            still_there = known["entering"][0] - np.append(0, np.cumsum(leaving)[:-1])
            known["entering"] = np.where(
                np.isnan(known["entering"]), still_there, known["entering"]
            )
        self._refuse(np.isnan(known["entering"]), "entering", "it does not follow from the others")

    def _fill_events_and_censored(self) -> None:
        known = self.known
        entering = known["entering"]
        leaving = entering - np.append(entering[1:], 0)
        is_open = np.isinf(known["end"][-1])
        if "censored" not in known and "exposed" in known:
            known["censored"] = 2 * (entering - known["exposed"])
        if "events" not in known:
            unknowable = (np.arange(len(entering)) == len(entering) - 1) & ~is_open
            self._refuse(unknowable, "end", "the last interval's events cannot be worked out")
            if "censored" not in known:
                known["censored"] = np.append(np.zeros(len(entering) - 1), entering[-1])
                self.assumptions.append(
                    "Only survivors were given: no one is taken to be censored before the last, "
                    "open interval, and no one to be followed in it."
                )
            known["events"] = leaving - known["censored"]
        elif "censored" not in known:
            known["censored"] = leaving - known["events"]
            if not is_open:
                self._settle_last_censoring()

    def _settle_last_censoring(self) -> None:
        """No later row says how many saw the last interval out, so follow the earlier rows."""
        censored = self.known["censored"]
        if censored[-1] <= 0:
            return
        if censored[:-1].any():
            self.assumptions.append(
                "Those with no event in the last interval are taken to be censored during it."
            )
        else:
            censored[-1] = 0
            self.assumptions.append(
                "No one is censored earlier, so no one is in the last interval."
            )

    def _check_counts(self) -> None:
        entering, events, censored = (self.known[role] for role in COUNTS[:3])
        remaining = entering - events - censored
        self._refuse(events > entering, "events", "there are more events than subjects entering")
        too_many = np.append(False, ((events < 0) | (censored < 0))[:-1])
        self._refuse(too_many, "entering", "more enter than were left from the interval before")
        self._refuse(remaining < 0, "censored", "more leave the interval than entered it")
        self._refuse((events < 0) | (censored < 0), "entering", "the other counts come to more")
        mismatch = np.append(False, entering[1:] != remaining[:-1])
        left = exact(remaining[mismatch.argmax() - 1])
        self._refuse(mismatch, "entering", f"the interval before leaves {left}")
        if "exposed" in self.known:
            wrong = self.known["exposed"] != entering - censored / 2
            self._refuse(wrong, "exposed", "it is not those entering less half those censored")
