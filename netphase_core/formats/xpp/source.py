"""What an .ode file declares, with its formulas still as text, and the ways to refuse it."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from netphase_core.errors import NetphaseError
from netphase_core.formats.disk import Beside

Role = Literal["state", "fixed", "derived", "parameter", "function", "noise", "table", "special", "unsupported"]

MARKOV = "markov"  # the text of a parameter that stands for a Markov variable
NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?", re.IGNORECASE)
_ITEM = re.compile(r"([^\s,;=]+)(?:\s*=\s*([^\s,;]*))?")

_REMEDIES = {
    "a delay": "Remove it, or replace it by a chain of first-order equations.",
    "a map": "It steps in discrete time.",
    "an integral equation": "An exponential kernel can be written as one more differential equation.",
    "an algebraic equation": "Solve it for its variable and write that as a formula.",
    "compiled code": "Write its right-hand sides as formulas.",
}


class Line(NamedTuple):
    number: int
    text: str


@dataclass(frozen=True)
class Declaration:
    name: str  # as spelt where it is declared
    role: Role
    line: int
    text: str = ""  # the formula; for an unsupported name, what it is
    value: float = 0.0
    arguments: tuple[str, ...] = ()


@dataclass
class Source:
    """Names are keyed in lower case, in the file's order."""

    beside: Beside | None = None
    names: dict[str, Declaration] = field(default_factory=dict)
    slots: list[str] = field(default_factory=list)  # XPPAUT's table of parameters, along which shift() counts
    initial: list[Declaration] = field(default_factory=list)
    initial_formulas: list[Declaration] = field(default_factory=list)
    outputs: list[Declaration] = field(default_factory=list)  # `aux` may repeat a name that is declared
    resets: list[Line] = field(default_factory=list)  # what follows each `global`
    sets: list[Line] = field(default_factory=list)  # what follows each `set`
    arrays: set[tuple[str, str]] = field(default_factory=set)  # what stands before and after the index in a name
    start_time: float = 0.0
    folded: list[str] = field(default_factory=list)
    fold_period: float = 2 * math.pi
    title: str = ""
    notes: dict[tuple[int, str], str] = field(default_factory=dict)  # a line and how its reading may surprise -> topic
    skipped: dict[int, str] = field(default_factory=dict)  # line -> why it is not read

    def note(self, line: int, remark: str, topic: str = "") -> None:
        """Of the remarks on one topic, only the first is shown."""
        self.notes[line, remark] = topic or remark

    def note_dropped(self, line: int, text: str, after: str) -> None:
        """XPPAUT reads nothing past a backslash, a closing brace or the range that opens a block."""
        if (text := text.strip(" \t;,\\")) and not text.startswith(("#", "%")):
            self.note(line, f"{quoted(text)} follows {after}, and is not read, as in XPPAUT.", after)

    def declare(self, declaration: Declaration) -> None:
        key = declaration.name.lower()
        if not any(map(str.isalpha, key)):
            raise fault(declaration.line, f"{quoted(key)} cannot be a name, as it holds no letter.")
        if earlier := self.names.get(key):
            if replace(earlier, name=declaration.name, line=declaration.line) == declaration:
                return
            message = f"{quoted(declaration.name)} is already defined on line {earlier.line}"
            raise fault(declaration.line, f"{message} (XPPAUT does not tell capitals from small letters).")
        self.names[key] = declaration

    def file(self, path: str) -> tuple[str, bytes | None]:
        """A file's bare name and its bytes. The folders in a path are those of its author's machine."""
        name = re.split(r"[/\\]", path.strip().strip("\"'<>"))[-1]
        return name, self.beside(name) if self.beside and name.strip(".") else None

    def number(self, name: str, text: str, line: int) -> float:
        """XPPAUT takes as much of a value as is a number, so that 1/3 is 1 and pi is 0."""
        number = NUMBER.match(text)
        value = float(number[0]) if number else 0.0
        if not math.isfinite(value):
            raise fault(line, f"{quoted(text)} is too large a number.")
        if text[number.end() if number else 0 :].strip(",; "):
            remark = f"XPPAUT takes no formula here, so {quoted(f'{name}={text}')} counts as {value:g}."
            self.note(line, f"{remark} If another value was meant, write it as a plain number.")
        return value


def items(text: str) -> Iterator[tuple[str, str]]:
    """The names and values in a list such as `a=1, b=2 c`."""
    return ((match[1], match[2] or "") for match in _ITEM.finditer(text))


def quoted(text: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text.strip()[:41])
    return f"'{text}'" if len(text) <= 40 else f"'{text[:40]}…'"


def fault(line: int, message: str, suggestion: str | None = None) -> NetphaseError:
    details: dict[str, int | str] = {"line": line}
    if suggestion is not None:
        details["suggestion"] = suggestion
        message += f" Did you mean {quoted(suggestion)}?"
    return NetphaseError("input", f"line {line}: {message}", details=details)


def not_an_ode(line: int, subject: str, what: str) -> NetphaseError:
    """`what` is a key of the remedies."""
    return fault(line, f"{subject} is {what}, and netphase reads only ODEs. {_REMEDIES[what]}")
