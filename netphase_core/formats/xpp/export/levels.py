"""A reset's condition as XPPAUT watches one: a level that rises through 0 when the condition turns true."""

from collections.abc import Mapping

from netphase_core.errors import NetphaseError
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.study.system import TIME, GroupEquations

_ORDERS = ("<", "<=", ">", ">=")
_HAIR = Number(1e-300)  # tells > from >=, as in `t > 0` at the start or `count >= 3`


def cannot_hold(what: str) -> NetphaseError:
    return NetphaseError("input", f"XPPAUT cannot hold {what}. Save the study as TOML instead.")


def levels(condition: Expression, equations: GroupEquations) -> list[Expression]:
    """One level; or two for `==`, which fires on a crossing either way."""
    condition = _meant(condition, dict(equations.helpers))
    still = (name for name, rate in zip(equations.states, equations.rates, strict=True) if rate == Number(0.0))
    exact = {Symbol(name) for name in (TIME, *still)}
    if isinstance(condition, Apply) and condition.operation == "==":
        return [_level(Apply(mark, condition.arguments), exact) for mark in (">=", "<=")]
    return [_level(condition, exact)]


def is_straight(condition: Expression, equations: GroupEquations) -> bool:
    """Whether XPPAUT, which draws a straight line through a step, lands where the condition is true."""
    degrees = dict.fromkeys((TIME, *equations.states), 1) | dict.fromkeys(equations.inputs, 2)
    for name, tree in equations.helpers:
        degrees[name] = _degree(tree, degrees)

    def straight(part: Expression) -> bool:
        if isinstance(part, Apply) and part.operation == "and":
            return all(map(straight, part.arguments))
        if isinstance(part, Apply) and part.operation in (*_ORDERS, "=="):
            return all(_degree(side, degrees) < 2 for side in part.arguments)
        return False

    return straight(_meant(condition, dict(equations.helpers)))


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


def _level(tree: Expression, exact: set[Symbol]) -> Expression:
    """`exact` are the names that may sit exactly on a threshold."""
    operation, arguments = (tree.operation, tree.arguments) if isinstance(tree, Apply) else ("", ())
    if operation in _ORDERS:
        high, low = arguments if operation[0] == ">" else arguments[::-1]
        level = high if low == Number(0.0) else Apply("-", (high, low))
        return Apply("+" if "=" in operation else "-", (level, _HAIR)) if exact & {high, low} else level
    if operation in ("and", "or"):
        return Apply("min" if operation == "and" else "max", tuple(_level(part, exact) for part in arguments))
    if operation == "not":
        return Apply("neg", (_level(arguments[0], exact),))
    if operation == "heav":
        return arguments[0]
    if operation in ("==", "!="):
        raise cannot_hold(f"a reset whose condition has '{operation}' anywhere but as the whole of it")
    return Apply("-", (Apply("!=", (tree, Number(0.0))), Number(0.5)))
