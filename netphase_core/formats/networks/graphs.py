"""Graphs whose nodes and edges have attributes: networkx's own, GML, and what `markup.py` reads."""

import re
import unicodedata
from collections.abc import Collection
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from netphase_core.formats.networks.cells import counts_up, value_of
from netphase_core.formats.networks.columns import is_weight, unweighted, weight_among
from netphase_core.formats.networks.result import (
    CouplingFile,
    Options,
    counted,
    coupling_file,
    damaged,
    refusal,
    with_returns,
)
from netphase_core.study import fields
from netphase_core.study.limits import MAX_ELEMENTS, MAX_LINKS, check_limit

_GML_SLIPS = re.compile(r'"[^"]*+"|#.*|(?<![\w.])(?P<digits>\d++)(?=[eE][-+]?\d)|(?P<minus>−)|(?P<graph>\bgraph\s*+\[)')


class Edge(NamedTuple):
    source: Any
    target: Any
    data: dict[str, Any]  # with the defaults filled in
    directed: bool


class Graph(NamedTuple):
    nodes: dict[Any, dict[str, Any]]
    edges: list[Edge]
    groups: Collection[Any] = ()  # the nodes that hold other nodes


def read_gml(text: str, options: Options) -> CouplingFile:
    import networkx

    def mended(match: re.Match[str]) -> str:
        # networkx reads 1e-5 as 1, and refuses parallel links unless the file announces them.
        if match["graph"] and not announced:
            return "graph [ multigraph 1 "
        return f"{match[0]}.0" if match["digits"] else "-" if match["minus"] else match[0]

    announced = re.search(r"\bmultigraph\s", text) is not None
    check_limit(text.count("["), MAX_LINKS, "nodes and links")
    with damaged("GML"):
        parsed = networkx.parse_gml(_GML_SLIPS.sub(mended, text), label=None)
    if any("node" in data or "graph" in data for _, data in parsed.nodes(data=True)):
        raise refusal("A node of this GML file holds a graph of its own. Save the network flat, or as GraphML.")
    graph = _from_networkx(parsed)
    edges = [edge._replace(directed=bool(edge.data.get("directed", edge.directed))) for edge in graph.edges]
    return read_graph(Graph(graph.nodes, edges, {n for n, data in graph.nodes.items() if data.get("isGroup")}), options)


def from_graph(graph: Any, options: Options) -> CouplingFile:
    return read_graph(_from_networkx(graph), options)


def _from_networkx(graph: Any) -> Graph:
    check_limit(len(graph), MAX_ELEMENTS, "elements")
    usual = defaults if isinstance(defaults := graph.graph.get("edge_default"), dict) else {}
    edges = [Edge(u, v, usual | data, graph.is_directed()) for u, v, data in graph.edges(data=True)]
    return Graph(dict(graph.nodes(data=True)), edges)


def read_graph(graph: Graph, options: Options) -> CouplingFile:
    """An edge u -> v makes u the source. Nodes keep their order, unless they are numbered from 0 or 1."""
    edges = graph.edges
    linked = dict.fromkeys(end for edge in edges for end in edge[:2])
    declared = graph.nodes or {node: {} for node in linked}
    if unknown := [node for node in linked if node not in declared]:
        raise refusal(f"An edge ends at {fields.quoted(unknown[0])}, which is not one of the graph's nodes.")
    names = {node: _name(node, data) for node, data in declared.items() if node in linked or node not in graph.groups}
    nodes = list(names)
    in_order = sorted(nodes, key=lambda node: value_of(names[node]) or 0)
    if counts_up([names[node] for node in in_order]):
        nodes = in_order
    position = {node: k for k, node in enumerate(nodes)}
    numeric = _numeric_attributes(edges)
    chosen = weight_among(numeric, options, "attribute")
    weights, notes = (np.ones(len(edges)), []) if chosen is None else _weights(edges, numeric[chosen][0], names)
    if boxes := len(declared) - len(names):
        notes.append(f"Left out {counted(boxes, 'node')} whose only part is to group other nodes.")
    for node in [node for node in nodes if node in graph.groups][:5]:
        notes.append(f"The group {fields.quoted(names[node])} has links, so it is one element beside its members.")
    sources, targets = (np.array([position[edge[end]] for edge in edges], dtype=np.int64) for end in (0, 1))
    if repeats := len(edges) - len({edge[:2] if edge.directed else frozenset(edge[:2]) for edge in edges}):
        notes.append(f"Added up the weights of {counted(repeats, 'repeated link')}.")
    mutual = np.array([not edge.directed for edge in edges], dtype=bool)
    if mutual.any():
        what = "The graph is undirected, so each link goes" if mutual.all() else "Undirected links go"
        notes.append(f"{what} both ways.")
    links = with_returns(sources, targets, weights, mutual)
    found = coupling_file(len(nodes), *links, "graph", [names[node] for node in nodes]).noting(*notes)
    return unweighted(found, [key for key, _ in numeric]) if chosen is None else found


def _name(node: object, data: dict[str, Any]) -> str:
    given = (data.get(key) for key in ("label", "name", "Label", "Name"))
    return unicodedata.normalize("NFC", str(next((n for n in given if isinstance(n, str | int) and n != ""), node)))


def _numeric_attributes(edges: list[Edge]) -> list[tuple[str, list[float | None]]]:
    attributes: dict[str, list[float | None]] = {}
    for edge in edges:
        for key, value in edge.data.items():
            if isinstance(key, str):
                attributes.setdefault(key, []).append(_number(value))
    return [(key, values) for key, values in attributes.items() if is_weight(key) or values.count(None) < len(values)]


def _weights(edges: list[Edge], key: str, names: dict[Any, str]) -> tuple[Any, list[str]]:
    notes = [f"The weights are the attribute {fields.quoted(key)}."]
    if any(key not in edge.data for edge in edges):
        notes.append("Links without it have the weight 1.")
    weights = [
        fields.number(data.get(key, 1.0), f"The edge {names[u][:50]} → {names[v][:50]}") for u, v, data, _ in edges
    ]
    return np.array(weights, dtype=float), notes


def _number(value: object) -> float | None:
    text = str(value) if isinstance(value, str | Real) else ""
    return None if text.isalpha() else value_of(text)  # true and false are no weights
