"""The syntax tree. Everything past the parser works on this, never on users' text."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Symbol:
    name: str
    side: Literal["", "i", "j"] = ""  # in a coupling term, `v_i` is the target's v and `v_j` the source's
    line: int = field(default=0, compare=False)
    column: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Apply:
    operation: str  # a key of OPERATORS or FUNCTIONS
    arguments: tuple["Expression", ...]


Expression = Number | Symbol | Apply

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
# Name -> number of arguments. Comparisons and logic give 1 or 0, and any value but 0 counts as true.
OPERATORS = {
    "neg": 1,
    "not": 1,
    **dict.fromkeys(("+", "-", "*", "/", "^", *COMPARISONS, "and", "or"), 2),
    "if": 3,  # condition, then, else; the branch that is not taken may be undefined
}
# log is natural, heav(0) = 1, sign(0) = 0, and mod has the sign of its divisor.
FUNCTIONS = {
    **dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"), 1),
    **dict.fromkeys(("asinh", "acosh", "atanh", "exp", "expm1", "log", "log1p", "log10", "sqrt", "erf", "erfc"), 1),
    **dict.fromkeys(("abs", "sign", "heav", "floor", "ceil"), 1),
    **dict.fromkeys(("min", "max", "mod", "atan2"), 2),
}


def walk(expression: Expression) -> Iterator[Expression]:
    """Every node, parents first and left to right."""
    stack = [expression]
    while stack:
        node = stack.pop()
        yield node
        if isinstance(node, Apply):
            stack.extend(reversed(node.arguments))


def symbols(expression: Expression) -> Iterator[Symbol]:
    return (node for node in walk(expression) if isinstance(node, Symbol))


def map_symbols(tree: Expression, meaning: Callable[[Symbol], Expression]) -> Expression:
    if isinstance(tree, Apply):
        return Apply(tree.operation, tuple(map_symbols(argument, meaning) for argument in tree.arguments))
    return meaning(tree) if isinstance(tree, Symbol) else tree


def substituted(tree: Expression, meanings: Mapping[str, Expression]) -> Expression:
    return map_symbols(tree, lambda symbol: meanings.get(symbol.name, symbol))
