"""Text -> tokens that know their line and column."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from netphase_core.errors import NetphaseError

MAX_CHARACTERS = 500_000
MAX_NAME = 100
KEYWORDS = frozenset({"and", "or", "not", "if", "then", "else"})

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_NAME = rf"[^\W\d{_RAISED}](?:[^\W{_RAISED}]|[\u0300-\u036f])*"
_TOKEN = re.compile(
    rf"""(?P<end>\r\n|[\n\r;])
    |(?P<skip>[^\S\r\n]+|[\u200b\ufeff]|\#[^\r\n]*)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    |(?P<name>{_NAME})
    |(?P<raised>⁻?[{_RAISED}]+)
    |(?P<mark>\*\*|<=|>=|==|!=|&&|\|\||[-+*/^<>=(),'?:&|!−–×·⋅∗÷≤≥≠′’])
    |(?P<stray>.)""",
    re.VERBOSE,
)
_SPELLINGS = {
    **{"**": "^", "&&": "and", "&": "and", "||": "or", "|": "or", "!": "not", "≤": "<=", "≥": ">=", "≠": "!="},
    **{"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "′": "'", "’": "'"},
}
_STRAY_HINTS = {
    **dict.fromkeys("[]{}", " Use round brackets; in a coupling term write v_i and v_j."),
    "%": " Write mod(a, b) for a remainder, and start a comment with #.",
    ".": " Write functions without a prefix (exp, not np.exp), and operators without a dot.",
    "\\": " Write plain text, not LaTeX.",
}
_NEEDS_MORE = KEYWORDS | {"+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=", "=", "?", ":"}


class Token(NamedTuple):
    kind: str  # "number", "name", "end", or else the operator or keyword itself
    text: str
    line: int
    column: int


def error_at(token: Token, message: str, suggestion: str | None = None) -> NetphaseError:
    details: dict[str, int | str] = {"line": token.line, "column": token.column}
    if suggestion is not None:
        details["suggestion"] = suggestion
        message += f" Did you mean '{suggestion}'?"
    return NetphaseError("input", f"line {token.line}, column {token.column}: {message}", details=details)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that was most likely meant."""

    def folded(text: str) -> str:
        return unicodedata.normalize("NFKC", text[:MAX_NAME]).casefold()

    candidates = {folded(name): name for name in islice(known, 5000)}
    close = difflib.get_close_matches(folded(word), candidates, n=5, cutoff=0.6)
    close.sort(key=lambda name: sorted(name) != sorted(folded(word)))  # swapped letters first
    return candidates[close[0]] if close else None


def is_name(text: str) -> bool:
    return len(text) <= MAX_NAME and text not in KEYWORDS and re.fullmatch(_NAME, text) is not None


def tokenize(text: str) -> list[Token]:
    if len(text) > MAX_CHARACTERS:
        raise NetphaseError("input", f"The text has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}.")
    tokens = []
    line, line_start = 1, 0
    for match in _TOKEN.finditer(text):
        kind, word = match.lastgroup or "", match.group()
        token = Token(kind, word, line, match.start() - line_start + 1)
        if kind == "stray":
            raise error_at(token, f"{word!r} has no meaning in an equation.{_STRAY_HINTS.get(word, '')}")
        if kind in ("name", "number") and len(word) > MAX_NAME:
            raise error_at(token, f"This {kind} is longer than the limit of {MAX_NAME} characters.")
        if kind == "raised":
            power = unicodedata.normalize("NFKC", word)
            tokens += [token._replace(kind="^"), token._replace(kind="number", text=power)]
        elif kind == "mark" or word in KEYWORDS:
            tokens.append(token._replace(kind=_SPELLINGS.get(word, word)))
        elif kind != "skip":
            tokens.append(token)
        if kind == "end" and word != ";":
            line, line_start = line + 1, match.end()
    return [*tokens, Token("end", "", line, len(text) - line_start + 1)]


def starts_reset(tokens: list[Token]) -> bool:
    """`when` is not reserved: it may still be the name that a line defines."""
    return tokens[0].text == "when" and tokens[1].kind not in ("=", "'")


def statements(text: str) -> list[list[Token]]:
    """The tokens of each statement, closed by an "end" token.

    A statement starts on each line that holds an "=", and after a semicolon. Any other line continues the one above
    if a bracket is open or an operator stands at the break.
    """
    found: list[list[Token]] = []
    row: list[Token] = []
    open_brackets = 0
    for token in tokenize(text):
        row.append(token)
        if token.kind != "end":
            continue
        if len(row) > 1:
            may_continue = found and found[-1][-1].text != ";" and all(each.kind != "=" for each in row)
            # A reset need set nothing, and the line below is then no part of it.
            may_continue = may_continue and not (
                starts_reset(found[-1]) and starts_reset(row) and ":" in {t.kind for t in row}
            )
            if may_continue and (open_brackets > 0 or {found[-1][-2].kind, row[0].kind} & _NEEDS_MORE):
                found[-1][-1:] = row
            else:
                found.append(row)
                open_brackets = 0
            open_brackets += sum((each.kind == "(") - (each.kind == ")") for each in row)
        row = []
    return found
