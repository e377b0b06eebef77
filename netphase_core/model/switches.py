"""Steps in the equations as switches, which keep their value until the integrator has located their crossing.

Between crossings the vector field is then smooth, so a step may go past one and still be accurate.
"""

import math
from collections.abc import Callable

from netphase_core.expression.derivative import STEPWISE
from netphase_core.expression.graph import Graph, Node
from netphase_core.expression.tree import Expression, Number, Symbol


class SwitchingGraph(Graph):
    """A node "switch" has its argument's value, unless the integrator holds it at another."""

    def __init__(self, *, equalities: bool) -> None:
        """An equality is true for an instant only. That matters to a reset, but not to a rate."""
        self.moving: set[int] = set()  # the nodes that change between crossings
        self.levels: dict[int, int] = {}  # for each switch, the node that passes through 0 where it flips
        self._equalities = equalities
        super().__init__()

    def add(self, node: Node) -> int:
        number = super().add(node)
        inner = node.arguments[1:] if node.operation == "if" else node.arguments
        if node.operation in ("state", "source") or (
            node.operation not in STEPWISE and self.moving.intersection(inner)
        ):
            self.moving.add(number)
        return number

    def insert(self, expression: Expression, meaning: Callable[[Symbol], int]) -> int:
        if isinstance(expression, Number):
            return self.number(expression.value)
        if isinstance(expression, Symbol):
            return meaning(expression)
        operation, arguments = expression.operation, [self.insert(part, meaning) for part in expression.arguments]
        if self.moving.isdisjoint(arguments):
            return self.apply(operation, *arguments)
        do, a, b = self.apply, arguments[0], arguments[-1]
        match operation:
            case "<" | "<=" | ">" | ">=":
                return self._switch(do(operation, a, b), do("-", a, b))
            case "heav" | "sign":
                return self._switch(do(operation, a), a)
            case "==" | "!=" if self._equalities:
                return do(operation, self._switch(do("sign", do("-", a, b)), do("-", a, b)), self.zero)
            case "floor":
                return self._floor(a)
            case "ceil":
                return do("neg", self._floor(do("neg", a)))
            case "mod":
                return do("-", a, do("*", b, self._floor(do("/", a, b))))
            case "atan2":
                return self._angle(a, b)
        return do(operation, *arguments)

    def _switch(self, value: int, level: int) -> int:
        switch = self.add(Node("switch", (value,)))
        self.levels[switch] = level
        return switch

    def _floor(self, x: int) -> int:
        do, half = self.apply, self.number(0.5)
        switch = self._switch(do("floor", x), x)
        self.levels[switch] = do("-", half, do("abs", do("-", do("-", x, switch), half)))
        return switch

    def _angle(self, y: int, x: int) -> int:
        """Carried on past the cut along the negative x axis."""
        do, quarter = self.apply, self.number(math.pi / 2)
        angle, upper = do("atan2", y, x), self._switch(do(">=", y, self.zero), y)
        turns = do("if", upper, do("<", angle, do("neg", quarter)), do("neg", do(">", angle, quarter)))
        return do("+", angle, do("*", self.number(math.tau), turns))
