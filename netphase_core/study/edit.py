"""Studies made from other studies."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.errors import NetphaseError
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study


def with_initial(study: Study, state: ArrayLike, variables: Sequence[str] | None = None) -> Study:
    """The study started from a state, given element by element. With `variables`, the others keep their starts."""
    system, values = resolve(study), np.asarray(state, dtype=float)
    if variables is not None:
        given, elements = dict(zip(variables, values, strict=True)), count(1)
        values = np.array(
            [
                given.get(f"{name}_{element}", np.broadcast_to(starts.get(name, 0.0), group.size)[k])
                for group, parsed in zip(study.groups, system.groups, strict=True)
                for starts in [{**group.parameters, **group.initial}]
                for k, element in zip(range(group.size), elements, strict=False)
                for name in parsed.states
            ]
        )
    counts = [group.size * len(parsed.states) for group, parsed in zip(study.groups, system.groups, strict=True)]
    if values.shape != (sum(counts),) or not np.isfinite(values).all():
        raise NetphaseError("input", f"A state of this study is a list of {sum(counts)} finite numbers.")
    groups = []
    for group, parsed, block in zip(study.groups, system.groups, np.split(values, np.cumsum(counts)[:-1]), strict=True):
        columns = block.reshape(group.size, -1).T.tolist()
        initial = {name: c[0] if len(set(c)) == 1 else tuple(c) for name, c in zip(parsed.states, columns, strict=True)}
        groups.append(replace(group, initial=initial))
    return replace(study, groups=tuple(groups))
