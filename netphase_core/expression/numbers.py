"""Numbers as people type them."""

import math
import operator
import re
from collections.abc import Callable

from netphase_core.errors import NetphaseError
from netphase_core.expression.parser import CONSTANTS, parse
from netphase_core.expression.tokens import Token, error_at
from netphase_core.expression.tree import Apply, Expression, Number

_ARITHMETIC: dict[str, Callable[..., float]] = {
    **{"neg": operator.neg, "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"^": math.pow, "abs": abs},
    **{name: getattr(math, name) for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "atan", "tanh")},
}
_HOW = "Write it like 0.3, 0,3, 3e-1 or pi/5."


def read_number(text: str) -> float:
    """A finite number from `0.3`, `0,3`, `3e-1`, `−0.3`, `pi/5`, `2π` or `sqrt(2)`."""
    quoted = repr(text if len(text) <= 40 else text[:40] + "…")
    if len(text) > 200 or "#" in text:
        raise NetphaseError("input", f"{quoted} is not a number. {_HOW}")
    if re.fullmatch(r"\s*[-+−]?[1-9][0-9]{0,2},000\s*", text):
        raise NetphaseError("input", f"{quoted} is ambiguous: the comma may mark decimals or thousands. Leave it out.")
    plain = re.sub(r"(?<=[0-9])\s*(?=pi|π)", "*", re.sub(r",(?=[0-9])", ".", text))
    try:
        value = _value(parse(plain, _constant))
    except (NetphaseError, KeyError):
        raise NetphaseError("input", f"{quoted} is not a number. {_HOW}") from None
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise NetphaseError("input", f"{quoted} is not a finite number.")
    return value


def _constant(token: Token) -> Expression:
    if token.text.lower() not in CONSTANTS:
        raise error_at(token, "Not a constant.")
    return Number(CONSTANTS[token.text.lower()])


def _value(tree: Expression) -> float:
    if isinstance(tree, Apply):
        return _ARITHMETIC[tree.operation](*map(_value, tree.arguments))
    return tree.value if isinstance(tree, Number) else math.nan
