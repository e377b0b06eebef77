"""Expressions with their common parts shared, so that helpers and derivatives never multiply in size."""

import math
import operator
from collections.abc import Callable, Iterable
from typing import NamedTuple

from netphase_core.expression.dependence import reachable


class Node(NamedTuple):
    operation: str  # an operation of the tree, "number", "sum" (over links), or the kind of a leaf
    arguments: tuple[int, ...] = ()
    label: tuple[float, ...] = ()  # a number's value, a sum's coupling, or which leaf it is


_FOLD: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
}
_LARGEST_PRODUCT = 16  # whole powers up to this are multiplied out


class Graph:
    """Nodes by number; each comes after its arguments."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._numbers: dict[Node, int] = {}
        self.zero = self.number(0.0)
        self.one = self.number(1.0)

    def add(self, node: Node) -> int:
        if node not in self._numbers:
            self._numbers[node] = len(self.nodes)
            self.nodes.append(node)
        return self._numbers[node]

    def number(self, value: float) -> int:
        return self.add(Node("number", label=(float(value),)))

    def value(self, node: int) -> float | None:
        return self.nodes[node].label[0] if self.nodes[node].operation == "number" else None

    def apply(self, operation: str, *arguments: int) -> int:
        values = [self.value(argument) for argument in arguments]
        if operation in _FOLD and None not in values and not (operation == "/" and values[1] == 0):
            folded = _FOLD[operation](*values)
            if math.isfinite(folded):
                return self.number(folded)
        simpler = self._simplify(operation, arguments)
        return self.add(Node(operation, arguments)) if simpler is None else simpler

    def needed(self, outputs: Iterable[int]) -> list[int]:
        """The outputs and all that they are made of, in an order in which they can be computed."""
        return sorted(reachable(outputs, lambda node: self.nodes[node].arguments))

    def _simplify(self, operation: str, arguments: tuple[int, ...]) -> int | None:
        a, b = arguments[0], arguments[-1]
        match operation:
            case "+" | "-" if b == self.zero:
                return a
            case "+" if a == self.zero:
                return b
            case "-" if a == self.zero:
                return self.apply("neg", b)
            # 1 - exp(u) loses every digit near the removable 0/0 of a Hodgkin-Huxley rate.
            case "-" if a == self.one and self.nodes[b].operation == "exp":
                return self.apply("neg", self.apply("expm1", *self.nodes[b].arguments))
            case "-" if b == self.one and self.nodes[a].operation == "exp":
                return self.apply("expm1", *self.nodes[a].arguments)
            case "*" if self.zero in arguments:
                return self.zero
            case "*" | "/" if b == self.one:
                return a
            case "*" if a == self.one:
                return b
            case "/" if a == self.zero != b:
                return a
            case "if" if arguments[1] == b:
                return b
            case "^":
                return self._whole_power(a, self.value(b))
        return None

    def _whole_power(self, base: int, power: float | None) -> int | None:
        if power is None or not abs(power) <= _LARGEST_PRODUCT or power % 1:
            return None
        if power < 0:
            return self.apply("/", self.one, self.apply("^", base, self.number(-power)))
        if power == 0:
            return self.one
        half = self.apply("^", base, self.number(power // 2))
        return self.apply("*", self.apply("*", half, half), base if power % 2 else self.one)
