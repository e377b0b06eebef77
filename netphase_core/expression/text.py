"""A tree as plain text that the parser reads back."""

import math

from netphase_core.expression.tree import COMPARISONS, Apply, Expression, Number, Symbol

OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, POWER, ATOM = range(9)
LEVELS = {"or": OR, "and": AND, "not": NOT, "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "neg": SIGN, "^": POWER}
LEVELS |= dict.fromkeys(COMPARISONS, COMPARISON)


def level(tree: Expression) -> int:
    """How tightly the tree's printed form binds."""
    if isinstance(tree, Apply):
        return LEVELS.get(tree.operation, ATOM)
    return SIGN if isinstance(tree, Number) and math.copysign(1, tree.value) < 0 else ATOM


def operand_levels(operation: str) -> tuple[int, int]:
    """The loosest left and right operands that need no brackets."""
    own = LEVELS[operation]
    if own == POWER:
        return ATOM, POWER
    return own + (own == COMPARISON), own + 1


def number_to_text(value: float) -> str:
    return "pi" if value == math.pi else repr(float(value)).removesuffix(".0")


def to_text(tree: Expression) -> str:
    if isinstance(tree, Number):
        return number_to_text(tree.value)
    if isinstance(tree, Symbol):
        return f"{tree.name}_{tree.side}" if tree.side else tree.name
    operation, arguments = tree.operation, tree.arguments
    if operation not in LEVELS:
        return f"{operation}({', '.join(map(to_text, arguments))})"
    if operation == "neg":
        return f"-{_within(arguments[0], POWER)}"
    if operation == "not":
        return f"not {_within(arguments[0], SUM)}"
    left, right = map(_within, arguments, operand_levels(operation))
    return f"{left}{operation}{right}" if operation in "*/^" else f"{left} {operation} {right}"


def _within(tree: Expression, loosest: int) -> str:
    return to_text(tree) if level(tree) >= loosest else f"({to_text(tree)})"
