"""Where a formula stands, which decides what its names mean."""

from collections.abc import Mapping
from random import Random
from typing import NamedTuple

from netphase_core.formats.xpp.equations import Term
from netphase_core.formats.xpp.source import Declaration


class Scope(NamedTuple):
    owner: Declaration  # the equation or quantity that is being translated
    line: int
    arguments: Mapping[str, Term] = {}
    calling: tuple[str, ...] = ()
    counter: int | None = None  # i' of the sum that this is inside
    assigned: Mapping[str, Term] = {}  # the variables that a `global` has set so far
    time: Term | None = None  # what `t` means, where it is not the running time
    draw: Random | None = None  # in a formula that is worked out only once, random numbers are drawn
    at_start: bool = False  # variables count at their initial values

    @property
    def context(self) -> tuple[object, ...]:
        """All that a function's value depends on, besides its arguments."""
        return (self.counter, tuple(self.assigned.items()), self.time, self.draw is None, self.at_start)
