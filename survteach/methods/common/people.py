"""Several rows may be one person's: whose they are, how they join up, and who is censored."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TypeVar, cast

import numpy as np
import pandas as pd

from survteach.arrays import Array, Flags, Floats, Positions
from survteach.data.base import SurvivalData
from survteach.data.internal import (
    altered,
    group_codes,
    has_several_rows,
    one_of_each,
    only_rows,
    people_of,
    records_of,
    written_out,
)
from survteach.data.records import Records
from survteach.data.subjects import Sample

Data = TypeVar("Data", bound=SurvivalData)

ARROW = "→"


@dataclass(frozen=True)
class People:
    """Each record's person, numbered from 0 in order of appearance, and when the record ends."""

    codes: Positions
    time: Floats

    @classmethod
    def of(cls, data: Sample, codes: Positions | None = None) -> "People":
        """The sample's own people, or those whom the codes stand for."""
        return cls(people_of(data) if codes is None else codes, records_of(data).time)

    def __len__(self) -> int:
        return int(self.codes.max()) + 1

    @property
    def have_one_each(self) -> bool:
        """Whether there are as many people as records."""
        return len(self) == len(self.codes)

    @cached_property
    def first(self) -> Positions:
        """Each person's earliest record."""
        return self._at(np.minimum, np.inf)

    @cached_property
    def last(self) -> Positions:
        """Each person's latest record."""
        return self._at(np.maximum, 0)

    def total(self, values: Floats | Flags) -> Floats:
        """For each person, the sum over their records. There may be several columns."""
        if values.ndim > 1:
            return np.column_stack([self.total(column) for column in values.T])
        return np.bincount(self.codes, values).astype(float, copy=False)

    def keep(self, values: Array) -> bool:
        """Whether everyone has the same values in all their records."""
        return self.have_one_each or bool((values == values[self.first[self.codes]]).all())

    def records(self, person: int) -> Positions:
        """One person's records, earliest first."""
        own = np.flatnonzero(self.codes == person)
        return own[np.argsort(self.time[own], kind="stable")]

    def _at(self, extreme: np.ufunc, start: float) -> Positions:
        times, chosen = np.full(len(self), start, dtype=float), np.empty(len(self), dtype=np.intp)
        extreme.at(times, self.codes, self.time)
        found = np.flatnonzero(self.time == times[self.codes])
        chosen[self.codes[found]] = found
        return chosen


@dataclass(frozen=True, eq=False, kw_only=True)
class _Stretches(Records):
    """Rows that still know who carries on, when the groups have been taken apart."""

    goes_on: Flags

    @cached_property
    def carries_on(self) -> Flags:
        return self.goes_on

    def take(self, rows: Flags | Positions) -> Records:
        taken = super().take(rows)
        assert isinstance(taken, _Stretches)
        return replace(taken, goes_on=self.goes_on[rows])

    def written(self, row: int) -> str:
        text = super().written(row)
        return text.replace("+", ARROW) if self.carries_on[row] else text


@dataclass(frozen=True)
class Joints:
    """Each place where one of a person's rows is followed by their next."""

    earlier: Positions
    later: Positions
    is_unbroken: Flags  # The later row starts just as the earlier one ends.
    is_new_group: Flags
    is_after_event: Flags


def joints_of(data: SurvivalData) -> Joints:
    """There are none unless someone has several rows."""
    if not isinstance(data, Sample) or not has_several_rows(data):
        rows, flags = np.zeros(0, dtype=np.intp), np.zeros(0, dtype=bool)
        return Joints(rows, rows, flags, flags, flags)
    records, groups = records_of(data), group_codes(one_of_each(data))
    assert records.entry is not None
    earlier, later = records.successive
    is_unbroken = records.entry[later] == records.time[earlier]
    is_new_group = groups[earlier] != groups[later]
    return Joints(earlier, later, is_unbroken, is_new_group, records.event[earlier])


def changes_group(data: SurvivalData) -> bool:
    """Whether anyone does."""
    return bool(joints_of(data).is_new_group.any())


def is_censored(data: Sample) -> Flags:
    """Which rows end with someone going out of sight."""
    return ~records_of(data).event & ~records_of(data).carries_on


def censored_times(data: Sample) -> Floats:
    """The time of each censoring."""
    return data.time[is_censored(written_out(data))]


def moves_on(data: Sample) -> Flags:
    """Which rows end with neither an event nor a censoring. Once `joined`, these change group."""
    return ~records_of(data).event & records_of(data).carries_on


def joined(data: Data) -> Data:
    """The same follow-up in as few rows as can be. This undoes any splitting.

    It is for methods that use no covariates, since a row keeps only those that it ended with.
    """
    return cast(Data, joined_within(data, None)[0]) if isinstance(data, Sample) else data


def joined_within(data: Sample, strata: Positions | None) -> tuple[Sample, Flags | slice]:
    """The same, but cut wherever the stratum changes; and which of the rows are left."""
    joints = joints_of(data)
    if not len(joints.earlier):
        return data, slice(None)
    is_idle = joints.is_unbroken & ~joints.is_new_group & ~joints.is_after_event
    for each in (strata, records_of(data).count):
        if each is not None:
            is_idle &= each[joints.earlier] == each[joints.later]
    return _merged(data, joints.earlier[is_idle], joints.later[is_idle])


def end_to_end(data: Sample) -> tuple[Sample, Floats]:
    """A row for each person, from their first entry to their last exit; and their events."""
    joints, people = joints_of(data), People.of(data)
    whole, kept = _merged(data, joints.earlier, joints.later)
    return whole, people.total(records_of(data).event)[people.codes[kept]]


def last_rows(data: Sample) -> Positions:
    """For each row, the same person's last."""
    people = People.of(data)
    return people.last[people.codes]


def as_they_ended(data: Sample) -> Sample:
    """Everyone with the group and covariates of their last row from the start, which is a slip."""
    records, last = records_of(data), last_rows(data)
    covariates = records.covariates.iloc[last].reset_index(drop=True)
    data = altered(data, records=replace(records, covariates=covariates))
    if not data.groups:
        return data
    groups = pd.Categorical.from_codes(group_codes(one_of_each(data))[last], pd.Index(data.groups))
    return altered(data, grouping=groups.remove_unused_categories())


def head_count(data: Sample) -> int:
    """How many people there are."""
    return records_of(data).head_count()


def by_person(data: Sample, values: Floats) -> Floats:
    """From a value for each row, written out, to each person's total."""
    return People.of(written_out(data)).total(values) if has_several_rows(data) else values


def _merged(data: Sample, earlier: Positions, later: Positions) -> tuple[Sample, Flags]:
    """Each later row takes in the earlier one. The pairs are in order of person, and of time."""
    records = records_of(data)
    assert records.entry is not None
    begins_run = earlier != np.append(-1, later[:-1])
    entry, kept = records.entry.copy(), np.ones(len(records.time), dtype=bool)
    entry[later] = records.entry[earlier[begins_run]][np.cumsum(begins_run) - 1]
    kept[earlier] = False
    parts = {each.name: getattr(records, each.name) for each in fields(Records)}
    needs_entry = entry[kept].any() or kept.sum() > records.people.max() + 1
    parts["entry"] = entry if needs_entry else None
    stretches = _Stretches(**parts, goes_on=records.carries_on)
    # The counts are set aside, or a flag for each row might be taken as one for each subject.
    rest = only_rows(one_of_each(data), kept)
    return altered(rest, records=stretches.take(kept)), kept
