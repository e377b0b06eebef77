"""A reset's condition as XPPAUT watches one: a level that rises through 0 when the condition turns true."""

from collections.abc import Mapping

from netphase_core.errors import NetphaseError
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.study.system import TIME, GroupEquations

_ORDERS = ("<", "<=", ">", ">=")
_HAIR = Number(1e-300)  # XPPAUT fires only from below 0, and `t > 0` starts exactly there


def cannot_hold(what: str) -> NetphaseError:
    return NetphaseError("input", f"XPPAUT cannot hold {what}. Save the study as TOML instead.")


def levels(condition: Expression, helpers: Mapping[str, Expression]) -> list[Expression]:
    """One level; or two for `==`, which fires on a crossing either way."""
    condition = _meant(condition, helpers)
    if isinstance(condition, Apply) and condition.operation == "==":
        return [_difference(*condition.arguments), _difference(*condition.arguments[::-1])]
    return [_level(condition, helpers)]


def is_straight(condition: Expression, equations: GroupEquations) -> bool:
    """Whether XPPAUT, which draws a straight line through a step, lands where the condition is true."""
    degrees = dict.fromkeys((TIME, *equations.states), 1) | dict.fromkeys(equations.inputs, 2)
    for name, tree in equations.helpers:
        degrees[name] = _degree(tree, degrees)
    pending = [_meant(condition, dict(equations.helpers))]
    while pending:
        part = pending.pop()
        if isinstance(part, Apply) and part.operation == "and":
            pending += part.arguments
        elif (
            not (isinstance(part, Apply) and part.operation in (*_ORDERS, "=="))
            or max(_degree(side, degrees) for side in part.arguments) > 1
        ):
            return False
    return True


def _degree(tree: Expression, degrees: Mapping[str, int]) -> int:
    """0 for a constant, 1 for what is linear in the variables and the time, and 2 for all else."""
    if not isinstance(tree, Apply):
        return degrees.get(tree.name, 0) if isinstance(tree, Symbol) else 0
    parts = [_degree(part, degrees) for part in tree.arguments]
    if tree.operation in ("+", "-", "neg") or (tree.operation == "/" and parts[1] == 0):
        return max(parts)
    return min(sum(parts) if tree.operation == "*" else 2 * max(parts), 2)


def _meant(tree: Expression, helpers: Mapping[str, Expression]) -> Expression:
    while isinstance(tree, Symbol) and tree.name in helpers:
        tree = helpers[tree.name]
    return tree


def _difference(high: Expression, low: Expression) -> Expression:
    return high if low == Number(0.0) else Apply("-", (high, low))


def _level(tree: Expression, helpers: Mapping[str, Expression]) -> Expression:
    operation, arguments = (tree.operation, tree.arguments) if isinstance(tree, Apply) else ("", ())
    if operation in _ORDERS:
        level = _difference(*(arguments if operation[0] == ">" else arguments[::-1]))
        return Apply("-", (level, _HAIR)) if "=" not in operation and Symbol(TIME) in arguments else level
    if operation in ("and", "or"):
        return Apply("min" if operation == "and" else "max", tuple(_level(part, helpers) for part in arguments))
    if operation == "not":
        return Apply("neg", (_level(arguments[0], helpers),))
    if operation == "heav":
        return arguments[0]
    if operation in ("==", "!="):
        raise cannot_hold(f"a reset whose condition has '{operation}' anywhere but as the whole of it")
    return Apply("-", (Apply("!=", (tree, Number(0.0))), Number(0.5)))
