"""Formulas for a `global`. Fixed quantities are stale at an event, so they are written out or made functions."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from netphase_core.expression.dependence import reachable
from netphase_core.formats.xpp.export.levels import cannot_hold
from netphase_core.formats.xpp.export.names import Names

_MOST_FUNCTIONS = 40  # of XPPAUT's 50; the others are for what it lacks
LONGEST_LIVE = 120  # characters; compiled, a function or an action has 256 words, of which "1+" takes four
_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*")


class Formula(NamedTuple):
    text: str
    reads: frozenset[str]


class Live:
    def __init__(self, fixed: Mapping[str, str], names: Names) -> None:
        self.fixed = fixed
        self.names = names
        self.definitions: list[str] = []
        self._argument = ""
        self._calls: dict[str, str] = {}
        self._known: dict[str, Formula] = {}

    def formula(self, text: str) -> Formula:
        def unwritten(formula: str) -> list[str]:
            return [name for name in _NAME.findall(formula) if name in self.fixed and name not in self._known]

        wanted = reachable(unwritten(text), lambda name: unwritten(self.fixed[name]))
        for name in (name for name in self.fixed if name in wanted) if wanted else ():
            self._known[name] = self._written_out(self.fixed[name])
        return self._written_out(text)

    def value(self, text: str) -> Formula:
        """For an action, which XPPAUT splits at any `=`, even that of `>=`."""
        whole = self.formula(text)
        return whole._replace(text=self._call(whole.text)) if "=" in whole.text else whole

    def _written_out(self, text: str) -> Formula:
        used = {name: self._known.get(name) for name in _NAME.findall(text)}
        reads = frozenset(used).union(*(part.reads for part in used.values() if part))

        def inline(found: re.Match[str]) -> str:
            return f"({part.text})" if (part := used[found[0]]) else found[0]

        def called(found: re.Match[str]) -> str:
            return self._call(part.text) if (part := used[found[0]]) else found[0]

        whole = _NAME.sub(inline, text)
        if len(whole) > LONGEST_LIVE:
            whole = _NAME.sub(called, text)
        if len(whole) > 2 * LONGEST_LIVE:  # a call takes fewer words than letters
            raise cannot_hold("a reset whose formula reads so many helpers")
        return Formula(whole, reads)

    def _call(self, text: str) -> str:
        if text not in self._calls:
            if len(self._calls) == _MOST_FUNCTIONS:
                raise cannot_hold(f"resets with more than {_MOST_FUNCTIONS} long formulas")
            self._argument = self._argument or self.names.fresh("unused")
            name = self.names.fresh("now")
            self.definitions.append(f"{name}({self._argument})={text}")
            self._calls[text] = f"{name}(0)"
        return self._calls[text]
