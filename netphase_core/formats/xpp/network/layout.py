"""Which cell each variable belongs to."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from netphase_core.expression.dependence import depending_on, reads
from netphase_core.expression.tree import Apply, Expression, Symbol
from netphase_core.formats.xpp.equations import Equations
from netphase_core.formats.xpp.field import Field
from netphase_core.formats.xpp.source import Source
from netphase_core.study.limits import MAX_GROUPS, check_limit
from netphase_core.study.system import TIME

_ADDED = re.compile(r"(_angle|_age)?$")  # what the reader appends to a variable that it recasts
_TELLING = 3  # cells that are enough to tell that a formula reads more than one other


class Member(NamedTuple):
    array: str  # its name in the study
    number: int


class Cell(NamedTuple):
    population: int
    number: int | None  # None for the cell of all variables that are in no array


def has_arrays(field: Field, source: Source) -> bool:
    return any(count > 1 for count in Counter(m.array for m in _members(field.rates, source).values()).values())


def _members(names: Iterable[str], source: Source) -> dict[str, Member]:
    """`v1` belongs to `v[2..9]` too, as the ends of an array are often written by hand."""
    found = {}
    for name in names:
        bare = _ADDED.sub("", name)
        for digits in re.finditer(r"(?=(0|[1-9][0-9]{0,8})(?![0-9]))", bare):
            start, end = digits.span(1)
            if (bare[:start].lower(), bare[end:].lower()) in source.arrays:
                found[name] = Member(f"{name[:start]}[]{name[end:]}", int(digits[1]))
    return found


class Layout:
    def __init__(self, field: Field, source: Source) -> None:
        self.field = field
        listed = _members([*field.rates, *field.parameters], source)
        arrays = _array_names(listed, field, [*field.rates, *field.parameters, *field.helpers])
        self.members = {name: member._replace(array=arrays[name]) for name, member in listed.items()}
        self._named = {member: name for name, member in self.members.items()}
        self.cell_of = _cells(field, self.members)
        self.states: dict[Cell, list[str]] = {cell: [] for cell in sorted(set(self.cell_of.values()))}
        # An array's place among the variables is that of its first member, so that all cells have one order.
        places = {name: k for k, name in enumerate(dict.fromkeys(map(self.local, field.rates)))}
        for name in sorted(field.rates, key=lambda name: places[self.local(name)]):
            self.states[self.cell_of[name]].append(name)
        self._reads = {name: frozenset([cell]) for name, cell in self.cell_of.items()}
        self._nodes: dict[int, tuple[Expression, frozenset[Cell]]] = {}  # holds each tree, so that its id stays its own
        self._timed = depending_on([TIME], field.helpers.items())
        for name, tree in field.helpers.items():
            self._reads[name] = self.reads(tree)

    def local(self, name: str) -> str:
        return self.members[name].array if name in self.members else name

    def member(self, array: str, cell: Cell) -> str:
        """The flat name of an array's entry at a cell's index, or "" if there is none."""
        return "" if cell.number is None else self._named.get(Member(array, cell.number), "")

    def is_own(self, parameter: str, cell: Cell) -> bool:
        return parameter in self.members and self.members[parameter].number == cell.number

    def reads(self, tree: Expression) -> frozenset[Cell]:
        """The cells whose variables a formula depends on, or the first few of them."""
        if not isinstance(tree, Apply):
            return self._reads.get(tree.name, frozenset()) if isinstance(tree, Symbol) else frozenset()
        if id(tree) not in self._nodes:
            cells = frozenset().union(*map(self.reads, tree.arguments))
            self._nodes[id(tree)] = tree, frozenset(sorted(cells)[:_TELLING]) if len(cells) > _TELLING else cells
        return self._nodes[id(tree)][1]

    def is_constant(self, tree: Expression) -> bool:
        return not self.reads(tree) and not reads(tree, self._timed)


def _array_names(members: Mapping[str, Member], field: Field, taken: Collection[str]) -> dict[str, str]:
    """By member. Variables and parameters never share an array, even if they share a spelling."""
    names, lowered = Equations(taken), {TIME, *map(str.lower, taken)}
    arrays: dict[tuple[str, bool], str] = {}
    for name, member in members.items():
        if (key := (member.array.lower(), name in field.rates)) not in arrays:
            stem = member.array.replace("_[]", "").replace("[]", "") or "x"
            arrays[key] = names.fresh(f"{stem}_cell" if stem.lower() in lowered else stem)
    return {name: arrays[member.array.lower(), name in field.rates] for name, member in members.items()}


def _cells(field: Field, members: Mapping[str, Member]) -> dict[str, Cell]:
    arrays = list(dict.fromkeys(members[name].array for name in field.rates if name in members))
    check_limit(len(arrays), MAX_GROUPS, "arrays of variables")
    kinds = dict(zip(arrays, _populations(_own_reading(field, members, arrays)), strict=True))
    order: dict[int, int] = {}
    cells = {}
    for name in field.rates:
        kind, number = (kinds[members[name].array], members[name].number) if name in members else (-1, None)
        cells[name] = Cell(order.setdefault(kind, len(order)), number)
    return cells


def _own_reading(field: Field, members: Mapping[str, Member], arrays: list[str]) -> list[list[bool]]:
    """For each pair of arrays, whether the first reads the second, and only ever at its own index."""
    formulas = {name: [rate] for name, rate in field.rates.items() if name in members}
    for reset in field.resets:
        for name, value in reset.assignments:
            formulas.get(name, []).extend([reset.condition, value])
    own: dict[tuple[str, str], bool] = {}
    for name, trees in formulas.items():
        for other in field.under(trees) & formulas.keys():
            pair = members[name].array, members[other].array
            own[pair] = own.get(pair, True) and members[name].number == members[other].number
    return [[a != b and own.get((a, b), False) for b in arrays] for a in arrays]


def _populations(reading: list[list[bool]]) -> list[int]:
    """Arrays that read each other make up one kind of cell. A lone one, such as a synapse's gate, joins a neighbour."""
    graph = np.array(reading, dtype=bool)
    cores = connected_components(graph, connection="strong")[1]
    joined = cores[:, None] == cores
    for lone in np.flatnonzero(np.bincount(cores)[cores] == 1):
        for other in [*np.flatnonzero(graph[lone]), *np.flatnonzero(graph[:, lone])][:1]:
            joined[lone, other] = True
    return [int(kind) for kind in connected_components(joined, directed=False)[1]]
