"""Conditions such as ``age >= 50 and sex == 'F'``, read without being run as Python."""

import ast
import operator
import re
from collections.abc import Callable, Hashable
from functools import reduce
from typing import Any

import pandas as pd

from survteach.data.columns import Source
from survteach.errors import DataError, unknown

_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.In: lambda column, values: column.isin(values),
    ast.NotIn: lambda column, values: ~column.isin(values),
}
_QUOTED = re.compile(r"""("[^"]*"|'[^']*')|`([^`]*)`""")


def fill_in_or_leave_out(name: Hashable) -> str:
    """The remedy for missing values in a column."""
    return f'Fill it in, or leave out such rows with .where("{_spelt(name)} is not missing").'


def _spelt(name: Hashable) -> str:
    return str(name) if str(name).isidentifier() else f"`{name}`"


def rows_where(condition: str, source: Source) -> Any:
    """Which rows of the table meet the condition.

    A comparison with a missing value is neither true nor false. That is refused, unless the rest
    of the condition settles the row, as in ``age is not missing and age < 50``.
    """
    frame = source.frame
    used: list[str] = []
    awkward_names: dict[str, str] = {}

    def stand_in(match: re.Match[str]) -> str:
        if match[1]:
            return match[1]
        name = f"_column_{len(awkward_names)}"
        awkward_names[name] = match[2]
        return name

    def column(name: str) -> Any:
        if name not in frame.columns:
            raise DataError(f"{unknown('column', name, frame.columns)} Put text values in quotes.")
        used.append(name)
        return frame[name]

    def read(node: ast.expr) -> Any:
        match node:
            case ast.Name(name):
                return column(awkward_names.get(name, name))
            case ast.Compare(ast.Name() as name, [ast.Is()], [ast.Name("missing")]):
                return read(name).isna()
            case ast.Compare(ast.Name() as name, [ast.IsNot()], [ast.Name("missing")]):
                return read(name).notna()
            case ast.Compare(left, comparisons, rights):
                sides = [read(side) for side in (left, *rights)]
                pairs = zip(comparisons, sides, sides[1:], strict=False)
                return reduce(operator.and_, (_compared(*pair) for pair in pairs))
            case ast.BoolOp(ast.And(), parts):
                return reduce(operator.and_, map(read, parts))
            case ast.BoolOp(ast.Or(), parts):
                return reduce(operator.or_, map(read, parts))
            case ast.BinOp(left, ast.BitAnd(), right):
                return read(left) & read(right)
            case ast.BinOp(left, ast.BitOr(), right):
                return read(left) | read(right)
            case ast.UnaryOp(ast.Not() | ast.Invert(), part):
                return ~read(part)
        return ast.literal_eval(node)

    try:
        met = read(ast.parse(_QUOTED.sub(stand_in, condition).strip(), mode="eval").body)
    except DataError:
        raise
    except (SyntaxError, ValueError, TypeError, KeyError, AttributeError):
        raise DataError(
            f"The condition {condition!r} cannot be read. Compare columns with values of their "
            "own kind, as in \"age >= 50 and sex == 'F'\"; put a name with spaces in `backticks`."
        ) from None
    if not isinstance(met, pd.Series):
        return met
    for name in used:
        problem = f"The condition cannot be decided where {name!r} is missing"
        remedy = f'Fill it in, or start the condition with "{_spelt(name)} is not missing and".'
        source.refuse(met.isna() & frame[name].isna(), frame[name], problem, remedy)
    return met.astype(bool) if met.dtype == "boolean" else met


def _compared(sign: ast.cmpop, left: Any, right: Any) -> Any:
    met = _COMPARISONS[type(sign)](left, right)
    for side in (left, right):
        if isinstance(side, pd.Series):
            met = met.astype("boolean").mask(side.isna())
    return met
