"""Rewrites a cell's formulas so that all it reads of other cells comes through inputs, each a sum over links."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TypeGuard

from netphase_core.expression.parser import chain
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.formats.xpp.network.layout import Cell
from netphase_core.formats.xpp.network.terms import Factor, Link, Product, Terms, multiplied, on_side

_FEW = 2  # kinds of factor that stay in the equations, as forward and backward strengths do; more become weights


class Sums:
    def __init__(self, terms: Terms, cell: Cell) -> None:
        self.terms = terms
        self.cell = cell
        self.inputs: dict[tuple[Link, ...], str] = {}

    def rewritten(self, tree: Expression, depth: int = 0) -> Expression:
        return self._joined(*self._split(tree, depth)) if self._sources(tree) else tree

    def _sources(self, tree: Expression) -> frozenset[Cell]:
        return self.terms.layout.reads(tree) - {self.cell}

    def _addends(self, tree: Expression) -> Iterator[Product]:
        """Not recursive: a sum over all cells may be thousands long."""
        pending = [(1.0, tree)]
        while pending:
            weight, tree = pending.pop()
            part = self.terms.product(tree, self.cell if self._sources(tree) else None, weight)
            if _is_sum(part.core) and not part.factors:
                left, right = part.core.arguments
                pending += [(part.weight if part.core.operation == "+" else -part.weight, right), (part.weight, left)]
            else:
                yield part

    def _split(self, tree: Expression, depth: int) -> tuple[list[Product], list[Link]]:
        """A sum's own addends, already rewritten, and its links."""
        self.terms.step(4 * depth)
        own, links, parts = list[Product](), list[Link](), list(self._addends(tree))
        brackets = sum(_is_sum(part.core) and len(self._sources(part.core)) == 1 for part in parts)
        for part in parts:
            core, sources = part.core, self._sources(part.core)
            if not sources:
                own.append(part)
                continue
            inner_own, inner = self._split(core, depth + 1) if _is_sum(core) else ([], [])
            if inner and not inner_own:
                links += [
                    link._replace(weight=part.weight * link.weight, factors=(*link.factors, *part.factors))
                    for link in inner
                ]
            elif len(sources) == 1 and (brackets > 1 or not _is_sum(core)):
                (source,) = sources
                links.append(Link(source, part.weight, self.terms.term(core, source, self.cell), part.factors))
            elif _is_sum(core):
                own.append(part._replace(core=self._joined(inner_own, inner)))
            elif isinstance(core, Apply):
                arguments = tuple(self.rewritten(argument, depth + 1) for argument in core.arguments)
                own.append(part._replace(core=Apply(core.operation, arguments)))
        # In a bracket, the cell's own share of a sum over cells is a link too: then a chain's ends are like its middle.
        plain = len(own) == sum(not self._sources(part.core) for part in parts)
        if depth and plain and (loops := self._loops(own, links)):
            return [], links + loops
        return own, links

    def _loops(self, own: list[Product], links: list[Link]) -> list[Link]:
        """The own addends as links from the cell to itself, if each has the form of another link's term."""
        forms = {on_side(term, "j"): term for term in dict.fromkeys(link.term for link in links)}
        loops = []
        for part in own:
            if not self.terms.layout.reads(part.core):
                return []
            term = forms.get(on_side(self.terms.term(part.core, self.cell, self.cell), "j"))
            if term is None:
                return []
            loops.append(Link(self.cell, part.weight, term, part.factors))
        return loops

    def _joined(self, own: list[Product], links: list[Link]) -> Expression:
        """Every own addend keeps its number, even a 1, so that cells differ in numbers rather than in form."""
        weights: defaultdict[Expression, float] = defaultdict(float)
        for part in own:
            weights[multiplied(part.core, part.factors)] += part.weight
        pieces: list[Expression] = [Apply("*", (Number(weight), tree)) for tree, weight in weights.items()]
        alike: defaultdict[tuple[Factor, ...], list[Link]] = defaultdict(list)
        for link in self._weighed(links):
            alike[link.factors].append(link)
        for factors, some in alike.items():
            merged = self._merged(some)
            sign = -1.0 if max(link.weight for link in merged) <= 0 > min(link.weight for link in merged) else 1.0
            signed = tuple(link._replace(weight=sign * link.weight) for link in merged if link.weight)
            name = self.inputs.setdefault(signed or merged[:1], f"input {len(self.inputs)}")
            pieces.append(Apply("*", (Number(sign), multiplied(Symbol(name), factors))))
        return chain(pieces[0], [("+", piece) for piece in pieces[1:]])

    def _weighed(self, links: list[Link]) -> Iterator[Link]:
        """Constant factors that differ from link to link, such as a table's entries, go into the weights."""
        is_constant = self.terms.layout.is_constant
        alike: defaultdict[object, list[Link]] = defaultdict(list)
        for link in links:
            alike[link.term, tuple(factor for factor in link.factors if not is_constant(factor[1]))].append(link)
        for some in alike.values():
            kinds = list(dict.fromkeys(link.factors for link in some))
            if len(kinds) <= _FEW:
                yield from some
                continue
            common = Counter(kinds[0])
            for kind in kinds:
                common &= Counter(kind)
            for link in some:
                weight = self.terms.weighed(link.weight, list((Counter(link.factors) - common).elements()))
                yield link._replace(weight=weight, factors=tuple(common.elements()))

    def _merged(self, links: list[Link]) -> tuple[Link, ...]:
        """One link for each source and term. Where the weights add up to 0, the terms become differences."""
        weights: defaultdict[tuple[Cell, Expression], float] = defaultdict(float)
        for link in links:
            weights[link.source, link.term] += link.weight
        merged = [Link(source, weight, term) for (source, term), weight in weights.items()]
        loops = [link for link in merged if link.source == self.cell]
        if len(loops) != 1 or len(merged) == 1 or abs(math.fsum(weights.values())) > 1e-15 * abs(loops[0].weight):
            return tuple(merged)
        mine = on_side(loops[0].term, "i")
        return tuple(link._replace(term=Apply("-", (link.term, mine))) for link in merged if link.source != self.cell)


def _is_sum(tree: Expression) -> TypeGuard[Apply]:
    return isinstance(tree, Apply) and tree.operation in ("+", "-")
