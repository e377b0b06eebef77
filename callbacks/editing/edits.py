"""Changes made by pointing at the graph. Elements are counted from 1 through all groups."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from layouts.outline import locate
from netphase_core.errors import NetphaseError
from netphase_core.reduction.main_variables import main_variables
from netphase_core.study.elements import first_elements
from netphase_core.study.links import canonical
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Coupling, Forcing, Group, Origin, PerElement, Study

Item = TypeVar("Item")


def swapped(items: Sequence[Item], index: int, item: Item) -> tuple[Item, ...]:
    return (*items[:index], item, *items[index + 1 :])


def spread(value: PerElement, size: int) -> list[float]:
    return list(value) if isinstance(value, tuple) else [value] * size


def gathered(values: Sequence[float]) -> PerElement:
    return values[0] if len(set(values)) == 1 else tuple(values)


def with_parameter(study: Study, element: int, name: str, value: float) -> Study:
    index, place = locate(study, element)
    group = study.groups[index]
    values = gathered(swapped(spread(group.parameters[name], group.size), place, value))
    changed = replace(group, parameters={**group.parameters, name: values})
    return replace(study, groups=swapped(study.groups, index, changed))


def with_link(study: Study, index: int, source: int, target: int, weight: float) -> Study:
    """A weight of 0 deletes the link."""
    coupling = study.couplings[index]
    (source_group, start), (target_group, end) = locate(study, source), locate(study, target)
    if (study.groups[source_group].name, study.groups[target_group].name) != (coupling.source, coupling.target):
        raise NetphaseError("input", f"Coupling {index + 1} does not lead from element {source} to {target}.")
    others = (coupling.sources != start) | (coupling.targets != end)
    links = canonical(
        np.append(coupling.sources[others], start),
        np.append(coupling.targets[others], end),
        np.append(coupling.weights[others], weight),
    )
    return replace(study, couplings=swapped(study.couplings, index, relinked(coupling, *links)))


def relinked(coupling: Coupling, *links: np.ndarray) -> Coupling:
    sources, targets, weights = canonical(*links)
    return replace(coupling, sources=sources, targets=targets, weights=weights)


def with_new_link(study: Study, source: int, target: int) -> tuple[Study, int]:
    """Adds a link of typical strength, unless there is one. Also gives the index of its coupling."""
    (source_group, start), (target_group, end) = locate(study, source), locate(study, target)
    ends = study.groups[source_group].name, study.groups[target_group].name
    if not any((coupling.source, coupling.target) == ends for coupling in study.couplings):
        main = main_variables(study)
        terms = {main[target_group]: f"{main[source_group]}_j - {main[target_group]}_i"}
        sources, targets, weights = canonical([], [], [])
        study = replace(study, couplings=(*study.couplings, Coupling(*ends, terms, sources, targets, weights)))
    index, coupling = next((k, c) for k, c in enumerate(study.couplings) if (c.source, c.target) == ends)
    if np.any((coupling.sources == start) & (coupling.targets == end)):
        return study, index
    typical = float(f"{np.median(np.abs(coupling.weights)):.2g}") if len(coupling.weights) else 0.1
    return with_link(study, index, source, target, typical), index


def with_copy(study: Study, element: int) -> Study:
    """Adds an element like this one to the end of its group, driven by it so that they share a rhythm."""
    index, place = locate(study, element)
    group = study.groups[index]
    new = first_elements(study)[index + 1]
    grown = _with_members(group, [*range(group.size), place])
    if group.labels:
        grown = replace(grown, labels=(*group.labels, f"new {new}"))
    study = _renumbered(replace(study, groups=swapped(study.groups, index, grown)), lambda old: old + (old >= new))
    return with_new_link(study, element, new)[0]


def without_element(study: Study, element: int) -> Study:
    index, place = locate(study, element)
    group = study.groups[index]
    if group.size == 1:
        raise NetphaseError("input", "This is the last element of its group. Groups are removed under Equations.")

    def closed_up(coupling: Coupling) -> Coupling:
        start = place if coupling.source == group.name else np.inf
        end = place if coupling.target == group.name else np.inf
        kept = (coupling.sources != start) & (coupling.targets != end)
        sources, targets = coupling.sources[kept], coupling.targets[kept]
        return relinked(coupling, sources - (sources > start), targets - (targets > end), coupling.weights[kept])

    shrunk = _with_members(group, [k for k in range(group.size) if k != place])
    heir = element + 1 if place == 0 else element - 1  # takes over what only this element did
    driven = [other for other in study.forcing.elements if other != element] or [heir]
    origin = replace(study.origin, element=heir) if study.origin.element == element else study.origin
    study = replace(
        with_driven(study, driven),
        groups=swapped(study.groups, index, shrunk),
        couplings=tuple(map(closed_up, study.couplings)),
        origin=origin,
    )
    return _renumbered(study, lambda old: old - (old > element))


def with_driven(study: Study, elements: Sequence[int]) -> Study:
    """Drives these elements, and mends the settings that depend on which they are."""
    forcing = study.forcing
    equations = resolve(study).groups
    states = {equations[locate(study, element)[0]].states for element in elements}
    variables = tuple(name for name in forcing.variables or () if any(name in own for own in states))
    reachable = all(set(variables) & set(own) for own in states)
    weight = forcing.penalty_weight
    if isinstance(weight, tuple):
        known = dict(zip(forcing.elements, weight, strict=True))
        weight = tuple(known.get(element, max(weight)) for element in elements)
    changed = replace(forcing, elements=tuple(elements), variables=variables if reachable else None)
    return replace(study, forcing=replace(changed, penalty_weight=weight))


def _with_members(group: Group, members: Sequence[int]) -> Group:
    def picked(values: Mapping[str, PerElement]) -> dict[str, PerElement]:
        return {name: tuple(v[k] for k in members) if isinstance(v, tuple) else v for name, v in values.items()}

    labels = tuple(group.labels[k] for k in members) if group.labels else ()
    changed = replace(group, parameters=picked(group.parameters), initial=picked(group.initial))
    return replace(changed, size=len(members), labels=labels, noise=picked(group.noise))


def _renumbered(study: Study, new: Callable[[int], int]) -> Study:
    origin: Origin = replace(study.origin, element=new(study.origin.element))
    forcing: Forcing = replace(study.forcing, elements=tuple(map(new, study.forcing.elements)))
    return replace(study, origin=origin, forcing=forcing)
