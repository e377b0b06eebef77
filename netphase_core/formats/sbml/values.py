"""The numbers of a study: which quantities are parameters, and where the variables start."""

import math
from collections.abc import Mapping

from netphase_core.expression.dependence import names_in
from netphase_core.expression.evaluate import with_helpers
from netphase_core.expression.tree import Symbol
from netphase_core.formats.sbml.draft import Draft, in_order
from netphase_core.formats.sbml.operators import number
from netphase_core.formats.sbml.refusals import fault, listed
from netphase_core.study.fields import quoted
from netphase_core.study.system import TIME


def values_at_start(draft: Draft) -> dict[str, float]:
    definitions = draft.helpers | draft.starts
    return with_helpers({TIME: 0.0}, in_order(map(Symbol, definitions), definitions))


def split_starts(
    draft: Draft, derived: set[str], values: Mapping[str, float]
) -> tuple[dict[str, float], dict[str, float]]:
    """The parameters and the initial state. A constant that is `derived` from others becomes a helper."""
    varying = draft.varying()
    parameters: dict[str, float] = {}
    initial: dict[str, float] = {}
    fixed = []
    for name, tree in draft.starts.items():
        uses = names_in(tree) if name in derived else set()
        if uses and name not in varying and uses.isdisjoint(varying):
            draft.helpers[name] = tree
            continue
        if uses:
            fixed.append(name)
        if name in draft.helpers:
            continue
        if math.isfinite(values[name]):
            (initial if name in draft.rates else parameters)[name] = values[name]
        elif name in varying:
            raise fault(0, f"{quoted(name)} starts at {values[name]}, and a variable must start at a finite number.")
        else:
            draft.helpers[name] = number(values[name])
    if fixed:
        draft.notes.append(f"The initial assignments to {listed(fixed)} were worked out once, and do not follow --set.")
    return parameters, initial
