"""Studies made from other studies."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.errors import NetphaseError
from netphase_core.study.elements import first_elements
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study


def with_initial(study: Study, state: ArrayLike, variables: Sequence[str] | None = None) -> Study:
    """The study started from a state, given element by element. With `variables`, all others stay as they are."""
    system, values = resolve(study), np.asarray(state, dtype=float)
    pairs = list(zip(study.groups, system.groups, strict=True))
    elements = [range(*ends) for ends in pairwise(first_elements(study))]
    if variables is None:
        variables = [
            f"{name}_{k}" for (_, eq), own in zip(pairs, elements, strict=True) for k in own for name in eq.states
        ]
    if values.shape != (len(variables),) or not np.isfinite(values).all():
        raise NetphaseError("input", f"A state of this study is a list of {len(variables)} finite numbers.")
    given, groups = dict(zip(variables, values.tolist(), strict=True)), []
    for (group, equations), own in zip(pairs, elements, strict=True):
        initial = dict(group.initial)
        for name in equations.states:
            if any(f"{name}_{k}" in given for k in own):
                olds = np.broadcast_to(initial.get(name, group.parameters.get(name, 0.0)), group.size).tolist()
                news = tuple(given.get(f"{name}_{k}", old) for k, old in zip(own, olds, strict=True))
                initial[name] = news[0] if len(set(news)) == 1 else news
        groups.append(replace(group, initial=initial))
    return replace(study, groups=tuple(groups))
