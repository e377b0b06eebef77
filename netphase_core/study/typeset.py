"""A study's equations as lines of TeX, made from the parsed trees."""

from netphase_core.expression.tex import factor_to_tex, name_to_tex, to_tex
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study
from netphase_core.study.system import Reset

Lines = list[list[str]]


def typeset(study: Study) -> tuple[Lines, Lines]:
    """The lines of each group, and the lines of each coupling."""
    system = resolve(study)
    groups = [
        [f"{_rate(name)} = {to_tex(rate)}" for name, rate in zip(group.states, group.rates, strict=True)]
        + [f"{name_to_tex(name)} = {to_tex(tree)}" for name, tree in group.helpers]
        + [_reset(reset) for reset in group.resets]
        for group in system.groups
    ]
    couplings = []
    for coupling in system.couplings:
        states = system.groups[coupling.target].states
        lines = []
        for key, tree in coupling.terms:
            left = _rate(key, "i") if key in states else name_to_tex(key, "i")
            lines.append(rf"{left} \mathrel{{+}}= \sum_j K_{{ij}} \, {factor_to_tex(tree)}")
        for key, tree in coupling.kicks:
            kick = rf"{name_to_tex(key, 'i')} \mathrel{{+}}= K_{{ij}} \, {factor_to_tex(tree)}"
            lines.append(rf"\text{{when }} j \text{{ spikes:}} \quad {kick}")
        couplings.append(lines)
    return groups, couplings


def _reset(reset: Reset) -> str:
    assignments = r", \; ".join(rf"{name_to_tex(name)} \leftarrow {to_tex(tree)}" for name, tree in reset.assignments)
    return rf"\text{{when }} {to_tex(reset.condition)} \text{{:}} \quad {assignments}"


def _rate(name: str, side: str = "") -> str:
    return rf"\frac{{d{name_to_tex(name, side)}}}{{dt}}"
