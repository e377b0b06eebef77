"""Studies made from other studies."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.errors import NetphaseError
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study


def with_initial(study: Study, state: ArrayLike) -> Study:
    """The study started from a state, given element by element as in a reduction's columns."""
    system, values = resolve(study), np.asarray(state, dtype=float)
    counts = [group.size * len(parsed.states) for group, parsed in zip(study.groups, system.groups, strict=True)]
    if values.shape != (sum(counts),) or not np.isfinite(values).all():
        raise NetphaseError("input", f"A state of this study is a list of {sum(counts)} finite numbers.")
    groups = []
    for group, parsed, block in zip(study.groups, system.groups, np.split(values, np.cumsum(counts)[:-1]), strict=True):
        columns = block.reshape(group.size, -1).T.tolist()
        initial = {name: c[0] if len(set(c)) == 1 else tuple(c) for name, c in zip(parsed.states, columns, strict=True)}
        groups.append(replace(group, initial=initial))
    return replace(study, groups=tuple(groups))
