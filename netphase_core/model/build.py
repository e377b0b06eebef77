"""A study's numbers, laid out for its compiled equations."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netphase_core.arrays import Floats, Ints
from netphase_core.expression.tree import FUNCTIONS
from netphase_core.model import native
from netphase_core.model.events import Actions, Events, Flags, Quantity, Slopes, event_tables, place_events
from netphase_core.model.frame import Frame
from netphase_core.model.layout import Layout, Links, Table
from netphase_core.model.lowering import OWN, Element, Row, lower
from netphase_core.model.source import COUPLING_HEAD, GROUP_HEAD, write_source
from netphase_core.model.store import import_source
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import PerElement, Study
from netphase_core.study.system import System

Indices = NDArray[np.int32]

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
    fragile: bool  # it divides by the state or takes its root, so a rate may be undefined by rounding alone
    cost: float  # rough nanoseconds for one f(x): budgets use this, not the clock, so that results repeat
    events: Events | None  # if it has a switch or a reset
    frame: Frame | None = None  # if it has fewer variables than its study,
    whole: "Model | None" = None  # and then the model that has them all

    @property
    def size(self) -> int:
        return len(self.initial)

    @functools.cached_property
    def rows(self) -> Ints:
        return np.repeat(np.arange(self.size), np.diff(self.row_starts))

    @property
    def column_names(self) -> tuple[str, ...]:
        """A reduction's columns: the variables, and those that follow from a total."""
        if self.frame is None or self.whole is None:
            return self.variables
        return tuple(self.whole.variables[k] for k in self.frame.columns)

    @functools.cached_property
    def assigned(self) -> Flags:
        """The variables that a reset or a kick can move."""
        if self.events is None:
            return np.zeros(self.size, dtype=bool)
        actions = self.events.actions
        return np.isin(np.arange(self.size), actions.targets[self.events.live[actions.resets]])

    @functools.cached_property
    def entries(self) -> tuple[Ints, Ints, Floats]:
        """For each entry of a narrowed model's Jacobian: the whole one's that it comes from, its column, its factor."""
        assert self.whole is not None
        assert self.frame is not None
        return _narrowed_entries(self.whole, self.frame)


def narrowed(model: Model, frame: Frame | None) -> Model:
    """The same compiled functions, seen in the frame's variables."""
    if frame is None:
        return model
    kept, (picks, columns, _) = frame.kept, _narrowed_entries(model, frame)
    return replace(
        model,
        row_starts=np.searchsorted(model.rows[picks], np.append(kept, model.size)).astype(np.int32),
        columns=columns.astype(np.int32),
        initial=model.initial[kept],
        variables=tuple(model.variables[k] for k in kept),
        elements=model.elements[kept],
        kinds=np.unique(model.kinds[kept], return_inverse=True)[1],
        angles=model.angles[kept],
        cost=model.cost + len(frame.places) + model.size,
        events=model.events and _narrowed_events(model.events, frame),
        frame=frame,
        whole=model,
    )


def _narrowed_entries(model: Model, frame: Frame) -> tuple[Ints, Ints, Floats]:
    picks, columns, factors = frame.substitute(model.columns)
    wanted = np.isin(model.rows[picks], frame.kept)
    return picks[wanted], columns[wanted], factors[wanted]


def _narrowed_events(events: Events, frame: Frame) -> Events:
    old, wanted = events.actions, np.isin(events.actions.targets, frame.kept)
    targets = np.searchsorted(frame.kept, old.targets[wanted])
    picks, columns, factors = frame.substitute(events.slopes.columns)
    return replace(
        events,
        actions=Actions(old.resets[wanted], targets, old.values[wanted], old.adds[wanted]),
        slopes=Slopes(events.slopes.rows[picks], columns, events.slopes.picks[picks], factors),
    )


def build_model(study: Study) -> Model:
    system = resolve(study)
    compiled, elements, event_code = _compile(system)
    sizes = [group.size for group in study.groups]
    widths = [len(group.states) for group in system.groups]
    links, weights = _links(study, system)
    layout = Layout(tuple(sizes), tuple(widths), links)
    real, index = _numbers(study, system, elements, layout, weights)
    row_starts, columns = _pattern(elements, layout)
    pairs = list(zip(study.groups, system.groups, strict=True))
    numbers = np.repeat(np.arange(1, sum(sizes) + 1), np.repeat(widths, sizes))
    names = [name for group, equations in pairs for name in equations.states * group.size]
    kind_starts = np.cumsum([0, *widths])
    return Model(
        compiled=compiled,
        real=real,
        index=index,
        row_starts=row_starts,
        columns=columns,
        initial=np.concatenate([_per_element({**g.parameters, **g.initial}, eq.states, g.size) for g, eq in pairs]),
        variables=tuple(f"{name}_{number}" for name, number in zip(names, numbers.tolist(), strict=True)),
        elements=numbers,
        kinds=np.concatenate([np.tile(np.arange(*kind_starts[g : g + 2]), size) for g, size in enumerate(sizes)]),
        angles=np.concatenate([np.tile([name in g.angles for name in eq.states], g.size) for g, eq in pairs]),
        fragile=any(map(_is_fragile, elements)),
        cost=15 + sum(_cost(element, size, links) for element, size in zip(elements, sizes, strict=True)),
        events=event_code and place_events(event_code[0], system, elements, layout, *event_code[1:]),
    )


