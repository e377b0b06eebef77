"""A group's equations and incoming links as one graph, for one element.

Leaves: "state" and "parameter" (k) of the element; "source" and "source parameter" (coupling, k) at the
far end of a link; the link's "weight" (coupling); a "shared" parameter (coupling, k) of the coupling.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from netphase_core.expression.derivative import gradients
from netphase_core.expression.graph import Graph, Node
from netphase_core.expression.tree import Symbol, symbols
from netphase_core.model.switches import SwitchingGraph
from netphase_core.study.system import GroupEquations, System

OWN = -1  # in place of a coupling's number, for what an element has once
Entries = tuple[tuple[int, int], ...]  # (variable, node)


@dataclass(frozen=True)
class Row:
    """Numbers that a compiled function writes for each element, such as one state's row of the Jacobian."""

    own: Entries
    linked: dict[int, Entries] = field(default_factory=dict)  # by coupling: the entries that each link adds

    @property
    def parts(self) -> dict[int, Entries]:
        return {OWN: self.own, **self.linked}


@dataclass(frozen=True)
class Element:
    graph: SwitchingGraph
    rates: tuple[int, ...]
    rows: tuple[Row, ...]
    helpers: tuple[int, ...]
    triggers: tuple[tuple[int, int], ...]  # each reset's condition and priority
    assignments: tuple[Entries, ...]  # of each reset
    kicks: dict[int, Entries]  # by coupling
    switches: dict[int, tuple[int, ...]]  # those that the rates and conditions read: OWN, and by coupling


def lower(system: System, index: int) -> Element:
    group = system.groups[index]
    graph = SwitchingGraph(equalities=bool(group.resets))
    own = _names(graph, group, "state", "parameter", ())
    sums, kicks = dict.fromkeys((*group.states, *group.inputs), graph.zero), {}
    for number, coupling in enumerate(system.couplings):
        if coupling.target != index:
            continue
        sides = {
            "i": own,
            "j": _names(graph, system.groups[coupling.source], "source", "source parameter", (number,)),
            "": {name: graph.add(Node("shared", label=(number, k))) for k, name in enumerate(coupling.parameters)},
        }
        weight, meaning = graph.add(Node("weight", label=(number,))), _sided(sides)
        for key, term in coupling.terms:
            weighted = graph.apply("*", weight, graph.insert(term, meaning))
            sums[key] = graph.apply("+", sums[key], graph.add(Node("sum", (weighted,), (number,))))
        if coupling.kicks:
            kicks[number] = tuple(
                (group.states.index(key), graph.apply("*", weight, graph.insert(term, meaning)))
                for key, term in coupling.kicks
            )
    own.update({name: sums[name] for name in group.inputs})
    _add_helpers(graph, group, own)
    meaning = _sided({"": own})
    rates = [
        graph.apply("+", graph.insert(rate, meaning), sums[state])
        for state, rate in zip(group.states, group.rates, strict=True)
    ]
    triggers = tuple(
        (
            graph.insert(reset.condition, meaning),
            graph.insert(reset.priority, meaning) if reset.priority else graph.zero,
        )
        for reset in group.resets
    )
    assignments = tuple(
        tuple((group.states.index(name), graph.insert(tree, meaning)) for name, tree in reset.assignments)
        for reset in group.resets
    )
    switches = _switches(graph, [*rates, *(condition for condition, _ in triggers)])
    helpers = tuple(own[name] for name, _ in group.helpers)
    return Element(graph, tuple(rates), slopes(graph, rates), helpers, triggers, assignments, kicks, switches)


def slopes(graph: Graph, nodes: Iterable[int]) -> tuple[Row, ...]:
    """The gradient of each node, by the element's own state and by those of its sources."""
    return tuple(_row(graph, gradient) for gradient in gradients(graph, list(nodes), ("state", "source")))


def link_of(graph: Graph) -> dict[int, int]:
    """The nodes that have a value for each link, and their couplings."""
    found: dict[int, int] = {}
    for number, (operation, arguments, label) in enumerate(graph.nodes):
        if operation in ("source", "source parameter", "weight"):
            found[number] = int(label[0])
        elif operation != "sum" and (linked := found.keys() & arguments):
            found[number] = found[linked.pop()]
    return found


def _switches(graph: SwitchingGraph, outputs: list[int]) -> dict[int, tuple[int, ...]]:
    found: dict[int, tuple[int, ...]] = {}
    if graph.levels:
        couplings = link_of(graph)
        for node in graph.needed(outputs):
            if node in graph.levels:
                scope = couplings.get(node, OWN)
                found[scope] = (*found.get(scope, ()), node)
    return found


def _sided(sides: Mapping[str, Mapping[str, int]]) -> Callable[[Symbol], int]:
    return lambda symbol: sides[symbol.side][symbol.name]


def _names(
    graph: SwitchingGraph, group: GroupEquations, state: str, parameter: str, prefix: tuple[int, ...]
) -> dict[str, int]:
    names = {name: graph.add(Node(state, label=(*prefix, k))) for k, name in enumerate(group.states)}
    names |= {name: graph.add(Node(parameter, label=(*prefix, k))) for k, name in enumerate(group.parameters)}
    _add_helpers(graph, group, names)
    return names


def _add_helpers(graph: SwitchingGraph, group: GroupEquations, names: dict[str, int]) -> None:
    """Add the helpers that the known names suffice for; those that need an input wait."""
    for name, helper in group.helpers:
        if name not in names and all(symbol.name in names for symbol in symbols(helper)):
            names[name] = graph.insert(helper, _sided({"": names}))


def _row(graph: Graph, gradient: dict[int, int]) -> Row:
    own: list[tuple[int, int]] = []
    linked: dict[int, Entries] = {}
    for variable, slope in gradient.items():
        kind, _, label = graph.nodes[variable]
        entry = (int(label[-1]), slope)
        if kind == "state":
            own.append(entry)
        else:
            linked[int(label[0])] = (*linked.get(int(label[0]), ()), entry)
    return Row(tuple(own), linked)
