"""Parses XPPAUT's formulas, whose operators bind unlike a study's.

From loosest to tightest: `+ - |`; then `* / &`, a leading minus and `not`; then `^` and the comparisons.
All group from the left, so `2^3^2` is 64 and `x>a+b` is `(x>a)+b`.
"""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from netphase_core.expression.parser import MAX_DEPTH
from netphase_core.formats.xpp.source import Line, fault, not_an_ode, quoted

LONGEST_NAME = 10  # in XPPAUT; longer ones are read too if they hold no marks

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|i'|\w+|\*\*|[<>=!]=|.", re.DOTALL)
_LEVELS = (
    {"+": "+", "-": "-", "|": "or"},
    {"*": "*", "/": "/", "&": "and"},
    {"^": "^", "**": "^", **{mark: mark for mark in ("<", "<=", ">", ">=", "==", "!=")}},
)
_POWER = 2


@dataclass(frozen=True)
class Call:
    name: str  # also "-", "not", "if" (three arguments) and "sum" (from, to, term)
    arguments: tuple["Formula", ...]


@dataclass(frozen=True)
class Chain:
    first: "Formula"
    rest: tuple[tuple[str, "Formula"], ...]  # each with its operation, as the syntax tree names it


Formula = float | str | Call | Chain  # a string is a name, in lower case


def parse_formula(line: Line, marked_names: Collection[str]) -> Formula:
    """`marked_names` are the declared names that hold marks, such as `k-1`: XPPAUT takes the longest match."""
    parser = _Parser(line.number, list(_tokens(line, marked_names)))
    formula = parser.chain(0)
    if parser.tokens:
        raise parser.unexpected("an operator")
    return formula


def _tokens(line: Line, marked_names: Collection[str]) -> Iterator[float | str]:
    text = re.sub(r"(?<!\bnot)\s+", "", line.text.lower()).removesuffix(";")
    position = 0
    while match := _TOKEN.match(text, position):
        word = match[0]
        if marked_names:
            longer = (text[position : position + length] for length in range(LONGEST_NAME, len(word), -1))
            word = next((name for name in longer if name in marked_names), word)
        position += len(word)
        if word == "int" and text.startswith(("{", "["), position):
            raise not_an_ode(line.number, "A formula with 'int'", "an integral equation")
        if word == match[0] and re.match(r"\.?[0-9]", word):
            if not math.isfinite(float(word)):
                raise fault(line.number, f"{quoted(word)} is too large a number.")
            yield float(word)
        elif not word.isspace():
            yield word


class _Parser:
    def __init__(self, line: int, tokens: list[float | str]) -> None:
        self.line = line
        self.tokens = tokens[::-1]
        self.nesting = 0

    def accept(self, word: str) -> bool:
        found = self.tokens[-1:] == [word]
        if found:
            self.tokens.pop()
        return found

    def expect(self, *words: str) -> None:
        for word in words:
            if not self.accept(word):
                raise self.unexpected(f"'{word}'")

    def unexpected(self, wanted: str) -> Exception:
        if not self.tokens:
            return fault(self.line, f"Expected {wanted}, but the formula ends. A backslash continues a line.")
        token = self.tokens[-1]
        if token == "[":
            return fault(self.line, "An index reads [j], [j+1], [j-1] or [j*2], on a line with a range like [1..5].")
        return fault(
            self.line, f"Expected {wanted}, but found {quoted(f'{token:g}' if isinstance(token, float) else token)}."
        )

    def chain(self, level: int) -> Formula:
        first = self.operand(level, leading=True)
        rest = []
        while self.tokens and isinstance(mark := self.tokens[-1], str) and mark in _LEVELS[level]:
            self.tokens.pop()
            rest.append((_LEVELS[level][mark], self.operand(level, leading=False)))
        return Chain(first, tuple(rest)) if rest else first

    def operand(self, level: int, leading: bool) -> Formula:
        if level == 0:
            return self.chain(1)
        # XPPAUT stops at a sign after an operator, as in a*-b or x^-2, but only one meaning is possible.
        negative = False
        while self.tokens[-1:] in (["-"], ["+"]):
            negative ^= self.tokens.pop() == "-"
        if self.accept("not"):
            if level == _POWER or negative or not leading:
                raise fault(self.line, "XPPAUT misreads 'not' after an operator. Put it in brackets: (not(...)).")
            return Call("not", (self.chain(_POWER),))
        formula = self.atom() if level == _POWER else self.chain(_POWER)
        return Call("-", (formula,)) if negative else formula

    def atom(self) -> Formula:
        if self.accept("("):
            return self.bracketed(1)[0]
        token = self.tokens[-1] if self.tokens else ""
        if isinstance(token, str) and not re.search(r"\w", token):
            raise self.unexpected("a number, a name or '('")
        self.tokens.pop()
        if isinstance(token, float) or not self.accept("("):
            return token
        arguments = self.bracketed({"if": 1, "sum": 2}.get(token))
        for keyword in {"if": ("then", "else"), "sum": ("of",)}.get(token, ()):
            self.expect(keyword, "(")
            arguments += self.bracketed(1)
        return Call(token, tuple(arguments))

    def bracketed(self, count: int | None) -> list[Formula]:
        """The formulas up to the closing bracket: `count` of them, or any number."""
        self.nesting += 1
        if self.nesting > MAX_DEPTH:
            raise fault(self.line, f"Brackets are nested more deeply than the limit of {MAX_DEPTH} levels.")
        formulas = [self.chain(0)]
        while len(formulas) != count and self.accept(","):
            formulas.append(self.chain(0))
        self.expect("," if count and len(formulas) < count else ")")
        self.nesting -= 1
        return formulas
