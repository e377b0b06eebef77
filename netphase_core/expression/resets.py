"""Splits a `when` line into its condition, its options and its assignments."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from netphase_core.expression.tokens import Token, error_at, nearest

FLAGS = ("initially", "snapshot", "revocable")
_FORM = "when v >= 1: v = 0; u = u + d"


@dataclass(frozen=True)
class ResetLine:
    """Every formula is still a list of tokens, closed by an "end" token."""

    when: Token
    condition: list[Token]
    flags: frozenset[str]
    priority: list[Token] | None
    assignments: list[tuple[Token, list[Token]]] = field(default_factory=list)
    holds: list[tuple[Token, list[Token]]] = field(default_factory=list)  # each variable, and for how long


def continues_reset(line: ResetLine, before: list[Token], tokens: list[Token]) -> bool:
    """What follows on the same line belongs to the reset, and so does an indented assignment below it."""
    return tokens[0].line == before[-1].line or (tokens[0].column > line.when.column and _is_action(tokens))


def read_reset(tokens: list[Token]) -> ResetLine:
    parts, start = [], 1
    for k in _separators(tokens):
        parts.append([*tokens[start:k], tokens[k]._replace(kind="end")])
        start = k + 1
        if tokens[k].kind == ":":
            break
    else:
        raise error_at(tokens[0], f"A reset needs a colon after its condition, as in {_FORM}")
    flags, priority = set(), None
    for option in parts[1:]:
        if option[0].text == "priority":
            priority = option[1:]
        elif option[0].text in FLAGS and len(option) == 2:
            flags.add(option[0].text)
        else:
            message = f"A reset's options are {', '.join(FLAGS)} and priority. Join conditions with 'and' or 'or'."
            raise error_at(option[0], message, nearest(option[0].text, [*FLAGS, "priority"]))
    line = ResetLine(tokens[0], parts[0], frozenset(flags), priority)
    if len(tokens) > start + 1:
        add_action(line, tokens[start:])
    return line


def add_action(line: ResetLine, tokens: list[Token]) -> None:
    if not _is_action(tokens):
        raise error_at(tokens[0], f"A reset sets values, as in {_FORM}. Other equations need lines of their own.")
    if tokens[1].kind != "=":
        line.holds.append((tokens[1], tokens[3:]))
    elif any(name.text == tokens[0].text for name, _ in line.assignments):
        raise error_at(tokens[0], f"This reset sets '{tokens[0].text}' twice.")
    else:
        line.assignments.append((tokens[0], tokens[2:]))


def _is_action(tokens: list[Token]) -> bool:
    if [token.kind for token in tokens[:2]] == ["name", "="]:
        return True
    return len(tokens) > 3 and (tokens[0].text, tokens[1].kind, tokens[2].text) == ("hold", "name", "for")


def _separators(tokens: list[Token]) -> Iterator[int]:
    """The commas and colons that belong to no bracket and to no `c ? a : b`."""
    brackets = questions = 0
    for k, token in enumerate(tokens):
        brackets += (token.kind == "(") - (token.kind == ")")
        if brackets > 0:
            continue
        if token.kind == "?" or (token.kind == ":" and questions):
            questions += 1 if token.kind == "?" else -1
        elif token.kind in (",", ":"):
            yield k
