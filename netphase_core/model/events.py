"""A model's switches and resets: three more compiled functions, and where to find each number in their output."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netphase_core.arrays import Floats, Ints
from netphase_core.model.layout import Layout, Places, Table
from netphase_core.model.lowering import OWN, Element, Entries, Row, slopes
from netphase_core.study.system import System

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Actions:
    """What the resets do, sorted by reset: its own assignments, and then its kicks."""

    resets: Ints
    targets: Ints  # the variable
    values: Ints  # in the output of `resets`
    adds: Flags  # a kick adds its value


@dataclass(frozen=True, eq=False)
class Slopes:
    """Gradients as a sparse matrix, with a row for each number of `switches` and then for each of `resets`."""

    rows: Ints  # rising
    columns: Ints
    picks: Ints  # each entry is that number in the output of `slopes`,
    factors: Floats  # times this


@dataclass(frozen=True, eq=False)
class Events:
    compiled: Any  # the module with `switches`, `resets` and `slopes`
    lengths: tuple[int, int, int]  # of their outputs
    switches: Ints  # where each switch's true value is in the output of `switches`; its level comes next
    conditions: Ints  # where each reset's is in the output of `resets`; its priority comes next
    initially: Flags
    snapshot: Flags
    revocable: Flags
    live: Flags  # the condition depends on the state, and not on frozen time alone
    actions: Actions
    slopes: Slopes
    links: Ints  # (2, links): the target and source elements, from 1. Events couple what the Jacobian does not


@dataclass(frozen=True)
class Quantity:
    """A number whose gradient is wanted, and the rows of `slopes` that hold it."""

    function: int  # 0 for `switches`, 1 for `resets`
    row: int
    part: int
    entry: int
    gradient: Row
    by_target: Row  # a link's number also depends on its target's state


def event_tables(elements: Sequence[Element]) -> tuple[dict[str, Table], list[list[Quantity]]]:
    """What the three functions write."""
    switches, resets, quantities = [], [], []
    for element in elements:
        graph = element.graph
        parts = {
            part: _entries(node for switch in nodes for node in (*graph.nodes[switch].arguments, graph.levels[switch]))
            for part, nodes in element.switches.items()
        }
        switches.append([Row(parts.pop(OWN, ()), parts)])
        triggers = Row(_entries(node for pair in element.triggers for node in pair))
        resets.append([triggers, Row((), element.kicks), *map(Row, element.assignments)])
        wanted = [(0, 0, part, k) for part, each in switches[-1][0].parts.items() for k in range(1, len(each), 2)]
        for r, row in enumerate(resets[-1][1:], 1):
            wanted += [(1, r, part, k) for part, each in row.parts.items() for k in range(len(each))]
        nodes = [(switches, resets)[function][-1][r].parts[part][k][1] for function, r, part, k in wanted]
        quantities.append([_quantity(*where, row) for where, row in zip(wanted, slopes(graph, nodes), strict=True)])
    gradients = [[row for each in group for row in (each.gradient, each.by_target)] for group in quantities]
    return {"switches": switches, "resets": resets, "slopes": gradients}, quantities


def _entries(nodes: Iterable[int]) -> Entries:
    return tuple((0, node) for node in nodes)


def _quantity(function: int, row: int, part: int, entry: int, gradient: Row) -> Quantity:
    if part == OWN:
        return Quantity(function, row, part, entry, gradient, Row(()))
    return Quantity(function, row, part, entry, Row((), gradient.linked), Row((), {part: gradient.own}))


def place_events(
    compiled: Any,
    system: System,
    elements: Sequence[Element],
    layout: Layout,
    tables: dict[str, Table],
    quantities: list[list[Quantity]],
) -> Events:
    (switches, first), (resets, second), (gradients, third) = (layout.places(table) for table in tables.values())

    def flags(values: Iterable[list[bool]]) -> Flags:
        return np.concatenate([np.tile(np.array(each, bool), n) for each, n in zip(values, layout.sizes, strict=True)])

    return Events(
        compiled,
        (first, second, third),
        _joined(switches[g][0][part][:, ::2] for g, element in enumerate(elements) for part in element.switches),
        _joined(group[0][OWN][:, ::2] for group in resets),
        flags([reset.initially for reset in group.resets] for group in system.groups),
        flags([reset.snapshot for reset in group.resets] for group in system.groups),
        flags([reset.revocable for reset in group.resets] for group in system.groups),
        flags([_reads_state(element, condition) for condition, _ in element.triggers] for element in elements),
        _actions(elements, layout, resets),
        _slopes(layout, quantities, (switches, resets), first, gradients),
        _linked_elements(system, layout),
    )


def _linked_elements(system: System, layout: Layout) -> Ints:
    firsts, pairs = np.cumsum([1, *layout.sizes]), list(zip(system.couplings, layout.links, strict=True))
    targets = _joined(firsts[coupling.target] + links.targets for coupling, links in pairs)
    return np.array([targets, _joined(firsts[coupling.source] + links.sources for coupling, links in pairs)])


def _joined(parts: Iterable[Any]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.int64), *(np.ravel(part) for part in parts)]).astype(np.int64)


def _reads_state(element: Element, node: int) -> bool:
    return not element.graph.moving.isdisjoint(element.graph.needed([node]))


def _actions(elements: Sequence[Element], layout: Layout, places: Places) -> Actions:
    counts = [len(element.triggers) for element in elements]
    firsts = np.cumsum([0, *np.multiply(counts, layout.sizes)])
    found = []
    for g, element in enumerate(elements):
        for r, entries in enumerate(element.assignments):
            resets = firsts[g] + np.arange(layout.sizes[g]) * counts[g] + r
            found.append((resets, layout.first(g), entries, places[g][2 + r][OWN], False))
        for c, entries in element.kicks.items():
            links = layout.links[c]
            spikes = firsts[links.source] + links.sources * counts[links.source]
            found.append((spikes, layout.first(g)[links.targets], entries, places[g][1][c], True))
    resets = _joined(np.repeat(which, len(entries)) for which, _, entries, _, _ in found)
    targets = _joined(np.add.outer(first, [k for k, _ in entries]) for _, first, entries, _, _ in found)
    values = _joined(values for _, _, _, values, _ in found)
    adds = _joined(np.full(values.size, adds) for _, _, _, values, adds in found)
    order = np.lexsort((adds, resets))
    return Actions(resets[order], targets[order], values[order], adds[order].astype(bool))


def _slopes(
    layout: Layout, quantities: list[list[Quantity]], owners: tuple[Places, Places], offset: int, places: Places
) -> Slopes:
    found = []
    for g, group in enumerate(quantities):
        for q, each in enumerate(group):
            numbers = owners[each.function][g][each.row][each.part][:, each.entry] + offset * each.function
            for side, row in enumerate((each.gradient, each.by_target)):
                for part, entries in row.parts.items():
                    if entries:
                        targets = layout.targets(g, part)
                        ends = layout.first(g)[targets] if side else layout.ends(g, part)
                        rows = np.repeat(numbers[targets] if each.part == OWN else numbers, len(entries))
                        found.append((rows, np.add.outer(ends, [k for k, _ in entries]), places[g][2 * q + side][part]))
    rows, columns, picks = (_joined(entry[k] for entry in found) for k in range(3))
    order = np.argsort(rows, kind="stable")
    return Slopes(rows[order], columns[order], picks[order], np.ones(len(rows)))
