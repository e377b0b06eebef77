"""What a study holds that the equation editor has no box for, carried over to the edited study."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from callbacks.editing.edits import gathered
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Group, Study
from netphase_core.study.system import GroupEquations


def carried(new: Study, old: Study, sources: Sequence[int | None]) -> Study:
    """`sources` gives for each new group the old one whose model it still is, if any."""
    groups = [
        group if source is None else _group(group, parsed, old.groups[source])
        for group, parsed, source in zip(new.groups, resolve(new).groups, sources, strict=True)
    ]
    if all(source is None for source in sources):
        return new
    return replace(new, groups=tuple(groups), time_unit=old.time_unit, sets=old.sets)


def _group(group: Group, parsed: GroupEquations, old: Group) -> Group:
    known = {*parsed.states, *parsed.parameters, *dict(parsed.helpers)}
    noise = {
        name: gathered(np.resize(sigma, group.size).tolist())
        for name, sigma in old.noise.items()
        if name in parsed.states
    }
    return replace(group, noise=noise, names={name: theirs for name, theirs in old.names.items() if name in known})
