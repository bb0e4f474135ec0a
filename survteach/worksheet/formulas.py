"""The formulas of a worksheet, held as trees so that each can be put to several uses.

Writing ``n1 * d / n`` with columns does no arithmetic. It builds an `Expression`, which
`values.py` works out, `display` writes down and `explaining.py` fills with numbers.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import reduce
from typing import Any, TypeVar, Union, cast

from survteach.worksheet import operators as op
from survteach.worksheet.operators import Operator

Term = Union["Expression", float]
Part = TypeVar("Part")


class Expression:
    """Anything that has a value in each row of a worksheet, or one value for the whole of it."""

    def __add__(self, other: Term) -> "Expression":
        return apply(op.ADD, self, other)

    def __radd__(self, other: Term) -> "Expression":
        return apply(op.ADD, other, self)

    def __sub__(self, other: Term) -> "Expression":
        return apply(op.SUBTRACT, self, other)

    def __rsub__(self, other: Term) -> "Expression":
        return apply(op.SUBTRACT, other, self)

    def __mul__(self, other: Term) -> "Expression":
        return apply(op.MULTIPLY, self, other)

    def __rmul__(self, other: Term) -> "Expression":
        return apply(op.MULTIPLY, other, self)

    def __truediv__(self, other: Term) -> "Expression":
        return apply(op.DIVIDE, self, other)

    def __rtruediv__(self, other: Term) -> "Expression":
        return apply(op.DIVIDE, other, self)

    def __pow__(self, other: Term) -> "Expression":
        return apply(op.POWER, self, other)

    def __neg__(self) -> "Expression":
        return apply(op.NEGATE, self)

    def __abs__(self) -> "Expression":
        return apply(op.ABSOLUTE, self)

    def __lt__(self, other: Term) -> "Expression":
        return apply(op.BELOW, self, other)

    def __le__(self, other: Term) -> "Expression":
        return apply(op.AT_MOST, self, other)

    def __gt__(self, other: Term) -> "Expression":
        return apply(op.ABOVE, self, other)

    def __ge__(self, other: Term) -> "Expression":
        return apply(op.AT_LEAST, self, other)

    def equals(self, other: Term) -> "Expression":
        """True where the two are equal. ``==`` must stay as it is, to tell trees apart."""
        return apply(op.EQUAL, self, other)


@dataclass(frozen=True, eq=False)
class Number(Expression):
    """A constant; or, in an explanation, the value of a cell along with how to print it."""

    value: float
    printed: str | None = None


@dataclass(frozen=True, eq=False)
class Operation(Expression):
    """An operator or function, applied row by row."""

    operator: Operator
    operands: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Previous(Expression):
    """A column's value in the row above, or `first` in the first row."""

    column: "Column"
    first: float


@dataclass(frozen=True, eq=False)
class Total(Expression):
    """The sum of a column, over all rows or those that meet a condition."""

    column: "Column"
    where: Expression | None = None


@dataclass(frozen=True, eq=False)
class First(Expression):
    """The value in the first row that meets a condition; undefined if none does."""

    value: Expression
    where: Expression


@dataclass(frozen=True, eq=False)
class InRow(Expression):
    """A column's value in one row, counted from 0: as λ₂ is the λ of the second group."""

    column: "Column"
    row: int


@dataclass(frozen=True, eq=False)
class QuadraticForm(Expression):
    """U′V⁻¹U, which is to a list of sums and their covariances what U² / V is to one sum."""

    vector: tuple[Expression, ...]
    matrix: tuple[tuple[Expression, ...], ...]


@dataclass(frozen=True, eq=False)
class Running:
    """A running sum or product.

    It is a column's whole formula, never part of one. Each cell is then one step from the cell
    above, which is how it is done by hand, in a spreadsheet, and in following a student's slip.
    """

    operator: Operator
    term: Expression
    start: float


@dataclass(frozen=True, eq=False)
class Case:
    """An exception to a formula: where the condition holds, use this value, for this reason."""

    condition: Expression
    value: Term
    reason: str


@dataclass(frozen=True, eq=False)
class Quantity(Expression):
    """A named column or result. Without a formula, it is given: counted, or part of the data."""

    name: str
    symbol: str
    meaning: str
    formula: Expression | Running | None = None
    _: KW_ONLY
    unless: Case | None = None
    undefined: str = ""  # why it has no value, when it has none
    exact: bool = False  # a count or a time, which is never rounded
    places: int = 4
    printer: Callable[[float], str] | None = None

    def cell_formula(self) -> Expression | None:
        """The usual formula for one cell of this quantity."""
        formula = self.formula
        if isinstance(formula, Running):
            assert isinstance(self, Column)
            return apply(formula.operator, Previous(self, formula.start), formula.term)
        return formula


@dataclass(frozen=True, eq=False, kw_only=True)
class Column(Quantity):
    """A quantity with a value in each row."""

    heading: str = ""  # a word or two to go above the symbol
    total: bool = False
    # For a given column that people get from the row above: the columns that they take off it.
    # An error in such a column is passed on down.
    goes_down_by: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Quantity):
    """A quantity with one value for the whole sheet."""

    missing: str = "undefined"  # what to print in place of NaN


