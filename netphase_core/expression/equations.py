"""Splits a block of equations into what each line defines."""

from dataclasses import dataclass

from netphase_core.expression.resets import ResetLine, add_action, continues_reset, read_reset
from netphase_core.expression.tokens import KEYWORDS, Token, error_at, is_name, starts_reset, statements


@dataclass(frozen=True)
class Definition:
    name: Token
    is_state: bool
    body: list[Token]


def definitions(text: str) -> dict[str, Definition]:
    """Each `x' = ...`, `dx/dt = ...` and `name = ...` in order, with its right side still unparsed."""
    return read_equations(text)[0]


def read_equations(text: str) -> tuple[dict[str, Definition], list[ResetLine]]:
    """The definitions, and the `when` lines."""
    found: dict[str, Definition] = {}
    resets: list[ResetLine] = []
    within: list[Token] = []  # the statement before, if it was part of a reset
    for tokens in statements(text):
        if starts_reset(tokens):
            resets.append(read_reset(within := tokens))
        elif within and continues_reset(resets[-1], within, tokens):
            add_action(resets[-1], within := tokens)
        else:
            definition, within = _definition(tokens), []
            name = definition.name
            if name.text in found:
                raise error_at(name, f"'{name.text}' is already defined on line {found[name.text].name.line}.")
            found[name.text] = definition
    return found, resets


def _definition(tokens: list[Token]) -> Definition:
    first, kinds = tokens[0], [token.kind for token in tokens[:4]]
    if kinds[:2] == ["name", "="]:
        return Definition(first, False, tokens[2:])
    if kinds[:3] == ["name", "'", "="]:
        return Definition(first, True, tokens[3:])
    if kinds == ["name", "/", "name", "="] and first.text[0] == "d" and tokens[2].text == "dt":
        name = first.text[1:]
        if is_name(name):
            return Definition(first._replace(text=name, column=first.column + 1), True, tokens[4:])
    if first.text in KEYWORDS:
        raise error_at(first, f"'{first.text}' is a reserved word and cannot be a name.")
    if kinds[:3] == ["name", "'", "'"]:
        raise error_at(first, f"Write a second-order equation as two lines: {first.text}' = w and w' = ...")
    if kinds[:2] == ["name", "("]:
        raise error_at(first, f"A helper takes no arguments: write {first.text} = ... Starting values go in 'initial'.")
    raise error_at(first, "Each line must read x' = ... (a state variable), name = ... (a helper) or when ...: ...")
