"""A syntax tree's value, for the few numbers that are needed before a model is compiled."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from netphase_core.expression.tree import FUNCTIONS, Expression, Number, Symbol

_OPERATIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(np if hasattr(np, name) else math, name) for name in FUNCTIONS if name != "heav"},
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": np.divide, "^": np.float_power},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne},
    **{"neg": operator.neg, "not": operator.not_, "min": np.minimum, "max": np.maximum},
    "and": lambda a, b: bool(a and b),
    "or": lambda a, b: bool(a or b),
    "if": lambda condition, then, otherwise: then if condition else otherwise,
    "heav": lambda a: a >= 0,
}


def evaluate(tree: Expression, values: Mapping[str, float]) -> float:
    """As compiled code has it: infinite where it overflows, and NaN where it is undefined."""
    with np.errstate(all="ignore"):
        return _value(tree, values)


def with_helpers(values: Mapping[str, float], helpers: Iterable[tuple[str, Expression]]) -> dict[str, float]:
    """The values, and those of the helpers, each of which comes after those that it uses."""
    known = dict(values)
    for name, tree in helpers:
        known[name] = evaluate(tree, known)
    return known


def _value(tree: Expression, values: Mapping[str, float]) -> float:
    if isinstance(tree, Number):
        return tree.value
    if isinstance(tree, Symbol):
        return values[tree.name]
    return float(_OPERATIONS[tree.operation](*[_value(argument, values) for argument in tree.arguments]))
