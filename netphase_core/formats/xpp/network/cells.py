"""Each cell's own rates and resets, with the links and the kicks that it receives."""

from collections import defaultdict
from collections.abc import Iterable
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
    """A reset goes to the cell that it sets, or is the spike of the cell that it watches. A timed one is copied."""
    layout, watched = terms.layout, terms.layout.reads(reset.condition)
    settings: defaultdict[Cell, list[tuple[str, Expression]]] = defaultdict(list)
    for name, value in reset.assignments:
        settings[layout.cell_of[name]].append((name, value))
    if len(watched) == 1 and settings.keys() - watched:
        (spiking,) = watched
        # A lone target can watch the cell through an input, which also serves where a kick cannot.
        if len(settings) > 1 or (cells[spiking].spike is None and _are_kicks(reset, terms)):
            _spike(reset, spiking, terms, cells)
            return
    elif watched and len(settings) > 1:
        raise refusal(terms.line, "a reset both watches several cells and sets several")
    for host, mine in settings.items():
        reads_others = any(layout.reads(value) - {host} for _, value in mine)
        cells[host].resets.append(_hosted(replace(reset, snapshot=reads_others), mine, cells[host].sums))


def _hosted(reset: Reset, mine: Iterable[tuple[str, Expression]], sums: Sums) -> Reset:
    assignments = tuple((name, sums.rewritten(value)) for name, value in mine)
    return replace(reset, condition=sums.rewritten(reset.condition), assignments=assignments)


def _are_kicks(reset: Reset, terms: Terms) -> bool:
    return all(_step(terms, name, value) for name, value in reset.assignments)


def _spike(reset: Reset, spiking: Cell, terms: Terms, cells: dict[Cell, CellEquations]) -> None:
    layout = terms.layout
    if cells[spiking].spike:
        raise refusal(terms.line, "two resets of one cell act on other cells, and only its spike can")
    mine = [(name, value) for name, value in reset.assignments if layout.cell_of[name] == spiking]
    cells[spiking].spike = _hosted(reset, mine, cells[spiking].sums)
    for name, value in reset.assignments:
        if (target := layout.cell_of[name]) != spiking:
            cells[target].kicks.append((layout.local(name), _kick(terms, name, value, spiking)))


def _step(terms: Terms, name: str, value: Expression) -> Expression | None:
    return _added(
        terms.layout.field.helpers.get(value.name, value) if isinstance(value, Symbol) else value, Symbol(name)
    )


def _kick(terms: Terms, name: str, value: Expression, source: Cell) -> Link:
    layout, target = terms.layout, terms.layout.cell_of[name]
    if (step := _step(terms, name, value)) is None:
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
