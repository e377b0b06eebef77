"""networkx graphs, GraphML and GML."""

import re
from numbers import Real
from typing import Any

import numpy as np

from netphase_core.formats.networks.cells import counts_up, value_of
from netphase_core.formats.networks.edges import is_weight, weight_among
from netphase_core.formats.networks.result import CouplingFile, Options, counted, coupling_file, damaged, refusal
from netphase_core.study import fields
from netphase_core.study.limits import MAX_ELEMENTS, MAX_LINKS, check_limit

_GML_SLIPS = re.compile(r'"[^"]*+"|#.*|(?<![\w.])(?P<digits>\d++)(?=[eE][-+]?\d)|(?P<minus>−)|(?P<graph>\bgraph\s*+\[)')


def read_graphml(text: str, options: Options) -> CouplingFile:
    import networkx

    if "<!ENTITY" in text:
        raise refusal("This XML declares entities, which can expand without bound. Save it without them.")
    if "<graphml" not in text:
        raise refusal("This XML is not GraphML. Save the network as GraphML, GML or CSV.")
    check_limit(text.count("<node "), MAX_ELEMENTS, "elements")
    check_limit(text.count("<"), 2 * MAX_LINKS, "XML tags")
    # The text is decoded already, whatever its declaration says.
    text = re.sub(r"\A\s*<\?xml[^>]*>", "", text)
    if "graphml.graphdrawing.org/xmlns" not in text[:5000]:
        text = text.replace("<graphml", '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', 1)
    with damaged("GraphML"):
        graphs = list(networkx.readwrite.graphml.GraphMLReader(force_multigraph=True)(string=text))
    if len(graphs) != 1:
        raise refusal(f"The file holds {len(graphs)} graphs. Save exactly one.")
    return from_graph(graphs[0], options)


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
        graph = networkx.parse_gml(_GML_SLIPS.sub(mended, text), label=None)
    return from_graph(graph, options)


def from_graph(graph: Any, options: Options) -> CouplingFile:
    """An edge u -> v makes u the source. Nodes keep their order, unless they are numbered from 0 or 1."""
    check_limit(len(graph), MAX_ELEMENTS, "elements")
    names = {node: _name(node, data) for node, data in graph.nodes(data=True)}
    nodes = list(names)
    in_order = sorted(nodes, key=lambda node: value_of(names[node]) or 0)
    if counts_up([names[node] for node in in_order]):
        nodes = in_order
    position = {node: k for k, node in enumerate(nodes)}
    edges = list(graph.edges(data=True))
    weights, notes = _weights(edges, graph.graph.get("edge_default"), names, options)
    sources, targets = (np.array([position[edge[end]] for edge in edges], dtype=np.int64) for end in (0, 1))
    if graph.is_multigraph() and (repeats := len(edges) - len({edge[:2] for edge in edges})):
        notes.append(f"Added up the weights of {counted(repeats, 'repeated link')}.")
    if not graph.is_directed():
        back = sources != targets
        sources, targets, weights = (
            np.r_[sources, targets[back]],
            np.r_[targets, sources[back]],
            np.r_[weights, weights[back]],
        )
        notes.append("The graph is undirected, so each link goes both ways.")
    return coupling_file(len(nodes), sources, targets, weights, "graph", [names[node] for node in nodes]).noting(*notes)


def _name(node: object, data: dict[str, Any]) -> str:
    given = (data.get(key) for key in ("label", "name", "Label", "Name"))
    return str(next((name for name in given if isinstance(name, str | int) and name != ""), node))


def _weights(edges: list[Any], defaults: Any, names: dict[Any, str], options: Options) -> tuple[Any, list[str]]:
    defaults = defaults if isinstance(defaults, dict) else {}
    numeric: dict[str, None] = {}
    for data in (defaults, *(edge[2] for edge in edges)):
        for key, value in data.items():
            if isinstance(key, str) and key not in numeric and (_is_numeric(value) or is_weight(key)):
                numeric[key] = None
    chosen = weight_among(list(numeric), options, "attribute")
    if chosen is None:
        return np.ones(len(edges)), ["There are no weights, so each link has the weight 1."]
    key = list(numeric)[chosen]
    notes = [f"The weights are the attribute {fields.shown(key)}."]
    if key not in defaults and any(key not in data for _, _, data in edges):
        notes.append("Links without it have the weight 1.")
    fallback = defaults.get(key, 1.0)
    weights = [
        fields.number(data.get(key, fallback), f"The edge {names[u][:50]} → {names[v][:50]}") for u, v, data in edges
    ]
    return np.array(weights, dtype=float), notes


def _is_numeric(value: object) -> bool:
    return (
        value_of(value) is not None
        if isinstance(value, str)
        else isinstance(value, Real) and not isinstance(value, bool)
    )
