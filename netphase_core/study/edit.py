"""Studies made from other studies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.errors import NetphaseError
from netphase_core.study.parameter import numbered_groups, values_in
from netphase_core.study.schema import Study


def with_initial(study: Study, state: ArrayLike, variables: Sequence[str] | None = None) -> Study:
    """The study started from a state, given element by element. With `variables`, all others stay as they are."""
    numbered = [(group, parsed, range(first, first + group.size)) for group, parsed, first in numbered_groups(study)]
    values = np.asarray(state, dtype=float)
    if variables is None:
        variables = [f"{name}_{k}" for _, parsed, own in numbered for k in own for name in parsed.states]
    if values.shape != (len(variables),) or not np.isfinite(values).all():
        raise NetphaseError("input", f"A state of this study is a list of {len(variables)} finite numbers.")
    given, groups = dict(zip(variables, values.tolist(), strict=True)), []
    for group, parsed, own in numbered:
        initial = dict(group.initial)
        for name, held in values_in(group, parsed, "initial").items():
            if any(f"{name}_{k}" in given for k in own):
                olds = np.broadcast_to(held, group.size).tolist()
                news = tuple(given.get(f"{name}_{k}", old) for k, old in zip(own, olds, strict=True))
                initial[name] = news[0] if len(set(news)) == 1 else news
        groups.append(replace(group, initial=initial))
    return replace(study, groups=tuple(groups))
