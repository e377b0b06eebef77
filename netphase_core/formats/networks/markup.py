"""GraphML and GEXF.

networkx's reader of GraphML drops nested graphs and the defaults of keys for all, and both of its readers refuse a mix
of directed and undirected edges.
"""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from netphase_core.formats.networks.graphs import Edge, Graph, read_graph
from netphase_core.formats.networks.result import CouplingFile, Options, damaged, refusal
from netphase_core.study.fields import quoted
from netphase_core.study.limits import MAX_ELEMENTS, MAX_LINKS, check_limit


def read_markup(text: str, options: Options) -> CouplingFile:
    if "<!ENTITY" in text:
        raise refusal("This XML declares entities, which can expand without bound. Save it without them.")
    if not (kind := re.search(r"<(?:\w++:)?(graphml|gexf)\b", text)):
        raise refusal("This XML is not GraphML or GEXF. Save the network as one of those, or as GML or CSV.")
    check_limit(text.count("<node "), MAX_ELEMENTS, "elements")
    check_limit(text.count("<"), 2 * MAX_LINKS, "XML tags")
    with damaged("GraphML" if kind[1] == "graphml" else "GEXF"):
        # The text is decoded already, whatever its declaration says.
        root = fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
        if len(tops := root.findall("{*}graph")) != 1:
            raise refusal(f"The file holds {len(tops)} graphs. Save exactly one.")
        graph = _graphml(root, tops[0]) if kind[1] == "graphml" else _gexf(tops[0])
    return read_graph(graph, options)


def _graphml(root: Element, top: Element) -> Graph:
    if top.find(".//{*}hyperedge") is not None:
        raise refusal("The graph has a hyperedge, which has no one source and target. Write it as plain edges.")
    if top.find(".//{*}locator") is not None:
        raise refusal("Part of the graph is in another file (a locator). Save it whole.")
    keys = {key.get("id"): key for key in root.iterfind("{*}key")}
    names = {name: key.get("attr.name") or str(name) for name, key in keys.items()}
    for_edges = (name for name, key in keys.items() if key.get("for", "all") in ("edge", "all"))
    usual = {names[name]: value for name in for_edges if (value := keys[name].findtext("{*}default", "").strip())}

    def data(element: Element) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for entry in element.iterfind("{*}data"):
            if entry.get("key") not in keys:
                raise refusal(f"The data's key {quoted(entry.get('key'))} is not declared.")
            if not len(entry):
                given[names[entry.get("key")]] = (entry.text or "").strip()
            elif label := entry.findtext(".//{*}NodeLabel") or entry.findtext(".//{*}EdgeLabel"):  # as yEd draws it
                given["label"] = label.strip()
        return given

    nodes, edges = [], []
    for graph, direction in _nested(top, "undirected"):
        nodes += [(node, data(node)) for node in graph.iterfind("{*}node")]
        for edge in graph.iterfind("{*}edge"):  # a port is only a place on its node
            edges.append(_edge(edge, edge.get("directed", direction), usual | data(edge)))
    return Graph(_declared(nodes), edges, {node.get("id") for node, _ in nodes if node.find("{*}graph") is not None})


def _nested(graph: Element, outer: str) -> Iterator[tuple[Element, str]]:
    direction = graph.get("edgedefault", outer)
    yield graph, direction
    for inner in graph.iterfind("*/{*}graph"):
        yield from _nested(inner, direction)


def _gexf(top: Element) -> Graph:
    attributes = top.findall("{*}attributes[@class='edge']/{*}attribute")
    names = {each.get("id"): each.get("title") or str(each.get("id")) for each in attributes}
    usual = {names[each.get("id")]: value for each in attributes if (value := each.findtext("{*}default", "").strip())}
    edges = []
    for edge in top.iterfind(".//{*}edge"):
        values = edge.findall("{*}attvalues/{*}attvalue")
        timed = any({"start", "end", "timestamp", "timestamps", "intervals"} & {*e.attrib} for e in edge.iter())
        if timed:
            raise refusal("The graph's links change with time. Export it at one moment, as a static graph.")
        keys = (each.get("for", each.get("id")) for each in values)
        given = {names.get(key, str(key)): each.get("value") for key, each in zip(keys, values, strict=True)}
        own = {"weight": edge.get("weight")} if "weight" in edge.attrib else {}
        edges.append(_edge(edge, edge.get("type", top.get("defaultedgetype", "undirected")), usual | given | own))
    nodes = top.findall(".//{*}node")
    groups = {node.get("id") for node in nodes if node.find("{*}nodes") is not None} | {n.get("pid") for n in nodes}
    return Graph(_declared([(node, {"label": node.get("label")}) for node in nodes]), edges, groups)


def _edge(edge: Element, direction: str, data: dict[str, Any]) -> Edge:
    directed = direction.strip().lower() in ("directed", "true", "1")
    if not directed and direction.strip().lower() not in ("undirected", "mutual", "false", "0"):
        raise refusal(f"{quoted(direction)} says neither that an edge is directed nor that it is undirected.")
    if not {"source", "target"} <= edge.attrib.keys():
        raise refusal("An edge lacks its source or its target.")
    return Edge(edge.get("source"), edge.get("target"), data, directed)


def _declared(nodes: list[tuple[Element, dict[str, Any]]]) -> dict[Any, dict[str, Any]]:
    found = {}
    for node, data in nodes:
        if (name := node.get("id")) is None or name in found:
            raise refusal("A node has no id." if name is None else f"Two nodes have the id {quoted(name)}.")
        found[name] = data
    return found
