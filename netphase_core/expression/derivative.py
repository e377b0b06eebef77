"""Exact derivatives, carried forwards through a graph."""

import math
from collections.abc import Callable, Collection, Sequence

from netphase_core.expression.graph import Graph, Node
from netphase_core.expression.tree import COMPARISONS

Gradient = dict[int, int]  # variable's node -> derivative's node; what is absent is zero

STEPWISE = frozenset({*COMPARISONS, "and", "or", "not", "sign", "heav", "floor", "ceil", "switch"})
# Their slope can be infinite where the argument stands still, as in sqrt(max(x, 0)).
_STEEP = frozenset({"sqrt", "asin", "acos", "acosh"})


def gradients(graph: Graph, outputs: Sequence[int], variables: Collection[str]) -> list[Gradient]:
    """The gradient of each output with respect to the leaves whose kind is in `variables`."""
    found: dict[int, Gradient] = {}
    for number in graph.needed(outputs):
        node = graph.nodes[number]
        gradient = {number: graph.one} if node.operation in variables else {}
        if node.operation not in STEPWISE:
            for variable in sorted({variable for argument in node.arguments for variable in found[argument]}):
                inner = [found[argument].get(variable, graph.zero) for argument in node.arguments]
                if node.operation != "sum":
                    gradient[variable] = _chain(graph, number, inner)
                elif graph.nodes[variable].operation == "source":
                    gradient[variable] = inner[0]  # a source's variable enters through its own link alone
                else:
                    gradient[variable] = graph.add(Node("sum", (inner[0],), node.label))
        found[number] = {variable: slope for variable, slope in gradient.items() if slope != graph.zero}
    return [found[output] for output in outputs]


def _chain(graph: Graph, result: int, inner: list[int]) -> int:
    operation, arguments, _ = graph.nodes[result]
    do, zero = graph.apply, graph.zero
    a, b, da, db = arguments[0], arguments[-1], inner[0], inner[-1]

    def times(slope: int, change: int) -> int:
        product = do("*", slope, change)
        return product if graph.value(change) is not None else do("if", change, product, zero)

    match operation:
        case "+" | "-" | "neg":
            return do(operation, *inner)
        case "*":
            return do("+", do("*", da, b), do("*", a, db))
        case "/":
            # A saturated sigmoid's denominator overflows, which would make its slope 0 times infinity.
            vanished = do("<", do("abs", result), graph.number(1e-280))
            return do("/", do("-", da, do("if", vanished, zero, do("*", result, db))), b)
        case "^":
            by_base = times(do("*", b, do("^", a, do("-", b, graph.one))), da)
            return do("+", by_base, do("if", result, times(do("*", result, do("log", a)), db), zero))
        case "if":
            return do("if", a, inner[1], db)
        case "min" | "max":
            return do("if", do("<=" if operation == "min" else ">=", a, b), da, db)
        case "mod":
            return do("-", da, do("*", do("floor", do("/", a, b)), db))
        case "atan2":
            return do("/", do("-", do("*", b, da), do("*", a, db)), do("+", do("*", a, a), do("*", b, b)))
    slope = _slope(graph, operation, a, result)
    return times(slope, da) if operation in _STEEP else do("*", slope, da)


def _slope(graph: Graph, function: str, x: int, y: int) -> int:
    """The derivative of y = function(x)."""
    do, one = graph.apply, graph.one

    def over(denominator: int, numerator: float = 1.0) -> int:
        return do("/", graph.number(numerator), denominator)

    def bell(sign: float) -> int:
        return do("*", graph.number(sign * 2 / math.sqrt(math.pi)), do("exp", do("neg", do("*", x, x))))

    slopes: dict[str, Callable[[], int]] = {
        "sin": lambda: do("cos", x),
        "cos": lambda: do("neg", do("sin", x)),
        "tan": lambda: do("+", one, do("*", y, y)),
        "asin": lambda: over(do("sqrt", do("-", one, do("*", x, x)))),
        "acos": lambda: over(do("sqrt", do("-", one, do("*", x, x))), -1.0),
        "atan": lambda: over(do("+", one, do("*", x, x))),
        "sinh": lambda: do("cosh", x),
        "cosh": lambda: do("sinh", x),
        "tanh": lambda: do("-", one, do("*", y, y)),
        "asinh": lambda: over(do("sqrt", do("+", do("*", x, x), one))),
        "acosh": lambda: over(do("sqrt", do("-", do("*", x, x), one))),
        "atanh": lambda: over(do("-", one, do("*", x, x))),
        "exp": lambda: y,
        "expm1": lambda: do("+", y, one),
        "log": lambda: over(x),
        "log1p": lambda: over(do("+", one, x)),
        "log10": lambda: over(x, 1 / math.log(10)),
        "sqrt": lambda: over(y, 0.5),
        "erf": lambda: bell(1),
        "erfc": lambda: bell(-1),
        "abs": lambda: do("sign", x),
    }
    return slopes[function]()
