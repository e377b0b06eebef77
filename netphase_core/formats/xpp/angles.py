"""`@ fold=x`: XPPAUT keeps x between 0 and `tor_per`, and a study's angles are the same modulo 2 pi."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, replace

from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.formats.xpp.equations import Equations

_TURN = 2 * math.pi


@dataclass(frozen=True)
class Field:
    """A vector field. Each helper comes after those that it uses."""

    rates: Mapping[str, Expression]
    helpers: Mapping[str, Expression]
    parameters: Mapping[str, float]
    initial: Mapping[str, float]
    angles: tuple[str, ...] = ()

    def at(self, state: Mapping[str, float]) -> list[float]:
        values = {**self.parameters, **state}
        for name, tree in self.helpers.items():
            values[name] = evaluate(tree, values)
        return [evaluate(tree, values) for tree in self.rates.values()]


def with_angles(field: Field, folded: tuple[str, ...], period: float, equations: Equations) -> Field:
    """Where the period is not 2 pi or the equations do not repeat, the state becomes `x_angle`, and x a helper."""
    # People write 6.28 for 2 pi.
    exact = math.pi * round(period / math.pi)
    if abs(period - exact) <= 5e-3 * period and _repeats(field, folded, exact):
        period, repeats = exact, True
    else:
        repeats = _repeats(field, folded, period)
    if period == _TURN and repeats:
        return replace(field, angles=folded)
    renamed = {name: equations.fresh(f"{name}_angle") for name in folded}
    per_radian = Apply("/", (Number(period), Number(_TURN)))
    helpers: dict[str, Expression] = {}
    for name, angle in renamed.items():
        unwound = Apply("*", (per_radian, Symbol(angle)))
        helpers[name] = unwound if repeats else Apply("mod", (unwound, Number(period)))
    return Field(
        {
            renamed.get(x, x): Apply("/", (rate, per_radian)) if x in renamed else rate
            for x, rate in field.rates.items()
        },
        helpers | dict(field.helpers),
        field.parameters,
        {renamed.get(x, x): value * (_TURN / period if x in renamed else 1) for x, value in field.initial.items()},
        tuple(renamed.values()),
    )


def _repeats(field: Field, folded: tuple[str, ...], period: float) -> bool:
    """Whether whole periods added to the folded variables leave the rates alone, at a few states."""
    draw = random.Random(0)
    for turn in range(6):
        state = {name: field.initial.get(name, 0.0) + draw.uniform(0.01, 0.1) for name in field.rates}
        state |= {name: period * draw.random() for name in folded}
        moved = state | {name: state[name] + period * draw.choice((1, 2, 3)) * (-1) ** turn for name in folded}
        for before, after in zip(field.at(state), field.at(moved), strict=True):
            if not (math.isclose(before, after, rel_tol=1e-9, abs_tol=1e-12) or (before != before and after != after)):
                return False
    return True
