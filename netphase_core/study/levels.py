"""The levels of a schedule: a formula in `t` alone, such as a current step or a day's light."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.tree import Apply, Expression, Number
from netphase_core.study.system import TIME

_SHORTEST, _LONGEST = 1e-7, 1e10  # of the stretches that are looked for
_MOST_STRETCHES = 10
_ROUND_TIMES = [float(f"{digit}e{power}") for power in range(-2, 7) for digit in (1, 2, 3, 5, 7)]
_UNEVEN = (0.013, 0.31, 0.53, 0.79, 0.987)  # fractions of a stretch that no period divides
_ZERO = Number(0.0)


@dataclass(frozen=True)
class Level:
    start: float
    time: float  # a round one, well inside the stretch
    value: float


@dataclass(frozen=True)
class Schedule:
    levels: tuple[Level, ...]  # in the order of their first appearance
    varies: bool  # between the levels, or in place of them
    is_whole: bool  # it was followed to its last switch


def value_at(tree: Expression, time: float) -> float:
    return evaluate(tree, {TIME: time})


def schedule(tree: Expression) -> Schedule:
    """Follows it from t = 0, switch by switch, so that a brief or late pulse is found too."""
    levels: dict[float, Level] = {}
    varies = False
    stretches = list(islice(_stretches(tree), _MOST_STRETCHES))
    for start, end in stretches:
        time = _round_between(start, end)
        inside = [start + f * (end - start) for f in _UNEVEN] if end < math.inf else [start + t for t in _ROUND_TIMES]
        value = value_at(tree, time)
        if any(value_at(tree, other) != value for other in (*inside, start + 1.013 * (time - start))):
            varies = True
        elif math.isfinite(value):
            levels.setdefault(value, Level(start, time, value))
    if varies and not levels:
        return Schedule(_plateaus(tree), True, False)
    return Schedule(tuple(levels.values()), varies, stretches[-1][1] == math.inf)


def _stretches(tree: Expression) -> Iterator[tuple[float, float]]:
    """The spans of time in which nothing switches."""
    start = 0.0
    while start < math.inf:
        end = _next_switch(tree, start + _SHORTEST * (1 + start))
        yield start, end
        start = end


def _next_switch(tree: Expression, time: float) -> float:
    watched = _switches(tree, time)

    def sides(at: float) -> list[str]:
        return [repr(value_at(switch, at)) for switch in watched]  # as text, so that NaN equals itself

    before, low, step = sides(time), time, _SHORTEST * (1 + time)
    while sides(high := time + step) == before:
        if step > _LONGEST:
            return math.inf
        low, step = high, 2 * step
    while high - low > 1e-9 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if sides(middle) == before else (low, middle)
    return float(f"{high:.8g}")


def _switches(tree: Expression, time: float) -> list[Expression]:
    """Formulas that all stay constant until the tree next jumps or bends. What is switched off is not watched."""
    if not isinstance(tree, Apply):
        return []
    operation, arguments = tree.operation, tree.arguments
    if operation == "if":
        arguments = (arguments[0], arguments[1] if value_at(arguments[0], time) else arguments[2])
    elif operation in ("*", "and") and (zeros := [each for each in arguments if value_at(each, time) == 0]):
        return min((_switches(each, time) for each in zeros), key=len)
    found = [switch for each in arguments for switch in _switches(each, time)]
    if operation in ("<", "<=", ">", ">=", "==", "!=", "min", "max"):
        found.append(Apply("<", arguments))
    elif operation in ("heav", "sign", "abs"):
        found.append(Apply("<", (*arguments, _ZERO)))
    elif operation in ("floor", "ceil"):
        found.append(tree)
    elif operation == "mod":
        found.append(Apply("floor", (Apply("/", arguments),)))
    return found


def _round_between(start: float, end: float) -> float:
    width = end - start if end < math.inf else max(start, 1.0)
    middle, digits = start + width / 2, -math.ceil(math.log10(width))
    return next(time for more in range(9) if abs((time := round(middle, digits + more)) - middle) <= width / 4) + 0.0


def _plateaus(tree: Expression) -> tuple[Level, ...]:
    """The levels of a schedule whose edges are smooth, as with tanh."""
    values = {time: value_at(tree, time) for time in _ROUND_TIMES}
    finite = [value for value in values.values() if math.isfinite(value)]
    if not finite:
        return ()
    least, most = min(finite), max(finite)
    levels = []
    for value in (least, most):
        flat = [
            time
            for time in _ROUND_TIMES
            if all(abs(value_at(tree, f * time) - value) < 1e-5 * (most - least) for f in (1, 0.987, 1.013))
        ]
        if len(flat) < 2:
            return ()
        levels.append(Level(flat[0], flat[0], values[flat[0]]))
    return tuple(sorted(levels, key=lambda level: level.time))
