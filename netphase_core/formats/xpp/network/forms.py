"""A cell's equations with its numbers and numbered names taken out, so that like cells compare equal."""

from dataclasses import dataclass

from netphase_core.expression.dependence import needed
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.formats.xpp.field import Field, mapped
from netphase_core.formats.xpp.network.cells import CellEquations
from netphase_core.formats.xpp.network.layout import Cell, Layout
from netphase_core.formats.xpp.network.terms import ONE, Link, as_number


@dataclass(frozen=True)
class Form:
    """In `field`, the names "helper 0", "value 0", "input 0" and so on stand for the entries of these lists."""

    cell: Cell
    field: Field
    helpers: list[str]
    values: list[float | str]  # a number, or a parameter that may be another in the next cell
    inputs: list[tuple[Link, ...]]
    kicks: list[tuple[str, Link]]


def form_of(cell: Cell, equations: CellEquations, layout: Layout) -> Form:
    flat, links = layout.field, {name: each for each, name in equations.sums.inputs.items()}
    resets = (*filter(None, [equations.spike]), *equations.resets)
    roots = [*equations.rates.values(), *(tree for reset in resets for tree in reset.formulas)]
    used = dict(needed(roots, flat.helpers.get, AssertionError))
    helpers, inputs = [name for name, tree in used.items() if tree], [name for name in used if name in links]
    blanks = {name: f"helper {k}" for k, name in enumerate(helpers)}
    blanks |= {name: f"input {k}" for k, name in enumerate(inputs)}
    values: list[float | str] = []

    def named(name: str) -> str:
        return blanks.get(name) or layout.local(name)

    def blanked(tree: Expression) -> Expression:
        if (value := as_number(tree)) is not None:
            values.append(value)
        elif isinstance(tree, Apply):
            return Apply(tree.operation, tuple(map(blanked, tree.arguments)))
        elif isinstance(tree, Symbol):
            numbered = tree.name[-1].isdigit() or tree.name in layout.members
            if not numbered or tree.name not in flat.parameters or layout.is_own(tree.name, cell):
                return Symbol(named(tree.name))
            values.append(tree.name)
        return Symbol(f"value {len(values) - 1}")

    angles = tuple(layout.local(name) for name in equations.rates if name in flat.angles)
    own = Field(equations.rates, {name: flat.helpers[name] for name in helpers}, {}, {}, resets, angles)
    return Form(cell, mapped(own, named, blanked), helpers, values, [links[name] for name in inputs], equations.kicks)


def filled(tree: Expression, meanings: dict[str, Expression]) -> Expression:
    """With its blanks filled in, and without the factors of 1 and the signs that made cells alike."""
    if not isinstance(tree, Apply):
        return meanings.get(tree.name, tree) if isinstance(tree, Symbol) and not tree.side else tree
    operation, arguments = tree.operation, tuple(filled(argument, meanings) for argument in tree.arguments)
    if operation == "*" and ONE in arguments:
        return arguments[1 - arguments.index(ONE)]
    if operation == "*" and (value := as_number(arguments[0]) or 0) < 0:
        return Apply("neg", (filled(Apply("*", (Number(-value), arguments[1])), {}),))
    if operation == "+" and isinstance(last := arguments[1], Apply) and last.operation == "neg":
        return Apply("-", (arguments[0], last.arguments[0]))
    return Apply(operation, arguments)
