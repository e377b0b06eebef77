"""The levels of a schedule: a formula in `t` alone, such as a current step or a day's light."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from netphase_core.expression.derivative import STEPWISE
from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.tree import COMPARISONS, Apply, Expression, Number, walk
from netphase_core.study.system import TIME

_SHORTEST, _LONGEST = 1e-7, 1e10  # of the stretches that are looked for
_ENOUGH = 10  # stretches, once there are two levels
_WORK = 4000  # stretches times nodes, while there are not
_FLAT = 1e-3  # of the whole range
_ZERO = Number(0.0)


@dataclass(frozen=True)
class Level:
    start: float
    time: float  # a round one, well inside the stretch
    value: float
    slack: float  # how far a value may be from it, and still be this level


@dataclass(frozen=True)
class Schedule:
    levels: tuple[Level, ...]  # in the order of their first appearance
    varies: bool  # between the levels, or in place of them
    is_whole: bool  # it was followed to its last switch


def value_at(tree: Expression, time: float) -> float:
    return evaluate(tree, {TIME: time})


def schedule(tree: Expression) -> Schedule:
    """Follows it from t = 0, switch by switch, so that a brief or late pulse is found too."""
    stretches: list[tuple[float, float]] = []
    samples: list[list[float]] = []
    most = max(_ENOUGH, min(6 * _ENOUGH, _WORK // sum(1 for _ in walk(tree))))
    for stretch in islice(_stretches(tree), most):
        stretches.append(stretch)
        samples.append([value_at(tree, time) for time in _inside(*stretch)])
        if len(stretches) % _ENOUGH == 0 and len(_levels(stretches, samples)) > 1:
            break
    varies = any(_flows(tree, _round_between(*stretch)) for stretch in stretches)
    return Schedule(_levels(stretches, samples), varies, stretches[-1][1] == math.inf)


def _levels(stretches: list[tuple[float, float]], samples: list[list[float]]) -> tuple[Level, ...]:
    finite = [value for values in samples for value in values if math.isfinite(value)]
    spread = max(finite, default=0.0) - min(finite, default=0.0)
    levels: list[Level] = []
    for (start, end), values in zip(stretches, samples, strict=True):
        # A schedule with smooth edges, as with tanh, is only nearly flat.
        is_flat = all(abs(value - values[0]) <= _FLAT * spread for value in values)
        slack = (1e-12 if len(set(values)) == 1 else 2 * _FLAT) * spread
        if is_flat and all(abs(level.value - values[0]) > max(slack, level.slack) for level in levels):
            value = values[0] if abs(values[0]) > 1e-6 * spread or len(set(values)) == 1 else 0.0
            levels.append(Level(start, _round_between(start, end), value, slack))
    return tuple(levels)


def _flows(tree: Expression, time: float) -> bool:
    """Whether it may change between its switches. Samples alone could miss a brief bump."""
    if not isinstance(tree, Apply):
        return not isinstance(tree, Number)
    if tree.operation in STEPWISE:
        return False
    if tree.operation == "if":
        return _flows(tree.arguments[1 if value_at(tree.arguments[0], time) else 2], time)
    flows = [_flows(each, time) for each in tree.arguments]
    held = [each for each, flowing in zip(tree.arguments, flows, strict=True) if not flowing]
    return any(flows) and not (tree.operation == "*" and any(value_at(each, time) == 0 for each in held))


def _inside(start: float, end: float) -> list[float]:
    """A round time well inside a stretch, and others that no period divides."""
    time = _round_between(start, end)
    if end < math.inf:
        return [time, *(start + fraction * (end - start) for fraction in (0.31, 0.53, 0.71))]
    return [time, *(start + 3.7**power * (time - start) for power in range(1, 12))]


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
    """Formulas that stay constant until the tree's next edge, sharp or smooth. What is switched off is not watched."""
    if not isinstance(tree, Apply):
        return []
    operation, arguments = tree.operation, tree.arguments
    if operation == "if":
        arguments = (arguments[0], arguments[1] if value_at(arguments[0], time) else arguments[2])
    elif operation in ("*", "and") and (zeros := [each for each in arguments if value_at(each, time) == 0]):
        return min((_switches(each, time) for each in zeros), key=len)
    found = [switch for each in arguments for switch in _switches(each, time)]
    if operation in (*COMPARISONS, "min", "max"):
        found.append(Apply("<", arguments))
    elif operation in ("heav", "sign", "abs", "tanh", "exp", "erf", "erfc", "atan"):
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
