"""The source file that numba compiles. It holds numbers and positions, and no word of the user's.

The bodies are LLVM's own language, since numba's Python front end needs a minute for a model of a few
hundred equations. All take (x, out, real, index). `index` starts with (size, first state, first parameter, first
switch) of each group, then (first row start, first source, first weight, first parameter, first switch) of each
coupling. `real` ends with the values at which the switches are held.
"""

import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from netphase_core.expression.dependence import reachable
from netphase_core.model.assembly import Code
from netphase_core.model.layout import Table
from netphase_core.model.lowering import OWN, Element, Row, link_of
from netphase_core.study.system import System

_FUNCTION = '''
_{name} = embed("""{body}""")


@compile_function
def {name}(x, out, real, index):
    _{name}(x, out, real, index)

'''
GROUP_HEAD = ("size", "x", "p", "held")
COUPLING_HEAD = ("rows", "sources", "w", "q", "linked held")


def write_source(system: System, elements: Sequence[Element], tables: Mapping[str, Table]) -> str:
    """A function for each table, under its name."""
    text = "from netphase_core.model.native import compile_function, embed\n"
    for name, table in tables.items():
        code = Code()
        offsets = [f"{key}{g}" for g in range(len(system.groups)) for key in GROUP_HEAD]
        offsets += [f"{key}{c}" for c in range(len(system.couplings)) for key in COUPLING_HEAD]
        places = {key: code.index(str(k)) for k, key in enumerate(offsets)}
        for g, element in enumerate(elements):
            with code.loop("0", places[f"size{g}"]) as i:
                _Writer(code, places, system, g, element, i).rows(table[g])
        text += _FUNCTION.format(name=name, body=code.text())
    return text


class _Writer:
    """The instructions for element `i` of a group, each in the outermost loop that it can stand in."""

    def __init__(
        self, code: Code, places: dict[str, str], system: System, group: int, element: Element, i: str
    ) -> None:
        self.code, self.places, self.system, self.group, self.element = code, places, system, group, element
        self.graph, self.i, self.j, self.k = element.graph, i, "", ""
        self.names: dict[int, str] = {}
        self.per_link = link_of(self.graph)
        self.slots = {node: (part, k) for part, nodes in element.switches.items() for k, node in enumerate(nodes)}
        self.after_sums: set[int] = set()
        for number, (operation, arguments, _) in enumerate(self.graph.nodes):
            if operation == "sum" or self.after_sums.intersection(arguments):
                self.after_sums.add(number)

    def rows(self, rows: Sequence[Row]) -> None:
        """For the Jacobian, this is the order of a compressed-row matrix."""
        self._prepare(n for row in rows for part in row.parts.values() for _, n in part)
        for row in rows:
            self._write(node for _, node in row.own)
            for coupling, entries in row.linked.items():
                with self._over_links(coupling, (node for _, node in entries)):
                    self._write(node for _, node in entries)

    def _prepare(self, outputs: Iterable[int]) -> None:
        code, needed = self.code, [node for node in self.graph.needed(outputs) if node not in self.per_link]
        sums = {node: self.graph.nodes[node] for node in needed if self.graph.nodes[node].operation == "sum"}
        self._compute(node for node in needed if node not in self.after_sums)
        for coupling in sorted({int(node.label[0]) for node in sums.values()}):
            terms = {number: node.arguments[0] for number, node in sums.items() if node.label[0] == coupling}
            totals = {number: code.cell("double", "0.0") for number in terms}
            with self._over_links(coupling, terms.values()):
                for number, cell in totals.items():
                    total = code.operation("+", code.value(f"load double, ptr {cell}"), self.names[terms[number]])
                    code.lines.append(f"store double {total}, ptr {cell}")
            self.names |= {number: code.value(f"load double, ptr {cell}") for number, cell in totals.items()}
        self._compute(node for node in needed if node in self.after_sums and node not in sums)

    @contextmanager
    def _over_links(self, coupling: int, outputs: Iterable[int]) -> Iterator[None]:
        per_link = self.per_link.keys()
        needed = reachable(per_link & outputs, lambda node: per_link & self.graph.nodes[node].arguments)
        code, row = self.code, self.code.plus(self.places[f"rows{coupling}"], self.i)
        with code.loop(code.index(row), code.index(code.plus(row, 1))) as self.k:
            self.j = code.index(code.plus(self.places[f"sources{coupling}"], self.k))
            self._compute(sorted(needed))
            yield

    def _write(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            self.code.write(self.names[node])

    def _compute(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            operation, arguments, label = self.graph.nodes[node]
            if operation == "switch":
                self.names[node] = self._switch(node, self.names[arguments[0]])
            elif arguments:
                self.names[node] = self.code.operation(operation, *(self.names[a] for a in arguments))
            elif operation == "number":
                self.names[node] = "0x" + struct.pack(">d", label[0]).hex()
            else:
                self.names[node] = self._leaf(operation, int(label[0]), int(label[-1]))

    def _switch(self, node: int, value: str) -> str:
        if node not in self.slots:  # only a reset's value or an output reads it
            return value
        code, (part, k) = self.code, self.slots[node]
        first, which = (f"held{self.group}", self.i) if part == OWN else (f"linked held{part}", self.k)
        row = code.value(f"mul nsw i64 {which}, {len(self.element.switches[part])}")
        return code.operation("switch", value, code.load("real", code.plus(code.plus(self.places[first], k), row)))

    def _leaf(self, kind: str, coupling: int, k: int) -> str:
        code, places = self.code, self.places
        if kind == "weight":
            return code.load("real", code.plus(places[f"w{coupling}"], self.k))
        if kind == "shared":
            return code.load("real", code.plus(places[f"q{coupling}"], k))
        g, element = (self.system.couplings[coupling].source, self.j) if "source" in kind else (self.group, self.i)
        group = self.system.groups[g]
        array, first, names = ("real", "p", group.parameters) if "parameter" in kind else ("x", "x", group.states)
        row = code.value(f"mul nsw i64 {element}, {len(names)}")
        return code.load(array, code.plus(code.plus(places[f"{first}{g}"], k), row))
