"""The equations that are being built, under the names that they will have in the study."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from netphase_core.errors import NetphaseError
from netphase_core.expression.dependence import depending_on, needed
from netphase_core.expression.parser import CONSTANTS, MAX_DEPTH, depth
from netphase_core.expression.tokens import MAX_NAME, is_name
from netphase_core.expression.tree import Apply, Expression, Symbol
from netphase_core.formats.sbml.refusals import fault, listed
from netphase_core.study.system import TIME

_DEEPEST = MAX_DEPTH // 4  # leaves room for a long sum around it, and for its brackets


class Draft:
    def __init__(self, ids: Iterable[str]) -> None:
        ids = list(ids)
        self._taken = {TIME, *CONSTANTS, *ids}
        self._counts: Counter[str] = Counter()
        self._parts: dict[Expression, Symbol] = {}
        self.names = {key: key if is_name(key) and key not in (TIME, *CONSTANTS) else self.fresh(key) for key in ids}
        self.labels: dict[str, str] = {}  # the authors' names
        self.helpers: dict[str, Expression] = {}  # true at all times
        self.rates: dict[str, Expression] = {}
        self.starts: dict[str, Expression] = {}  # true at time 0
        self.assigned: set[str] = set()  # by events
        self.slopes: dict[str, str] = {}  # a quantity -> the helper that is to hold its rate of change
        self.notes: list[str] = []

    def fresh(self, stem: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_]|^(?=\d)|^$", "_", stem[: MAX_NAME - 10])
        name = stem
        while name in self._taken or not is_name(name):
            self._counts[stem] += 1
            name = f"{stem}_{self._counts[stem]}"
        self._taken.add(name)
        return name

    def named(self, tree: Expression, stem: str) -> Expression:
        """Moves a tree to a line of its own, so that it is written once however often it is used."""
        if not isinstance(tree, Apply):
            return tree
        if tree not in self._parts:
            self._parts[tree] = symbol = Symbol(self.fresh(stem))
            self.helpers[symbol.name] = tree
        return self._parts[tree]

    def shallow(self, tree: Expression) -> Expression:
        return self.named(tree, "part") if depth(tree) > _DEEPEST else tree

    def slope(self, name: str) -> Symbol:
        if name not in self.slopes:
            self.slopes[name] = self.fresh(f"{name}_rate")
        return Symbol(self.slopes[name])

    def reads(self, trees: Iterable[Expression]) -> set[str]:
        """Every name that the trees depend on, through helpers too."""
        return {name for name, _ in needed(trees, self.helpers.get, _circular)}

    def varying(self) -> frozenset[str]:
        helpers = in_order(map(Symbol, self.helpers), self.helpers)
        return depending_on([TIME, *self.rates, *self.assigned, *self.slopes.values()], helpers)


def in_order(trees: Iterable[Expression], definitions: Mapping[str, Expression]) -> Iterator[tuple[str, Expression]]:
    """The definitions that the trees depend on, each after those that it uses."""
    return ((name, tree) for name, tree in needed(trees, definitions.get, _circular) if tree is not None)


def _circular(names: list[str]) -> NetphaseError:
    return fault(0, f"The model's rules and initial values go round in a circle, through {listed(names)}.")
