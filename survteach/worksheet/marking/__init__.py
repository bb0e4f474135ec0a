"""Marking someone's working, and naming the slip behind it.

The answers are read into a `script`, and `placing` finds the row of each. `retracing` works the
sheet again from the person's own numbers, under all the `habits` of rounding; by their `likeness`
to the answers, a `trial` says which are explained. While some are not, `searching` tries other
`versions` of the sheet: under another convention, or with a known mistake in it. `screening` spares
most of those a trial, and `verdicts` puts what was found into words.
"""
