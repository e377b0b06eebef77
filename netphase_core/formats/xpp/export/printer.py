"""Syntax trees -> XPPAUT's formulas, cut into pieces that fit its lines."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from netphase_core.expression.tree import Expression, Number, Symbol

# A line holds 1,024 characters and its compiled form as many words, of which a one-digit number takes three.
LONGEST = 400
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_INFIX = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT}
_TIGHT = {"^": "^", "and": "&", "or": "|", **{mark: mark for mark in ("<", "<=", ">", ">=", "==")}}
_SPELLINGS = {"log": "ln", "floor": "flr", "ceil": "ceiling", "mod": "modulo"}
# What XPPAUT lacks, or has with another meaning.
DEFINITIONS = {
    "asinh": "asinh(x)=if(x<0)then(-ln(sqrt(x^2+1)-x))else(ln(sqrt(x^2+1)+x))",
    "acosh": "acosh(x)=ln(x+sqrt(x^2-1))",
    "atanh": "atanh(x)=ln((1+x)/(1-x))/2",
    "expm1": "expm1(x)=if(abs(x)<1)then(2*sinh(x/2)*exp(x/2))else(exp(x)-1)",
    "log1p": "log1p(x)=if(abs(x)<1e-4)then(x*(1-x*(1/2-x*(1/3-x/4))))else(ln(1+x))",
    "ceiling": "ceiling(x)=-flr(-x)",
    "modulo": "modulo(x,y)=if(y>0)then(mod(x,abs(y)))else(-mod(-x,abs(y)))",
}


class Text(NamedTuple):
    text: str
    level: int = _ATOM

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


def digits(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def comment(text: str) -> str:
    """One line that stays a comment: XPPAUT would continue it at a backslash."""
    words = "".join(letter if letter.isprintable() else " " for letter in text[:200]).replace("\\", "/")
    return f"# {words}".rstrip()


def literal(value: float) -> Text:
    if value == math.pi:
        return Text("pi")
    # XPPAUT takes a minus sign only at the start of a formula or of a bracket.
    return Text(digits(value + 0.0), _SUM if value < 0 else _ATOM)


class Printer:
    def __init__(self, set_aside: Callable[[str], str], longest: int = LONGEST) -> None:
        """`set_aside` gives a formula a line of its own, and returns its name."""
        self.set_aside = set_aside
        self.longest = longest
        self.functions: set[str] = set()

    def text(self, tree: Expression, lookup: Callable[[Symbol], Text]) -> Text:
        if isinstance(tree, Number):
            return literal(tree.value)
        if isinstance(tree, Symbol):
            return lookup(tree)
        return self.apply(tree.operation, *[self.text(argument, lookup) for argument in tree.arguments])

    def total(self, terms: Iterable[tuple[float, Text]]) -> Text:
        """A weighted sum."""
        total = None
        for weight, term in terms:
            size = abs(weight) if total else weight
            product = term if size == 1 else self.apply("*", literal(size), term)
            total = self.apply("-" if weight < 0 else "+", total, product) if total else product
        return total or literal(0)

    def apply(self, operation: str, *arguments: Text) -> Text:
        parts = list(arguments)
        while len((joined := self._joined(operation, parts)).text) > self.longest:
            longest = max(range(len(parts)), key=lambda k: len(parts[k].text))
            parts[longest] = Text(self.set_aside(parts[longest].text))
        return joined

    def _joined(self, operation: str, parts: list[Text]) -> Text:
        if operation in _INFIX:
            level = _INFIX[operation]
            return Text(f"{parts[0].within(level)}{operation}{parts[1].within(level + 1)}", level)
        if operation in _TIGHT:
            text = _TIGHT[operation].join(part.within(_ATOM) for part in parts)
            return Text(text, _POWER) if operation == "^" else Text(f"({text})")
        if operation == "neg":
            return Text(f"-{parts[0].within(_PRODUCT)}", _SUM)
        if operation in ("not", "!="):
            return Text(f"(not({'=='.join(part.within(_ATOM) for part in parts)}))")
        if operation == "if":
            return Text("if({})then({})else({})".format(*(part.text for part in parts)))
        name = _SPELLINGS.get(operation, operation)
        if operation == "mod" and (parts[1].text == "pi" or parts[1].text.replace(".", "").isdigit()):
            name = "mod"
        self.functions.add(name)
        return Text(f"{name}({','.join(part.text for part in parts)})")
