"""A study's numbers, laid out for its compiled equations."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netphase_core.arrays import Floats, Ints
from netphase_core.expression.derivative import STEPWISE
from netphase_core.expression.tree import FUNCTIONS
from netphase_core.model import native
from netphase_core.model.lowering import Element, lower
from netphase_core.model.source import write_source
from netphase_core.model.store import import_source
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import PerElement, Study
from netphase_core.study.system import System

Indices = NDArray[np.int32]

_JUMPING = STEPWISE | {"if", "mod", "atan2"}
_CHEAP = {"abs", "sign", "heav", "min", "max"}


@dataclass(frozen=True, eq=False)
class Model:
    """A vector field f(x) and its sparse Jacobian. The state runs element by element."""

    compiled: Any  # the module with `rates` and `jacobian`
    real: Floats
    index: Indices
    row_starts: Indices  # the Jacobian's pattern; a column may stand twice in a row
    columns: Indices
    initial: Floats
    variables: tuple[str, ...]
    elements: Ints  # of each variable, from 1
    kinds: Ints  # the same number for the same variable of a group's elements
    angles: NDArray[np.bool_]
    can_jump: bool  # the equations have a step or a condition
    divides: bool  # by something that depends on the state, so 0/0 may occur
    cost: float  # rough nanoseconds for one f(x): budgets use this, not the clock, so that results repeat

    @property
    def size(self) -> int:
        return len(self.initial)

    @functools.cached_property
    def rows(self) -> Ints:
        return np.repeat(np.arange(self.size), np.diff(self.row_starts))


def build_model(study: Study) -> Model:
    system = resolve(study)
    compiled, elements = _compile(system)
    sizes = [group.size for group in study.groups]
    widths = [len(group.states) for group in system.groups]
    firsts = np.cumsum([0, *np.multiply(sizes, widths)])
    real: list[Floats] = []
    index: list[Any] = []
    head: list[int] = []
    head_length = 3 * len(sizes) + 4 * len(study.couplings)

    def place(parts: list[Any], values: Any) -> int:
        parts.append(values)
        return sum(map(len, parts[:-1]))

    for group, equations, first in zip(study.groups, system.groups, firsts, strict=False):
        head += [group.size, first, place(real, _per_element(group.parameters, equations.parameters, group.size))]
    links = []
    for coupling, terms in zip(study.couplings, system.couplings, strict=True):
        weights = coupling.scale * np.asarray(coupling.weights, dtype=float)
        order = np.lexsort((coupling.sources, coupling.targets))
        order = order[weights[order] != 0]
        sources, targets = coupling.sources[order], coupling.targets[order]
        starts = np.searchsorted(targets, np.arange(sizes[terms.target] + 1))
        head += [head_length + place(index, starts), head_length + place(index, sources), place(real, weights[order])]
        head.append(place(real, np.array([coupling.parameters[name] for name in terms.parameters], dtype=float)))
        links.append((firsts[terms.source] + sources * widths[terms.source], targets))

    row_starts, columns = _pattern(elements, sizes, firsts, links)
    pairs = list(zip(study.groups, system.groups, strict=True))
    numbers = np.repeat(np.arange(1, sum(sizes) + 1), np.repeat(widths, sizes))
    names = [name for group, equations in pairs for name in equations.states * group.size]
    kind_starts = np.cumsum([0, *widths])
    operations = {element.graph.nodes[n].operation for element in elements for n in element.graph.needed(element.rates)}
    return Model(
        compiled=compiled,
        real=np.concatenate([*real, [0.0]]),
        index=np.concatenate([head, *index]).astype(np.int32),
        row_starts=row_starts,
        columns=columns,
        initial=np.concatenate(
            [_per_element({**group.parameters, **group.initial}, eq.states, group.size) for group, eq in pairs]
        ),
        variables=tuple(f"{name}_{number}" for name, number in zip(names, numbers.tolist(), strict=True)),
        elements=numbers,
        kinds=np.concatenate([np.tile(np.arange(*kind_starts[g : g + 2]), size) for g, size in enumerate(sizes)]),
        angles=np.concatenate([np.tile([name in g.angles for name in eq.states], g.size) for g, eq in pairs]),
        can_jump=bool(operations & _JUMPING),
        divides=any(map(_divides, elements)),
        cost=15 + sum(_cost(element, size, links) for element, size in zip(elements, sizes, strict=True)),
    )


@functools.lru_cache(maxsize=64)
def _compile(system: System) -> tuple[Any, list[Element]]:
    elements = [lower(system, index) for index in range(len(system.groups))]
    return import_source(write_source(system, elements), native.version()), elements


def _per_element(values: Mapping[str, PerElement], names: Sequence[str], size: int) -> Floats:
    table = np.empty((size, len(names)))
    for k, name in enumerate(names):
        table[:, k] = values.get(name, 0.0)
    return table.ravel()


def _pattern(
    elements: Sequence[Element], sizes: Sequence[int], firsts: Ints, links: Sequence[tuple[Ints, Ints]]
) -> tuple[Indices, Indices]:
    """The row starts and columns of the entries, in the order in which the compiled Jacobian writes them."""
    rows, columns = [], []
    for element, size, first in zip(elements, sizes, firsts, strict=False):
        own = first + np.arange(size) * len(element.rows)
        for r, row in enumerate(element.rows):
            parts = [(own, own, row.own)]
            parts += [(own[links[c][1]], links[c][0], entries) for c, entries in row.linked.items()]
            for targets, sources, entries in parts:
                rows.append(np.repeat(targets + r, len(entries)))
                columns.append(np.add.outer(sources, [variable for variable, _ in entries]).ravel())
    flat = np.concatenate(rows)
    order = np.argsort(flat, kind="stable")
    starts = np.searchsorted(flat[order], np.arange(firsts[-1] + 1))
    return starts.astype(np.int32), np.concatenate(columns)[order].astype(np.int32)


def _divides(element: Element) -> bool:
    graph = element.graph
    denominators = [node.arguments[1] for n in graph.needed(element.rates) if (node := graph.nodes[n]).operation == "/"]
    return any(graph.nodes[n].operation in ("state", "source") for n in graph.needed(denominators))


def _cost(element: Element, size: int, links: Sequence[tuple[Ints, Ints]]) -> float:
    def of(outputs: Sequence[int]) -> float:
        operations = [element.graph.nodes[n].operation for n in element.graph.needed(outputs)]
        return sum(10.0 if name == "^" or (name in FUNCTIONS and name not in _CHEAP) else 0.15 for name in operations)

    sums = [node for n in element.graph.needed(element.rates) if (node := element.graph.nodes[n]).operation == "sum"]
    return size * of(element.rates) + sum(len(links[int(node.label[0])][0]) * of(node.arguments) for node in sums)
