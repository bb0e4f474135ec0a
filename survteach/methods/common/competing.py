"""What the methods for competing causes share: counting each kind of event, and refusing data."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survteach.arrays import Flags, Floats
from survteach.data.causes import any_cause, cause_called
from survteach.data.internal import ended_by, records_of, spans_of
from survteach.data.subjects import Sample
from survteach.errors import DataError, in_python, listed, setting
from survteach.methods.common.people import joints_of
from survteach.methods.common.risk_columns import counting_conventions, named, who_is_at_risk
from survteach.printing import counted, exact
from survteach.reading.cells import quoted
from survteach.worksheet.working import Describer


@dataclass(frozen=True)
class Causes:
    """Some data, and the cause of interest as they spell it. All the others compete with it."""

    data: Sample
    label: Hashable

    @cached_property
    def own(self) -> Flags:
        """Which records end in the cause of interest."""
        return ended_by(self.data, self.label)

    @cached_property
    def other(self) -> Flags:
        """Which end in a competing event."""
        return records_of(self.data).event & ~self.own

    def own_events(self) -> Floats:
        """The number of events of interest, at each time with an event of any cause."""
        records = records_of(self.data)
        if records.count is not None:
            return spans_of(self.data).events(self.own)
        # This is quicker, since no record need be given its row.
        _, other, own = records.ranks.tally(np.add(records.event, self.own, dtype=np.int8), 3)
        return np.asarray(own.compress(np.logical_or(own, other)), float)

    @property
    def name(self) -> str:
        """The cause, in quotation marks."""
        return quoted(self.label)

    @property
    def size(self) -> str:
        """'24 subjects, 11 events of interest and 6 competing'."""
        records = records_of(self.data)
        subjects = counted(records.head_count(), "subject")
        own, other = counted(records.total(self.own), "event"), records.total(self.other)
        return f"{subjects}, {own} of interest and {other} competing"

    @property
    def conventions(self) -> list[str]:
        """Which cause is which, and how the risk sets were counted."""
        others = [quoted(each) for each in self.data.causes if each != self.label]
        rivals = f"{listed(others)} {'compete' if others[1:] else 'competes'}"
        rivals = rivals if others else "nothing competes"
        untrue = any_cause(records_of(self.data).cause)
        usual = (each for each in counting_conventions(self.data) if each not in untrue)
        return [f"The event of interest is {self.name}, and {rivals} with it.", *usual]

    def sources(self, times: Floats) -> dict[str, Describer]:
        """Who is counted in n, d and d′ at each of these times."""
        return {
            "at_risk": who_is_at_risk(self.data, times),
            "events": self.who_had(times),
            "other_events": self.who_had(times, is_own=False),
        }

    def who_had(
        self, times: Floats, *, is_own: bool = True, among: Flags | bool = True
    ) -> Describer:
        """For each row, name those who had the event of interest, or else a competing one."""

        def describe(row: int) -> str:
            chosen = (self.own if is_own else self.other) & (
                records_of(self.data).time == times[row]
            )
            lead = f"The event {self.name}" if is_own else "A competing event"
            return named(self.data, chosen & among, f"{lead} at {exact(times[row])}")

        return describe


def causes_in(data: Sample, cause: Hashable) -> Causes:
    """The data and their cause of interest, unless they have no such cause."""
    records = records_of(data)
    label = cause_called(records.cause, cause)
    joints = joints_of(data)
    for row in joints.earlier[joints.is_after_event][:1]:
        raise DataError(
            f"Subject {records.names[row]} is followed on after an event at "
            f"{exact(records.time[row])}, but competing causes are about the first event only. "
            "Leave out the later rows; or for repeated events, use Cox regression."
        )
    return Causes(data, label)


def require_entry_at_zero(data: Sample, method: str) -> None:
    """Someone who had a competing event before they could enter is missing from the risk sets."""
    if (entry := records_of(data).entry) is not None and entry.any():
        how = in_python(" on .for_cause()", f" and {setting('for_cause')}")
        raise DataError(
            f"{in_python(method, 'This method')} needs everyone to be followed from time zero, in "
            f"one row, but some rows start later. Compare the cause-specific hazards, with the "
            f"log-rank test or Cox regression{how}; or draw each group's cumulative incidence."
        )
