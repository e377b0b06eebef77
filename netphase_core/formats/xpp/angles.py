"""`@ fold=x`: XPPAUT keeps x between 0 and `tor_per`, and a study's angles are the same modulo 2 pi."""

import math
import random
from collections.abc import Mapping
from dataclasses import replace

from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.formats.xpp.equations import Equations
from netphase_core.formats.xpp.field import Field
from netphase_core.study.system import Reset

_TURN = 2 * math.pi


def with_angles(field: Field, folded: tuple[str, ...], period: float, equations: Equations) -> Field:
    """Where the period is not 2 pi or the equations do not repeat, the state becomes `x_angle`, and x a helper."""
    # People write 6.28 for 2 pi.
    exact = math.pi * round(period / math.pi)
    if abs(period - exact) <= 5e-3 * period and _repeats(field, folded, exact):
        period, repeats = exact, True
    else:
        repeats = _repeats(field, folded, period)
    touched = field.under(tree for reset in field.resets for tree in reset.formulas) | field.assigned
    folds = [reset for name in folded if name in touched for reset in _folds(Symbol(name), Number(period))]
    field = replace(field, resets=(*field.resets, *folds))
    folded = tuple(name for name in folded if name not in touched)
    if period == _TURN and repeats:
        return replace(field, angles=folded)
    renamed = {name: equations.fresh(f"{name}_angle") for name in folded}
    per_radian = Apply("/", (Number(period), Number(_TURN)))
    helpers: dict[str, Expression] = {}
    for name, angle in renamed.items():
        unwound = Apply("*", (per_radian, Symbol(angle)))
        helpers[name] = unwound if repeats else Apply("mod", (unwound, Number(period)))

    def in_radians(values: Mapping[str, float]) -> dict[str, float]:
        return {renamed.get(x, x): value * (_TURN / period if x in renamed else 1) for x, value in values.items()}

    return replace(
        field,
        rates={
            renamed.get(x, x): Apply("/", (rate, per_radian)) if x in renamed else rate
            for x, rate in field.rates.items()
        },
        helpers=helpers | dict(field.helpers),
        initial=in_radians(field.initial),
        noise=in_radians(field.noise),
        sets={name: in_radians(values) for name, values in field.sets.items()},
        angles=tuple(renamed.values()),
    )


def _folds(x: Symbol, period: Number) -> list[Reset]:
    """A `global` sees the folded value and may cross its seam, so here the fold is a pair of resets, as in XPPAUT."""
    return [
        Reset(Apply(mark, (x, edge)), ((x.name, Apply(back, (x, period))),), initially=True, revocable=True)
        for mark, edge, back in ((">", period, "-"), ("<", Number(0.0), "+"))
    ]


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
