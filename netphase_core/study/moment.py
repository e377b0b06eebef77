"""One element's numbers at the time that is frozen."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from netphase_core.expression.evaluate import evaluate, with_helpers
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.study.parameter import values_in
from netphase_core.study.schema import Group
from netphase_core.study.system import TIME, GroupEquations

_MOST_ELEMENTS = 3
_LARGEST = 300  # nodes of a formula that is still quick to follow through time


@dataclass(frozen=True)
class Moment:
    equations: GroupEquations
    values: Mapping[str, float]  # of parameters and states, after the resets that fire at the start
    whose: str  # " in element 3", where elements differ
    moving: frozenset[str]

    @property
    def time(self) -> float:
        return self.values[TIME]

    def value(self, tree: Expression, time: float | None = None) -> float:
        values = self.values if time is None else {**self.values, TIME: time}
        return evaluate(tree, with_helpers(values, self.equations.helpers))

    def in_time(self, tree: Expression) -> Expression | None:
        """The formula with `t` as its only name; None if that is too large."""
        helpers: dict[str, tuple[Expression, int]] = {}

        def bound(node: Expression) -> tuple[Expression, int]:
            if isinstance(node, Symbol) and node.name != TIME:
                return helpers.get(node.name) or (Number(self.values[node.name]), 1)
            if not isinstance(node, Apply):
                return node, 1
            arguments, sizes = zip(*map(bound, node.arguments), strict=True)
            whole = Apply(node.operation, arguments)
            is_constant = all(isinstance(argument, Number) for argument in arguments)
            return (Number(evaluate(whole, {})), 1) if is_constant else (whole, 1 + sum(sizes))

        for name, formula in self.equations.helpers:
            if name not in self.moving:
                helpers[name] = bound(formula)
        formula, size = bound(tree)
        return formula if size <= _LARGEST else None


def moments(group: Group, parsed: GroupEquations, first: int, moving: frozenset[str], numbered: bool) -> list[Moment]:
    """For the first few elements whose constants differ. `numbered` says that there are other groups."""
    given = {**values_in(group, parsed, "parameter"), **values_in(group, parsed, "initial")}
    unlike = [value for name, value in given.items() if isinstance(value, tuple) and name not in moving]
    kinds = np.sort(np.unique(unlike, axis=1, return_index=True)[1]).tolist() if unlike else [0]
    found = []
    for k in kinds[:_MOST_ELEMENTS]:
        values = {name: value[k] if isinstance(value, tuple) else value for name, value in given.items()}
        values |= dict.fromkeys(parsed.inputs, math.nan)
        whose = f" in element {first + k}" if numbered or len(kinds) > 1 else ""
        found.append(Moment(parsed, _started(parsed, values), whose, moving))
    return found


def _started(parsed: GroupEquations, values: dict[str, float]) -> dict[str, float]:
    now = with_helpers(values, parsed.helpers)
    for reset in [reset for reset in parsed.resets if reset.initially and evaluate(reset.condition, now)]:
        values = values | {name: evaluate(tree, now) for name, tree in reset.assignments}
        now = with_helpers(values, parsed.helpers)
    return values
