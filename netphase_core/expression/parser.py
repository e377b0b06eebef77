"""Tokens -> syntax tree, by precedence climbing."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from netphase_core.expression.tokens import Token, error_at, nearest, tokenize
from netphase_core.expression.tree import COMPARISONS, FUNCTIONS, Apply, Expression, Number, Symbol

MAX_DEPTH = 100  # of a tree and of brackets, so that a recursive walk never overflows the stack
CONSTANTS = {"pi": math.pi, "π": math.pi}

Lookup = Callable[[Token], Expression]

_RUN = 12  # longer chains are split into a balanced tree
_OR, _AND, _COMPARISON, _SUM, _PRODUCT, _POWER = range(1, 7)
_LEVELS = {"or": _OR, "and": _AND, "+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_LEVELS |= dict.fromkeys(COMPARISONS, _COMPARISON)
_SPELLINGS = {
    **{"ln": "log", "pow": "^", "power": "^", "fabs": "abs", "sgn": "sign", "heaviside": "heav"},
    **{"minimum": "min", "maximum": "max", "where": "if", "ifelse": "if"},
    **{f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh", "atan2")},
}
_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}
_ARITIES = {**FUNCTIONS, "^": 2, "if": 3, "log2": 1, **dict.fromkeys(_RECIPROCALS, 1)}
_TOO_DEEP = f"This is nested more deeply than the limit of {MAX_DEPTH} levels. Move parts of it to helper lines."


def any_name(token: Token) -> Expression:
    if token.text in CONSTANTS:
        return Number(CONSTANTS[token.text])
    return Symbol(token.text, "", token.line, token.column)


def parse(text: str, lookup: Lookup = any_name) -> Expression:
    """One expression. `lookup` turns a name into a node, or refuses it."""
    *tokens, end = tokenize(text)
    return parse_tokens([*(token for token in tokens if token.kind != "end" or token.text == ";"), end], lookup, True)


def parse_tokens(tokens: Sequence[Token], lookup: Lookup, alone: bool = False) -> Expression:
    parser = _Parser(tokens, lookup)
    tree = parser.conditional()
    if parser.position < len(tokens) - 1:
        raise parser.unexpected("an operator" if alone else "an operator or the end of the line")
    if depth(tree) > MAX_DEPTH:
        raise error_at(tokens[0], _TOO_DEEP)
    return tree


def depth(tree: Expression) -> int:
    levels, row = 0, [tree]
    while row:
        levels += 1
        row = [argument for node in row if isinstance(node, Apply) for argument in node.arguments]
    return levels


def chain(first: Expression, rest: Sequence[tuple[str, Expression]]) -> Expression:
    """`first op a op b ...` for operators of one level: from the left, or balanced if there are many."""
    if len(rest) < _RUN:
        for operation, operand in rest:
            first = Apply(operation, (first, operand))
        return first
    middle = len(rest) // 2
    operation, head = rest[middle]
    if operation == "-":
        operation, head = "+", Apply("neg", (head,))
    elif operation == "/":
        operation, head = "*", Apply("/", (Number(1.0), head))
    return Apply(operation, (chain(first, rest[:middle]), chain(head, rest[middle + 1 :])))


class _Parser:
    def __init__(self, tokens: Sequence[Token], lookup: Lookup) -> None:
        self.tokens = tokens
        self.lookup = lookup
        self.position = 0
        self.nesting = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def accept(self, kind: str) -> bool:
        found = self.next.kind == kind
        self.position += found
        return found

    def expect(self, kind: str) -> None:
        if not self.accept(kind):
            raise self.unexpected(f"'{kind}'")

    def unexpected(self, wanted: str) -> Exception:
        token = self.next
        before = self.tokens[self.position - 1].kind if self.position else ""
        hint = ""
        if token.kind in ("name", "number", "(") and before in ("name", "number", ")"):
            hint = " Write * for a product."
        elif token.kind == "," and before == "number":
            hint = " In an equation, write decimals with a point."
        elif token.kind == "=":
            hint = " Write == to compare, and put each equation on its own line."
        elif token.kind == "'":
            hint = " A derivative can stand only on the left of an equation."
        elif token.kind == ")":
            hint = " Check the brackets."
        found = "the expression ends" if token.kind == "end" and token.text != ";" else f"found '{token.text}'"
        return error_at(token, f"Expected {wanted}, but {found}.{hint}")

    def descend(self) -> None:
        self.nesting += 1
        if self.nesting > MAX_DEPTH:
            raise error_at(self.next, _TOO_DEEP)

    def conditional(self) -> Expression:
        tree = self.binary(_OR)
        if self.next.kind in ("?", "if"):
            self.descend()
            if self.take().kind == "?":
                condition, then = tree, self.conditional()
                self.expect(":")
            else:
                condition, then = self.binary(_OR), tree
                self.expect("else")
            tree = Apply("if", (condition, then, self.conditional()))
            self.nesting -= 1
        return tree

    def binary(self, lowest: int) -> Expression:
        self.descend()
        tree = self.prefixed()
        while (level := _LEVELS.get(self.next.kind, 0)) >= lowest:
            start, rest = self.next, []
            while _LEVELS.get(self.next.kind) == level:
                rest.append((self.take().kind, self.binary(min(level + 1, _POWER))))
            tree = _compared(start, tree, rest) if level == _COMPARISON else chain(tree, rest)
        self.nesting -= 1
        return tree

    def prefixed(self) -> Expression:
        if self.accept("-"):
            return Apply("neg", (self.binary(_POWER),))
        if self.accept("+"):
            return self.binary(_POWER)
        if self.next.kind == "not":  # the word binds as in Python, the mark as in C
            return Apply("not", (self.binary(_COMPARISON if self.take().text == "not" else _POWER),))
        if self.next.kind not in ("number", "name", "(", "if"):
            raise self.unexpected("a number, a name or '('")
        token = self.take()
        if token.kind == "number":
            value = float(token.text.replace("−", "-"))
            if not math.isfinite(value):
                raise error_at(token, f"{token.text} is too large a number.")
            return Number(value)
        if token.kind == "(":
            tree = self.conditional()
            self.close(token)
            return tree
        if token.kind == "name" and self.next.kind != "(":
            return self.lookup(token)
        return self.call(token)

    def close(self, opening: Token) -> None:
        if self.next.kind == "end":
            raise error_at(opening, "This '(' is never closed.")
        self.expect(")")

    def call(self, token: Token) -> Expression:
        name = _SPELLINGS.get(token.text, token.text)
        if name not in _ARITIES:
            meant = nearest(token.text, [*_ARITIES, *_SPELLINGS])
            raise error_at(token, f"'{token.text}' is not a function. For a product write {token.text}*(...).", meant)
        opening = self.next
        self.expect("(")
        arguments = [self.conditional()]
        while self.accept(","):
            arguments.append(self.conditional())
        self.close(opening)
        if name == "if" and len(arguments) == 1 and self.accept("then"):
            for keyword in ("else", None):
                if self.next.kind != "(":
                    raise self.unexpected("'(', as in if(c)then(a)else(b)")
                self.descend()
                arguments.append(self.prefixed())
                self.nesting -= 1
                if keyword:
                    self.expect(keyword)
        if name in ("min", "max") and len(arguments) > 2:
            return chain(arguments[0], [(name, argument) for argument in arguments[1:]])
        if len(arguments) != (arity := _ARITIES[name]):
            noun = "arguments" if arity > 1 else "argument"
            raise error_at(token, f"{token.text} takes {arity} {noun}, not {len(arguments)}.")
        if name in _RECIPROCALS:
            return Apply("/", (Number(1.0), Apply(_RECIPROCALS[name], tuple(arguments))))
        if name == "log2":
            return Apply("/", (Apply("log", tuple(arguments)), Apply("log", (Number(2.0),))))
        return Apply(name, tuple(arguments))


def _compared(start: Token, first: Expression, rest: list[tuple[str, Expression]]) -> Expression:
    """`a < x < b` means what it does in mathematics."""
    # The middle is used twice, so nesting these would double the tree at each level.
    if any(depth(middle) > 4 for _, middle in rest[:-1]):
        raise error_at(start, "Join these comparisons with 'and', or move the middle part to a helper line.")
    links = [Apply(operation, (left, right)) for (_, left), (operation, right) in pairwise([("", first), *rest])]
    return chain(links[0], [("and", link) for link in links[1:]])