def compile_outputs(study: Study) -> Any:
    """One more function for the study's model: the helpers' values, element by element."""
    system = resolve(study)
    elements = _compile(system)[1]
    return _import(system, elements, {"outputs": [[Row(tuple(enumerate(e.helpers)))] for e in elements]}).outputs


@functools.lru_cache(maxsize=64)
def _compile(system: System) -> tuple[Any, list[Element], tuple[Any, dict[str, Table], list[list[Quantity]]] | None]:
    elements = [lower(system, index) for index in range(len(system.groups))]
    rates = [[Row(tuple(enumerate(element.rates)))] for element in elements]
    compiled = _import(system, elements, {"rates": rates, "jacobian": [element.rows for element in elements]})
    if not any(element.switches or element.triggers for element in elements):
        return compiled, elements, None
    tables, quantities = event_tables(elements)
    return compiled, elements, (_import(system, elements, tables), tables, quantities)


def _import(system: System, elements: Sequence[Element], tables: Mapping[str, Table]) -> Any:
    return import_source(write_source(system, elements, tables), native.version())


def _links(study: Study, system: System) -> tuple[tuple[Links, ...], list[Floats]]:
    """Those of some weight, and their weights."""
    links, weights = [], []
    for coupling, terms in zip(study.couplings, system.couplings, strict=True):
        scaled = coupling.scale * np.asarray(coupling.weights, dtype=float)
        order = np.lexsort((coupling.sources, coupling.targets))
        order = order[scaled[order] != 0]
        links.append(Links(terms.source, coupling.sources[order], coupling.targets[order]))
        weights.append(scaled[order])
    return tuple(links), weights


def _numbers(
    study: Study, system: System, elements: Sequence[Element], layout: Layout, weights: Sequence[Floats]
) -> tuple[Floats, Indices]:
    """`real` and `index`, as the compiled functions read them."""
    real: list[Floats] = [np.zeros(1)]
    index: list[Any] = []
    head_length = len(GROUP_HEAD) * len(elements) + len(COUPLING_HEAD) * len(weights)

    def place(parts: list[Any], values: Any) -> int:
        parts.append(values)
        return sum(map(len, parts[:-1]))

    groups, couplings = [], []
    for g, (group, equations) in enumerate(zip(study.groups, system.groups, strict=True)):
        values = _per_element(group.parameters, equations.parameters, group.size)
        groups.append([group.size, layout.first(g)[0], place(real, values), 0])
    for coupling, terms, links, scaled in zip(study.couplings, system.couplings, layout.links, weights, strict=True):
        starts = np.searchsorted(links.targets, np.arange(layout.sizes[terms.target] + 1))
        values = np.array([coupling.parameters[name] for name in terms.parameters], dtype=float)
        lists = [head_length + place(index, part) for part in (starts, links.sources)]
        couplings.append([*lists, place(real, scaled), place(real, values), 0])
    for g, element in enumerate(elements):
        for part, switches in element.switches.items():
            held = np.full(len(layout.targets(g, part)) * len(switches), np.nan)
            (groups[g] if part == OWN else couplings[part])[-1] = place(real, held)
    return np.concatenate(real), np.concatenate([*groups, *couplings, *index]).astype(np.int32)


def _per_element(values: Mapping[str, PerElement], names: Sequence[str], size: int) -> Floats:
    table = np.empty((size, len(names)))
    for k, name in enumerate(names):
        table[:, k] = values.get(name, 0.0)
    return table.ravel()


def _pattern(elements: Sequence[Element], layout: Layout) -> tuple[Indices, Indices]:
    """The row starts and columns of the entries, in the order in which the compiled Jacobian writes them."""
    rows, columns = [], []
    for g, element in enumerate(elements):
        own = layout.first(g)
        ends = {part: layout.ends(g, part) for part in {part for row in element.rows for part in row.parts}}
        for r, row in enumerate(element.rows):
            for part, entries in row.parts.items():
                rows.append(np.repeat(own[layout.targets(g, part)] + r, len(entries)))
                columns.append(np.add.outer(ends[part], [variable for variable, _ in entries]).ravel())
    flat = np.concatenate(rows)
    order = np.argsort(flat, kind="stable")
    starts = np.searchsorted(flat[order], np.arange(np.dot(layout.sizes, layout.widths) + 1))
    return starts.astype(np.int32), np.concatenate(columns)[order].astype(np.int32)


def _is_fragile(element: Element) -> bool:
    graph, delicate = element.graph, {"/": 1, "^": 0, "sqrt": 0}
    nodes = (graph.nodes[n] for n in graph.needed(element.rates))
    operands = [node.arguments[delicate[node.operation]] for node in nodes if node.operation in delicate]
    return not graph.moving.isdisjoint(graph.needed(operands))


def _cost(element: Element, size: int, links: Sequence[Links]) -> float:
    def of(outputs: Sequence[int]) -> float:
        operations = [element.graph.nodes[n].operation for n in element.graph.needed(outputs)]
        return sum(10.0 if name == "^" or (name in FUNCTIONS and name not in _CHEAP) else 0.15 for name in operations)

    sums = [node for n in element.graph.needed(element.rates) if (node := element.graph.nodes[n]).operation == "sum"]
    return size * of(element.rates) + sum(len(links[int(node.label[0])].targets) * of(node.arguments) for node in sums)
