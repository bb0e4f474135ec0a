"""Marking someone's working, and naming the slip behind it.

`placing` finds the row of each answer. `retracing` works the sheet again from the person's own
numbers, under each of the `habits` of rounding, and a `trial` says which answers that explains.
While some are left, `searching` tries other `versions` of the sheet: under another convention,
or with a known mistake in it. `verdicts` puts what was found into words.
"""

from survteach.worksheet.marking.verdicts import Mark, Marking, mark

__all__ = ["Mark", "Marking", "mark"]
