"""The worksheet that every method returns."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from numbers import Integral
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from survteach.arrays import Array
from survteach.errors import listed, refusal, unknown
from survteach.worksheet.display.page import MOST_ROWS, Page, lay_out
from survteach.worksheet.display.to_html import page_html
from survteach.worksheet.display.to_latex import page_latex
from survteach.worksheet.display.to_text import page_text
from survteach.worksheet.explaining import Explanation, explain, explain_total
from survteach.worksheet.formulas import Column, Quantity
from survteach.worksheet.marking.answers import Answers
from survteach.worksheet.marking.report import Report
from survteach.worksheet.marking.versions import Recipe, Version
from survteach.worksheet.working import Working

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS_EXPLAINED = 12


@dataclass(frozen=True, repr=False)
class View:
    """A sheet, or part of one, ready to be displayed. Make one with `Worksheet.show`."""

    _page: Page

    def __repr__(self) -> str:
        return page_text(self._page)

    def _repr_html_(self) -> str:
        return page_html(self._page)

    def _repr_latex_(self) -> str:
        return page_latex(self._page)


class Worksheet:
    """The table that a person would write by hand, with its results.

    A one-sample method applied to several groups gives their sheets one above another.
    ``sheet["A"]`` is then group A's own sheet.

    Examples
    --------
    >>> sheet = sv.logrank(sv.datasets.load("leukaemia"))
    >>> round(sheet.results["chi2"], 2)
    16.79
    """

    def __init__(self, workings: Mapping[Hashable, Working]) -> None:
        self._workings = dict(workings)
        self._recipe: Recipe | None = None

    @property
    def groups(self) -> list[Hashable]:
        """The groups that have a sheet of their own within this one."""
        return [group for group in self._workings if group is not None]

    @property
    def table(self) -> pd.DataFrame:
        """The rows, unrounded. An undefined value is NaN."""
        frames = [_frame(working) for working in self._workings.values()]
        filled = [each for each in frames if len(each)] or frames[:1]
        table = pd.concat(filled, ignore_index=True) if len(filled) > 1 else filled[0]
        if self.groups:
            codes = np.repeat(np.arange(len(frames)), [len(frame) for frame in frames])
            groups = pd.Categorical.from_codes(codes, pd.Index(self.groups))
            table.insert(0, "group", pd.Series(groups))
        return table

    @property
    def results(self) -> dict[str, Any]:
        """The results, unrounded. With several groups, each is a dict from group to value."""
        names = [result.name for result in [*self._first.results, *self._first.extras]]
        if not self.groups:
            lone = {x.name: self._first.values.at(x, 0) for x in self._first.lone_cells}
            return lone | {name: self._first[name] for name in names}
        return {name: {g: each[name] for g, each in self._workings.items()} for name in names}

    def __getitem__(self, group: Hashable) -> "Worksheet":
        if group not in self.groups:
            hint = "For a column, use .table; for a result, use .results."
            raise refusal(f"{unknown('sheet for a group', group, self.groups)} {hint}", KeyError)
        own = type(self)({None: self._workings[group]})
        own._recipe = self._recipe and self._recipe.for_group(group)
        return own

    __iter__ = None  # Without this, Python would try sheet[0], sheet[1], ... in a for loop.

    def explain(self, name: str, at: Any = None, *, row: int | None = None) -> Explanation:
        """Show how a cell or a result was found.

        Parameters
        ----------
        name : str
            A column of `table`, or one of `results`.
        at : float or "total", optional
            For a column, the row's time, or its interval's start. If several rows have that
            time, as in different groups, each is explained.
        row : int, optional
            Instead of `at`, the row's index in `table`.

        Returns
        -------
        Explanation
            The formula, the numbers put in, and the value. A count names its subjects.

        Examples
        --------
        >>> sv.logrank(sv.datasets.load("leukaemia")).explain("e1", at=6)
        Expected events in group 1, at t = 6
        e₁ = n₁·d / n = 21 × 3 / 33 = 1.9091
        """
        quantity = self._first.find(name)
        if at is not None and row is not None:
            raise refusal("Give either at= or row=, not both.")
        if np.ndim(at) or not isinstance(row, Integral | None):
            raise refusal("Choose one row: by its time, as in at=6, or its index, as in row=0.")
        if not isinstance(quantity, Column) and (at is not None or row is not None):
            raise refusal(f"{name!r} belongs to the whole sheet. Leave out at= and row=.")
        texts = []
        for group, working in self._workings.items():
            found = _explanations(working, working.find(name), at, row)
            texts += [text if group is None else f"{group}: {text}" for text in found]
            row = None if row is None else row - working.rows
        if not texts:
            raise refusal(self._no_such_row(quantity, at))
        if len(texts) > _ROWS_EXPLAINED:
            more = f"{len(texts) - _ROWS_EXPLAINED:,} more rows match\nChoose one with row=."
            texts[_ROWS_EXPLAINED:] = [more]
        return Explanation("\n\n".join(texts))

    def check(
        self,
        answers: Answers | str | bytes | PathLike[str],
        columns: Mapping[str, str | None] | None = None,
    ) -> Report:
        """Mark working done by hand, and name the slip behind any wrong value.

        Parameters
        ----------
        answers : str, path, DataFrame or dict
            The working as you wrote it or a program printed it, in any book's notation: pasted
            text, a file, or a DataFrame. Or else a dict from the name of a column to its values,
            top row first or by time, and from the name of a result to its value. A value is a
            number, text such as ``"6/7"``, or ``None`` for a blank. Rows may be left out.
        columns : dict, optional
            What some headings mean, as in ``{"w": "censored"}``, if they are not read as you
            meant. ``None`` makes a column a mere label.

        Returns
        -------
        Report
            Each value is judged to the number of decimal places that it was given with. The report
            has ``ok``, ``marks``, ``mistakes`` and ``unmarked``.

        Examples
        --------
        >>> sheet = sv.logrank(sv.datasets.load("leukaemia"))
        >>> sheet.check({"e1": [1, 1.05, 0.55], "chi2": 16.8}).ok
        True
        >>> sheet.check({"variance": 6.5957}).mistakes
        ['tie_factor_omitted']
        >>> sheet.check("Chisq= 16.8  on 1 degrees of freedom, p= 4e-05").ok
        True
        """
        from survteach.worksheet.interpreting.checking import check  # here, to keep importing quick

        return check(Version(self._workings, self._recipe), answers, columns)

    def plot(self, **options: Any) -> "Figure":
        """Draw the sheet's picture.

        Parameters
        ----------
        **options
            ``ax``, to draw on Matplotlib axes of your own, and the options of this method's
            picture, which its documentation lists. Any other raises `TypeError`.

        Returns
        -------
        matplotlib.figure.Figure
            It displays in a notebook, and has ``.savefig("name.png")``.

        Examples
        --------
        >>> sv.kaplan_meier(sv.sample("3 5+ 8")).plot()
        Kaplan–Meier curve...
        """
        from survteach.plots.sheets import draw  # here, so that Matplotlib loads only if needed

        return draw(self, **options)

    def show(self, *names: str, rows: int | None = MOST_ROWS) -> View:
        """Display only some columns and results, or more or fewer rows.

        Parameters
        ----------
        *names : str
            The columns and results to display; by default, all. A sheet's smaller tables have
            names too, such as ``"coefficients"``.
        rows : int or None, optional
            A table longer than this is shortened. ``None`` displays every row.

        Examples
        --------
        >>> sv.kaplan_meier(sv.sample("3 5+ 8")).show("at_risk", "survival")
        Kaplan–Meier estimate
        <BLANKLINE>
        3 subjects, 2 events
        <BLANKLINE>
        t  n       Ŝ
        ------------
        3  3  0.6667
        8  1  0.0000
        """
        if rows is not None and (not isinstance(rows, Integral) or rows < 1):
            raise refusal(f"rows= must be a whole number above 0, or None for all, not {rows!r}.")
        return View(lay_out(self._workings, names, rows))

    def to_text(self) -> str:
        """The whole sheet as plain text, with every row.

        Examples
        --------
        >>> sv.risk_sets(sv.sample("3 5+ 8")).to_text().splitlines()[0]
        'Risk sets'
        """
        return repr(self.show(rows=None))

    def to_html(self) -> str:
        """The whole sheet as HTML, with every row. Hovering over a cell explains it.

        Examples
        --------
        >>> "<table" in sv.risk_sets(sv.sample("3 5+ 8")).to_html()
        True
        """
        return self.show(rows=None)._repr_html_()

    def to_latex(self) -> str:
        """The whole sheet as LaTeX, with every row. It needs no package.

        Examples
        --------
        >>> "tabular" in sv.risk_sets(sv.sample("3 5+ 8")).to_latex()
        True
        """
        return self.show(rows=None)._repr_latex_()

    def to_excel(
        self, path: str | PathLike[str], *, blank: bool = False, overwrite: bool = False
    ) -> None:
        """Write the sheet as a workbook, with a live formula in every cell that is worked out.

        Parameters
        ----------
        path : str or Path
            The file to write, such as ``"logrank.xlsx"``.
        blank : bool, optional
            Leave the working empty, to be filled in and then given to `check`.
        overwrite : bool, optional
            Replace the file even if it may hold someone's work. Without this, only an earlier
            export that no one has changed is replaced.

        Examples
        --------
        >>> sv.kaplan_meier(sv.sample("3 5+ 8")).to_excel("curve.xlsx")
        """
        from survteach.worksheet.excel.export import export

        export(self._workings, path, blank=blank, overwrite=overwrite)

    def to_csv(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the table and the results as CSV, unrounded. A label stays text when it is opened.

        Parameters
        ----------
        path : str or Path
            The file to write.
        overwrite : bool, optional
            Replace the file if there is a different one there already.

        Examples
        --------
        >>> sv.kaplan_meier(sv.sample("3 5+ 8")).to_csv("curve.csv")
        """
        from survteach.worksheet.display.to_csv import export

        export(self._workings, path, overwrite=overwrite)

    def __repr__(self) -> str:
        return repr(self.show())

    def _repr_html_(self) -> str:
        return self.show()._repr_html_()

    def _repr_latex_(self) -> str:
        return self.show()._repr_latex_()

    @property
    def _first(self) -> Working:
        return next(iter(self._workings.values()))

    def _no_such_row(self, quantity: Quantity, at: Any) -> str:
        workings = self._workings.values()
        if not (rows := sum(working.rows for working in workings)):
            return "This sheet has no rows."
        if at == "total":
            return f"The column {quantity.name!r} is not added up."
        keys = dict.fromkeys(
            w.printed(w.key, row) for w in workings for row in range(min(w.rows, 99))
        )
        problem = "Say which row" if at is None else f"There is no row at {at!r}"
        return f"{problem}. Use at= with one of {listed(keys, 30)}, or row= from 0 to {rows - 1}."