def as_expression(term: Term) -> Expression:
    """The term, with a bare number wrapped up."""
    return term if isinstance(term, Expression) else Number(float(term))


def apply(operator: Operator, *operands: Term) -> Expression:
    """The operator applied to the operands."""
    return Operation(operator, tuple(map(as_expression, operands)))


def parts(expression: Expression) -> Iterator[Expression]:
    """The expression and everything in it, stopping at each named quantity."""
    yield expression
    inside: tuple[Expression | None, ...] = ()
    match expression:
        case Operation(_, operands):
            inside = operands
        case Previous(column) | InRow(column):
            inside = (column,)
        case QuadraticForm(vector, matrix):
            inside = (*vector, *(cell for row in matrix for cell in row))
        case Total(column, where):
            inside = (column, where)
        case First(value, where):
            inside = (value, where)
    for part in filter(None, inside):
        yield from parts(part)


def expressions_of(quantity: Quantity) -> Iterator[Expression]:
    """Its formula, and the condition and value of its exception."""
    if formula := quantity.cell_formula():
        yield formula
    if quantity.unless:
        yield from (quantity.unless.condition, as_expression(quantity.unless.value))


def inputs(quantity: Quantity) -> list[Quantity]:
    """The other quantities that this one's formula mentions."""
    found = (part for each in expressions_of(quantity) for part in parts(each))
    return list(dict.fromkeys(q for q in found if isinstance(q, Quantity) and q is not quantity))


class Rebuilder:
    """Gives each formula with some quantities exchanged for others of the same name.

    An option may change one formula near the top of a sheet. All that follow must then use it.
    """

    def __init__(self, changed: Iterable[Quantity]) -> None:
        self._done: dict[str, Quantity] = {}
        self._untouched: set[Quantity] = set()  # or each would be searched whenever it is mentioned
        for each in changed:  # One may be worked out from another.
            self._done[each.name] = self(each)
            self._untouched.clear()

    def __call__(self, part: Part) -> Part:
        """The same formula, or part of one; the very same if it uses none of those quantities."""
        if isinstance(part, Quantity) and part.name in self._done:
            return cast(Part, self._done[part.name])
        if isinstance(part, Quantity) and part in self._untouched:
            return part
        if not self._done or not isinstance(part, tuple | Expression | Running | Case):
            return part
        old = dict(enumerate(part)) if isinstance(part, tuple) else vars(part)
        new: dict[Any, Any] = {key: self(each) for key, each in old.items()}
        if all(new[key] is each for key, each in old.items()):
            if isinstance(part, Quantity):
                self._untouched.add(part)
            return part
        made = tuple(new.values()) if isinstance(part, tuple) else type(part)(**new)
        if isinstance(made, Quantity):
            self._done[made.name] = made
        return cast(Part, made)


class NameClashError(Exception):
    """A fault in a method: it has given one name to two different formulas."""


def check_same(first: Quantity, other: Quantity) -> None:
    """Values, marks and explanations all go by name, so a name must mean only one thing."""
    one, two = (first.formula, first.unless), (other.formula, other.unless)
    if one != two and shape(one) != shape(two):
        raise NameClashError(
            f"{first.name!r} names both the {first.meaning} and the {other.meaning}, whose "
            "formulas differ. Rename one of them, as in replace(column, name=...)."
        )


def shape(part: object) -> Hashable:
    """The same for any two formulas, or parts of them, that are written alike."""
    match part:
        case Quantity(name):
            return name
        case tuple():
            return tuple(map(shape, part))
        case Expression() | Running() | Case():
            return type(part).__name__, shape(tuple(vars(part).values()))
        case str():  # Reasons are only wording.
            return None
    return part if part == part else "NaN"  # which is not equal even to itself


def sum_of(terms: Iterable[Expression]) -> Expression:
    """The terms with plus signs between them."""
    return reduce(Expression.__add__, terms)


def running_sum(term: Expression) -> Running:
    """The sum of the term over this row and all above it."""
    return Running(op.ADD, term, start=0)


def running_product(term: Expression) -> Running:
    """The product of the term over this row and all above it."""
    return Running(op.MULTIPLY, term, start=1)


def _function(operator: Operator) -> Callable[..., Expression]:
    return lambda *operands: apply(operator, *operands)


sqrt = _function(op.SQRT)
ln = _function(op.LN)
exp = _function(op.EXP)
larger = _function(op.LARGER)
smaller = _function(op.SMALLER)
is_defined = _function(op.DEFINED)
rounded_up = _function(op.ROUNDED_UP)
normal_quantile = _function(op.NORMAL_QUANTILE)
normal_point = _function(op.NORMAL_POINT)
normal_below = _function(op.NORMAL_BELOW)
chi2_tail = _function(op.CHI2_TAIL)
chi2_point = _function(op.CHI2_POINT)
f_tail = _function(op.F_TAIL)
f_point = _function(op.F_POINT)
share_of_choices = _function(op.SHARE_OF_CHOICES)
