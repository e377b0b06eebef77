"""Each cell's own rates and resets, with the links and the kicks that it receives."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from netphase_core.expression.tree import Apply, Expression, Symbol
from netphase_core.formats.xpp.network.layout import Cell
from netphase_core.formats.xpp.network.sums import Sums
from netphase_core.formats.xpp.network.terms import ONE, Link, Terms, multiplied, refusal
from netphase_core.formats.xpp.source import Source, quoted
from netphase_core.study.system import Reset


@dataclass
class CellEquations:
    """Still in the names of the flat reading."""

    sums: Sums
    rates: dict[str, Expression] = field(default_factory=dict)
    resets: list[Reset] = field(default_factory=list)
    kicks: list[tuple[str, Link]] = field(default_factory=list)  # each after the array that it adds to
    spike: Reset | None = None  # the reset that kicks others


def split_cells(terms: Terms, source: Source) -> dict[Cell, CellEquations]:
    layout = terms.layout
    cells = {cell: CellEquations(Sums(terms, cell)) for cell in layout.states}
    for cell, states in layout.states.items():
        for name in states:
            terms.line = found.line if (found := source.names.get(name.lower())) else terms.line
            cells[cell].rates[name] = cells[cell].sums.rewritten(layout.field.rates[name])
    for reset in layout.field.resets:
        terms.line = layout.field.reset_lines.get(reset.condition, terms.line)
        _share_out(reset, terms, cells)
    return cells


def _share_out(reset: Reset, terms: Terms, cells: dict[Cell, CellEquations]) -> None:
    """A reset belongs to the cell that it watches. One that watches only the time is copied to each that it sets."""
    layout, watched = terms.layout, terms.layout.reads(reset.condition)
    settings: defaultdict[Cell, list[tuple[str, Expression]]] = defaultdict(list)
    for name, value in reset.assignments:
        settings[layout.cell_of[name]].append((name, value))
    if len(watched) > 1:
        raise refusal(terms.line, "a reset's condition reads several cells")
    for host in watched or settings:
        mine = tuple(settings.get(host, ()))
        for name, value in mine:
            if layout.reads(value) - {host}:
                raise refusal(terms.line, f"the new value of {quoted(name)} reads another cell")
        if watched and settings.keys() - {host}:
            if cells[host].spike:
                raise refusal(terms.line, "two resets of one cell act on other cells, and only its spike can")
            cells[host].spike = replace(reset, assignments=mine)
        else:
            cells[host].resets.append(replace(reset, assignments=mine))
    for spiking in watched:
        for name, value in reset.assignments:
            if (target := layout.cell_of[name]) != spiking:
                cells[target].kicks.append((layout.local(name), _kick(terms, name, value, spiking)))


def _kick(terms: Terms, name: str, value: Expression, source: Cell) -> Link:
    layout, target = terms.layout, terms.layout.cell_of[name]
    if isinstance(value, Symbol):
        value = layout.field.helpers.get(value.name, value)
    if (step := _added(value, Symbol(name))) is None:
        raise refusal(terms.line, f"another cell's spike sets {quoted(name)}, and a link can only add to it")
    if layout.reads(step) - {source, target}:
        raise refusal(terms.line, f"the kick to {quoted(name)} reads a third cell")
    weight, factors, core = terms.product(step, None)
    if layout.is_constant(core):
        factors, core = (("*", core), *factors) if core != ONE else factors, ONE
    # A parameter of the whole network stays in the term. Other constants differ from link to link.
    kept = tuple(each for each in factors if isinstance(each[1], Symbol) and _is_general(each[1].name, terms))
    weight = terms.weighed(weight, [each for each in factors if each not in kept])
    return Link(source, weight, terms.term(multiplied(core, kept), source, target))


def _is_general(name: str, terms: Terms) -> bool:
    return not name[-1].isdigit() and name not in terms.layout.members


def _added(value: Expression, old: Symbol) -> Expression | None:
    """What a new value adds to the old one, if it is such a sum."""
    if not (isinstance(value, Apply) and value.operation in ("+", "-")):
        return None
    left, right = value.arguments
    if left == old:
        return right if value.operation == "+" else Apply("neg", (right,))
    if right == old and value.operation == "+":
        return left
    step = _added(left, old)
    return step and Apply(value.operation, (step, right))
