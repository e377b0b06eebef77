"""What one cell reads of another, as the term of a coupling."""

import math
from typing import Literal, NamedTuple

from netphase_core.expression.evaluate import evaluate, with_helpers
from netphase_core.expression.parser import MAX_DEPTH
from netphase_core.expression.tree import Apply, Expression, Number, Symbol, map_symbols
from netphase_core.formats.xpp.network.layout import Cell, Layout
from netphase_core.formats.xpp.source import fault
from netphase_core.study.system import TIME

Factor = tuple[str, Expression]  # "*" or "/", and by what

_MOST_STEPS = 2_000_000
ONE = Number(1.0)


class Link(NamedTuple):
    source: Cell
    weight: float
    term: Expression  # with the names of the study, and their sides
    factors: tuple[Factor, ...] = ()  # which read no other cell, and so stay in the target's equations


class Product(NamedTuple):
    weight: float
    factors: tuple[Factor, ...]
    core: Expression


def refusal(line: int, cause: str) -> Exception:
    return fault(line, f"This cannot be read as a network: {cause}. Without --as-network it opens as one element.")


def on_side(term: Expression, side: Literal["i", "j"]) -> Expression:
    """The term with both its ends in one cell."""
    return map_symbols(term, lambda symbol: Symbol(symbol.name, side) if symbol.side else symbol)


class Terms:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.line = 0  # of the equation that is being read
        self.baked: set[str] = set()  # the names whose values have gone into weights or into other parameters
        self._steps = 0
        constants = ((name, tree) for name, tree in layout.field.helpers.items() if layout.is_constant(tree))
        self._values = with_helpers(layout.field.parameters, constants)

    def step(self, depth: int = 0) -> None:
        self._steps += 1
        if depth >= MAX_DEPTH - 2:
            raise refusal(self.line, "what it reads of other cells is nested too deeply")
        if self._steps > _MOST_STEPS:
            raise refusal(self.line, f"written out link by link, the coupling passes {_MOST_STEPS:,} terms")

    def term(self, tree: Expression, source: Cell, target: Cell, depth: int = 0) -> Expression:
        """Helpers are written out, so that a cell's own equations do not depend on who reads it."""
        self.step(depth)
        layout = self.layout
        while isinstance(tree, Symbol) and tree.name in layout.field.helpers:
            self.step()
            tree = layout.field.helpers[tree.name]
        if isinstance(tree, Apply):
            return Apply(tree.operation, tuple(self.term(each, source, target, depth + 1) for each in tree.arguments))
        if isinstance(tree, Number):
            return tree
        name = tree.name
        if name in layout.cell_of:
            return Symbol(layout.local(name), "j" if layout.cell_of[name] == source else "i")
        if layout.is_own(name, source) or layout.is_own(name, target):
            return Symbol(layout.local(name), "j" if layout.is_own(name, source) else "i")
        return tree if name == TIME else Symbol(name, "i")

    def product(self, tree: Expression, cell: Cell | None, weight: float = 1.0) -> Product:
        """Takes off the factors that read no cell but this one; with None, the constant ones."""
        layout, factors = self.layout, list[Factor]()

        def is_factor(part: Expression) -> bool:
            return layout.is_constant(part) if cell is None else layout.reads(part) <= {cell}

        while True:
            self.step()
            meaning = layout.field.helpers.get(tree.name) if isinstance(tree, Symbol) else None
            if meaning and (isinstance(meaning, Symbol) or (cell is not None and not is_factor(tree))):
                tree = meaning
            elif isinstance(tree, Apply) and tree.operation == "neg":
                weight, tree = -weight, tree.arguments[0]
            elif isinstance(tree, Number):
                return Product(weight * tree.value, tuple(factors), ONE)
            elif isinstance(tree, Apply) and tree.operation in ("*", "/"):
                mark, (rest, factor) = tree.operation, tree.arguments
                if mark == "*" and is_factor(rest) and not is_factor(factor):
                    rest, factor = factor, rest
                if not is_factor(factor):
                    break
                if (value := as_number(factor)) is not None and (value or mark == "*"):
                    weight = weight * value if mark == "*" else weight / value
                else:
                    factors.append((mark, factor))
                tree = rest
            else:
                break
        return Product(weight, tuple(factors[::-1]), tree)

    def weighed(self, weight: float, factors: list[Factor]) -> float:
        """A weight with constant factors taken into it, at today's values of their parameters."""
        tree = multiplied(Number(weight), tuple(factors))
        self.baked |= self.layout.field.under([tree])
        if not math.isfinite(value := evaluate(tree, self._values)):
            raise refusal(self.line, "the weight of a link is not a finite number")
        return value


def as_number(tree: Expression) -> float | None:
    if isinstance(tree, Apply) and tree.operation == "neg" and isinstance(tree.arguments[0], Number):
        return -tree.arguments[0].value
    return tree.value if isinstance(tree, Number) else None


def multiplied(tree: Expression, factors: tuple[Factor, ...]) -> Expression:
    for mark, factor in factors:
        tree = Apply(mark, (factor, tree) if mark == "*" else (tree, factor))
    return tree
