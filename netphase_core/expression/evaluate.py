"""A syntax tree's value, for the few numbers that are needed while a file is read."""

import math
import operator
from collections.abc import Callable, Mapping

from netphase_core.expression.tree import FUNCTIONS, Expression, Number, Symbol

_OPERATIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in FUNCTIONS if hasattr(math, name)},
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne},
    **{"neg": operator.neg, "not": operator.not_, "mod": operator.mod, "abs": abs, "min": min, "max": max},
    "and": lambda a, b: bool(a and b),
    "or": lambda a, b: bool(a or b),
    "if": lambda condition, then, otherwise: then if condition else otherwise,
    "sign": lambda a: (a > 0) - (a < 0),
    "heav": lambda a: a >= 0,
}


def evaluate(tree: Expression, values: Mapping[str, float]) -> float:
    """NaN where it is undefined."""
    if isinstance(tree, Number):
        return tree.value
    if isinstance(tree, Symbol):
        return values[tree.name]
    try:
        return float(_OPERATIONS[tree.operation](*[evaluate(argument, values) for argument in tree.arguments]))
    except (ArithmeticError, ValueError):
        return math.nan
