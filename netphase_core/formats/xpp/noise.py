"""The amplitudes of `wiener` noise, where it simply adds to a rate."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.formats.xpp.field import Field
from netphase_core.study.system import TIME


class _Affine(NamedTuple):
    """NaN stands for whatever is not constant."""

    value: float  # with the noise off
    gains: Mapping[str, float]  # of each Wiener process


def amplitudes(field: Field, wieners: Collection[str]) -> tuple[dict[str, float], set[str]]:
    """Sigma for each variable whose noise is additive and its own, and the processes that this leaves out."""
    known = {name: _Affine(value, {}) for name, value in field.parameters.items()}
    known |= {name: _Affine(math.nan, {}) for name in (*field.rates, *field.assigned, TIME)}
    for name, tree in field.helpers.items():
        known[name] = _Affine(0.0, {name: 1.0}) if name in wieners else _affine(tree, known)
    gains = {name: _affine(tree, known).gains for name, tree in field.rates.items()}
    uses = Counter(process for each in gains.values() for process in each)
    lost = {w for each in gains.values() for w, gain in each.items() if uses[w] > 1 or not math.isfinite(gain)}
    lost |= {w for reset in field.resets for tree in reset.formulas for w in _affine(tree, known).gains}
    sigmas = {name: math.hypot(*(gain for w, gain in each.items() if w not in lost)) for name, each in gains.items()}
    return {name: sigma for name, sigma in sigmas.items() if sigma}, lost


def _affine(tree: Expression, known: Mapping[str, _Affine]) -> _Affine:
    if isinstance(tree, Number):
        return _Affine(tree.value, {})
    if isinstance(tree, Symbol):
        return known[tree.name]
    parts = [_affine(argument, known) for argument in tree.arguments]
    values = [part.value for part in parts]
    fixed = [math.nan if part.gains else part.value for part in parts]
    if tree.operation == "if" and not math.isnan(fixed[0]):
        return parts[1 if fixed[0] else 2]
    if tree.operation == "*" and 0 in fixed:
        return _Affine(0.0, {})
    gains: dict[str, float] = {}
    for part, factor in zip(parts, _factors(tree.operation, fixed), strict=True):
        for process, gain in part.gains.items() if factor else ():
            gains[process] = gains.get(process, 0.0) + factor * gain
    varies = any(map(math.isnan, values))
    value = math.nan if varies else evaluate(Apply(tree.operation, tuple(map(Number, values))), {})
    return _Affine(value, {process: gain for process, gain in gains.items() if gain})


def _factors(operation: str, fixed: list[float]) -> list[float]:
    """What multiplies each argument."""
    if operation == "*":
        return fixed[::-1]
    if operation == "/":
        return [1 / fixed[1] if fixed[1] else math.nan, math.nan]
    return {"+": [1.0, 1.0], "-": [1.0, -1.0], "neg": [-1.0]}.get(operation, [math.nan] * len(fixed))
