"""Working formulas out: one NumPy operation for each node of the tree."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from survteach import noise
from survteach.arrays import Array
from survteach.worksheet import operators as op
from survteach.worksheet.formulas import (
    Column,
    Expression,
    First,
    InRow,
    Number,
    Operation,
    Previous,
    QuadraticForm,
    Quantity,
    Running,
    Total,
    as_expression,
    check_same,
)

Row = Sequence[Expression]

# If this is given, it numbers the blocks of rows. Running totals start afresh in each block.
BLOCK = "block"


class Evaluator(ABC):
    """Works an expression out, once a subclass has said what each named quantity holds.

    A column's rows lie along the last axis. With `copies`, there is a first axis too, along which
    the same sheet is worked in several ways at once.
    """

    rows: int
    restarts: Array  # the rows in which a block begins
    copies: int = 0

    @abstractmethod
    def __getitem__(self, quantity: Quantity) -> Array: ...

    def _evaluate(self, expression: Expression) -> Any:
        match expression:
            case Number(value):
                return value
            case Quantity():
                return self[expression]
            case Operation():
                return self._operate(expression)
            case Previous(column, first):
                previous = np.empty_like(values := self[column], order="C")
                previous[..., 1:] = values[..., :-1]
                previous[..., :1] = previous[..., self.restarts] = first
                return previous
            case Total(column, where):
                chosen = True if where is None else self._evaluate(where)
                return self._single(noise.total(self._terms(column), axis=-1, where=chosen))
            case InRow(column, index):
                return self._single(self[column][..., index])
            case First(wanted, where):
                holds = self._in_every_row(self._evaluate(where))
                if not holds.any():
                    return np.nan
                values = self._in_every_row(self._evaluate(wanted))
                found = np.take_along_axis(values, holds.argmax(axis=-1, keepdims=True), -1)[..., 0]
                return self._single(np.where(holds.any(axis=-1), found, np.nan))
            case QuadraticForm(vector, matrix):
                return self._single(self._quadratic_form(vector, matrix)) if vector else np.nan
        raise TypeError(f"{expression!r} is not part of a formula.")

    def _operate(self, operation: Operation) -> Any:
        return operation.operator.compute(*map(self._evaluate, operation.operands))

    def _terms(self, column: Column) -> Array:
        return self[column]

    def _single(self, value: Array) -> Array:
        """One value for the whole sheet, shaped to go with any column."""
        return value[..., None] if self.copies else value

    def _in_every_row(self, value: Any) -> Array:
        return np.broadcast_to(value, (self.copies, self.rows) if self.copies else self.rows)

    def _quadratic_form(self, vector: Row, matrix: Sequence[Row]) -> Any:
        def side_by_side(cells: Row) -> Array:
            return np.hstack([self._evaluate(each) for each in cells])

        u, v = side_by_side(vector), np.stack([side_by_side(line) for line in matrix], axis=-2)
        if not self.copies:
            return u @ np.linalg.solve(v, u)
        inverse = np.linalg.pinv(np.nan_to_num(v))  # Someone's own V may be singular.
        return np.einsum("hi,hij,hj->h", u, inverse, u)


class Values(Evaluator):
    """The value of every quantity, each worked out when it is first needed.

    Any quantity may be given, even one with a formula. Those after it then follow from what was
    given, which is how a sheet is reworked from someone else's numbers.

    Whatever cancels to within floating-point error is made 0 before anything else uses it.
    """

    def __init__(self, given: Mapping[str, ArrayLike], rows: int) -> None:
        self.rows = rows
        self.given = given
        self.restarts = np.zeros(0, dtype=np.intp)
        if BLOCK in given:
            self.restarts = np.flatnonzero(np.diff(given[BLOCK])) + 1
        self._known: dict[str, Array] = {}
        self._named: dict[str, Quantity] = {}
        self._homes: dict[str, Array] = {}

    def __getitem__(self, quantity: Quantity) -> Array:
        name = quantity.name
        if name not in self.given:
            check_same(self._named.setdefault(name, quantity), quantity)
        if name not in self._known:
            if name in self.given:
                value = self._given(quantity)
            else:
                with np.errstate(all="ignore"):
                    value = self._derived(quantity)
            shape = (self.rows,) if isinstance(quantity, Column) else ()
            value = value.view() if value.shape == shape else np.broadcast_to(value, shape)
            value.setflags(write=False)
            self._known[name] = value
        return self._known[name]

    def aside(self, homes: dict[str, Array]) -> "Values":
        """A copy, whose new work is not kept here. It puts some columns in these arrays."""
        other = Values(self.given, self.rows)
        other._known, other._named, other._homes = dict(self._known), self._named, homes
        return other

    def at(self, expression: Expression, row: int | None = None) -> Any:
        """The value in one row, as a plain Python number (or label)."""
        value = self.of(expression)
        return value.item() if value.ndim == 0 else value.item(cast(int, row))

    def of(self, expression: Expression) -> Array:
        """The value of any expression, in every row."""
        with np.errstate(all="ignore"):  # 0/0 is NaN here, and is put into words on the sheet
            return np.asarray(self._evaluate(expression))

    def is_first(self, row: int | None) -> bool:
        """Whether the row has no previous row, being the first of the table or of its block."""
        return row == 0 or row in self.restarts

    def first_row(self, condition: Expression) -> int | None:
        """The first row in which the condition holds."""
        rows = np.flatnonzero(self.of(condition))
        return int(rows[0]) if len(rows) else None

    def _terms(self, column: Column) -> Array:
        terms = self[column]
        if not column.total:  # A covariance matrix has too many such columns to keep.
            del self._known[column.name]
        return terms

    def _given(self, quantity: Quantity) -> Array:
        value = np.asarray(self.given[quantity.name])
        # Floats throughout: a product of four large counts would overflow an integer.
        return value.astype(float, copy=False) if value.dtype.kind in "biuf" else value

    def _derived(self, quantity: Quantity) -> Array:
        formula = quantity.formula
        assert formula is not None, f"{quantity.name} has no formula, and was not given"
        if isinstance(formula, Running):
            terms = self._evaluate(formula.term)
            terms = terms if np.ndim(terms) else np.full(self.rows, terms)
            accumulate = noise.running_total if formula.operator is op.ADD else np.cumprod
            if len(self.restarts):
                found = np.concatenate([accumulate(x) for x in np.split(terms, self.restarts)])
            else:
                found = accumulate(terms)
        else:
            found = self._evaluate(formula)
        home = self._homes.pop(quantity.name, None)
        value = np.asarray(np.add(found, 0.0, out=home))  # −0 becomes 0
        # Only a second name for a value keeps an infinity.
        if not isinstance(formula, Quantity) and (is_infinite := np.isinf(value)).any():
            value[is_infinite] = np.nan
        if (case := quantity.unless) and np.any(applies := self._evaluate(case.condition)):
            return np.where(applies, self._evaluate(as_expression(case.value)), value)
        return value
