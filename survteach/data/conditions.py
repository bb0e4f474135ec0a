"""Conditions such as ``age >= 50 and sex == 'F'``, read without being run as Python."""

import ast
import operator
import re
from collections.abc import Callable
from functools import reduce
from typing import Any

import pandas as pd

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


def rows_where(condition: str, frame: pd.DataFrame) -> Any:
    """Which rows of the frame meet the condition."""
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
        if (missing := frame[name].isna()).any():
            raise DataError(
                f"{name!r} is missing in row {missing.argmax() + 1}, so the condition cannot be "
                "decided there. Fill it in, or give where() a true or false for each row."
            )
        return frame[name]

    def read(node: ast.expr) -> Any:
        match node:
            case ast.Name(name):
                return column(awkward_names.get(name, name))
            case ast.Compare(left, comparisons, rights):
                sides = [read(side) for side in (left, *rights)]
                pairs = zip(comparisons, sides, sides[1:], strict=False)
                return reduce(operator.and_, (_COMPARISONS[type(c)](a, b) for c, a, b in pairs))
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
        return read(ast.parse(_QUOTED.sub(stand_in, condition).strip(), mode="eval").body)
    except DataError:
        raise
    except (SyntaxError, ValueError, TypeError, KeyError, AttributeError):
        raise DataError(
            f"The condition {condition!r} cannot be read. Compare columns with values of their "
            "own kind, as in \"age >= 50 and sex == 'F'\"; put a name with spaces in `backticks`."
        ) from None
