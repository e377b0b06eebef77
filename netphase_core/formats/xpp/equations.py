"""The equations of the study that is being built: its names, its helper lines and its constants."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import partial, reduce
from typing import NamedTuple

from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.parser import CONSTANTS, MAX_DEPTH
from netphase_core.expression.tokens import is_name
from netphase_core.expression.tree import Apply, Expression, Number, Symbol, symbols
from netphase_core.study.system import TIME

_DEEPEST = MAX_DEPTH // 2


class Term(NamedTuple):
    tree: Expression
    depth: int = 1


def number(value: float) -> Term:
    return Term(Apply("neg", (Number(-value),)), 2) if value < 0 else Term(Number(float(value)))


def literal(term: Term) -> float | None:
    """Its value, if it holds no name."""
    return None if any(symbols(term.tree)) else evaluate(term.tree, {})


class Equations:
    def __init__(self, declared: Iterable[str]) -> None:
        """The file's names keep their spelling wherever a study allows it."""
        spellings = list(declared)
        self.helpers: dict[str, Expression] = {}
        self._taken = {*CONSTANTS, TIME, *(name.lower() for name in spellings)}
        self._counts: Counter[str] = Counter()
        self.names = {name.lower(): name if _allowed(name) else self.fresh(name) for name in spellings}

    def fresh(self, stem: str, numbered: bool = False) -> str:
        stem = re.sub(r"[^A-Za-z0-9_]", "_", stem[:40]) if not is_name(f"{stem}_000000") else stem
        stem = f"_{stem}" if stem[0].isdigit() else stem
        name = stem
        while (numbered and name == stem) or name.lower() in self._taken or not is_name(name):
            self._counts[stem] += 1
            name = f"{stem}_{self._counts[stem]}"
        self._taken.add(name.lower())
        return name

    def named(self, term: Term, stem: str, numbered: bool = True) -> Term:
        """Moves a term to a line of its own, so that it is written once however often it is used."""
        if term.depth == 1:
            return term
        name = self.fresh(stem, numbered)
        self.helpers[name] = term.tree
        return Term(Symbol(name))

    def total(self, terms: Iterable[Term]) -> Term:
        return reduce(partial(self.apply, "+"), listed) if (listed := list(terms)) else number(0)

    def apply(self, operation: str, *arguments: Term) -> Term:
        terms = [self.named(term, "part") if term.depth >= _DEEPEST else term for term in arguments]
        return Term(Apply(operation, tuple(term.tree for term in terms)), 1 + max(term.depth for term in terms))


def _allowed(name: str) -> bool:
    return is_name(name) and name not in CONSTANTS and name != TIME
