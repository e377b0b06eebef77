"""A study's equations on the links of a coupling file."""

from dataclasses import replace

import numpy as np

from netphase_core.formats.networks.result import CouplingFile
from netphase_core.study.library.couplings import expand
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Coupling, Forcing, PerElement, Study


def with_links(study: Study, links: CouplingFile) -> Study:
    """The first group's equations on a new network, through the group's first coupling to itself.

    If the size changes, per-element values repeat or are cut short, and other couplings keep the links that still fit.
    """
    groups, first, size = list(study.groups), study.groups[0], links.size
    groups[0] = replace(
        first,
        size=size,
        parameters={name: _resized(value, size) for name, value in first.parameters.items()},
        initial={name: _resized(value, size) for name, value in first.initial.items()},
        noise={name: _resized(value, size) for name, value in first.noise.items()},
        labels=links.labels,
    )
    couplings = [_cut(coupling, first.name, size) for coupling in study.couplings]
    new = Coupling(first.name, first.name, {}, links.sources, links.targets, links.weights)
    for k, old in enumerate(couplings):
        if old.source == old.target == first.name:
            couplings[k] = replace(new, terms=old.terms, parameters=old.parameters)
            break
    else:
        couplings.append(expand(new, "diffusive", None, groups, "coupling"))

    def moved(element: int) -> int | None:
        return element + size - first.size if element > first.size else element if element <= size else None

    element = moved(study.origin.element)
    origin = replace(study.origin, element=element or 1)
    result = replace(study, groups=tuple(groups), couplings=tuple(couplings), origin=origin)
    result = replace(result, forcing=_driving(study.forcing, [moved(e) for e in study.forcing.elements]))
    resolve(result)
    return result


def _resized(value: PerElement, size: int) -> PerElement:
    return tuple(np.resize(value, size).tolist()) if isinstance(value, tuple) else value


def _cut(coupling: Coupling, name: str, size: int) -> Coupling:
    kept = ((coupling.sources < size) | (coupling.source != name)) & (
        (coupling.targets < size) | (coupling.target != name)
    )
    return replace(
        coupling, sources=coupling.sources[kept], targets=coupling.targets[kept], weights=coupling.weights[kept]
    )


def _driving(forcing: Forcing, elements: list[int | None]) -> Forcing:
    weight = forcing.penalty_weight
    if isinstance(weight, tuple):
        weight = tuple(w for w, element in zip(weight, elements, strict=True) if element) or weight[0]
    return replace(forcing, elements=tuple(filter(None, elements)) or (1,), penalty_weight=weight)