def _explanations(working: Working, quantity: Quantity, at: Any, row: int | None) -> list[str]:
    if not isinstance(quantity, Column):
        return [explain(working, quantity, None)]
    if at is None and row is None and working.rows == 1:
        row = 0
    if at == "total":
        return [explain_total(working, quantity)] if quantity.total else []
    if at is not None:
        rows = working.rows_at(at)
        # Past the first few, only the number of matching rows is reported.
        return [
            explain(working, quantity, r) if i < _ROWS_EXPLAINED else "" for i, r in enumerate(rows)
        ]
    return [explain(working, quantity, row)] if row is not None and 0 <= row < working.rows else []


def _frame(working: Working) -> pd.DataFrame:
    """A table that shares no memory with the sheet, and so can be changed.

    Fresh memory is slow to come by. So it is taken in one piece, and any column that is not yet
    known is worked out straight into it.
    """
    pairs = [*zip(working.columns, np.empty((len(working.columns), working.rows)), strict=True)]
    values = working.values.aside({x.name: home for x, home in pairs if not x.exact})

    def filled(column: Column, home: Array) -> Array:
        found = values[column]
        if found.dtype.kind != "f":
            return found.copy()
        if column.exact and all(x.is_integer() for x in found[:9].tolist()):
            whole = home.view(np.int64)
            with np.errstate(invalid="ignore"):  # What does not fit will not compare equal.
                whole[:] = found
            if (whole == found).all():
                return whole
        home[:] = found  # NumPy skips this if it is there already.
        return home

    # Left to itself, pandas would copy every column again, to put them side by side in memory.
    return pd.DataFrame({x.name: filled(x, home) for x, home in pairs}, copy=False)
