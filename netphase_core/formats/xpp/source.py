"""What an .ode file declares, with its formulas still as text, and the ways to refuse it."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from netphase_core.errors import NetphaseError

Role = Literal["state", "fixed", "derived", "parameter", "function", "output", "unsupported"]

_REMEDIES = {
    "a delay": "Remove it, or replace it by a chain of first-order equations.",
    "noise": "Remove the noisy term to study the rhythm beneath it.",
    "explicit time": "Remove the stimulus from the equations; netphase applies its own input.",
    "a reset": "Use a model whose variables change continuously.",
    "a table": "Write its values as a formula.",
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

    names: dict[str, Declaration] = field(default_factory=dict)
    slots: list[str] = field(default_factory=list)  # XPPAUT's table of parameters, along which shift() counts
    initial: list[Declaration] = field(default_factory=list)
    initial_formulas: list[Declaration] = field(default_factory=list)
    folded: list[str] = field(default_factory=list)
    fold_period: float = 2 * math.pi
    title: str = ""
    notes: dict[tuple[int, str], None] = field(default_factory=dict)  # lines, and how their reading may surprise
    skipped: dict[int, str] = field(default_factory=dict)  # line -> why it is not read

    def note(self, line: int, remark: str) -> None:
        self.notes[line, remark] = None

    def declare(self, declaration: Declaration) -> None:
        key = declaration.name.lower()
        if not any(map(str.isalpha, key)):
            raise fault(declaration.line, f"{quoted(key)} cannot be a name, as it holds no letter.")
        if key in self.names:
            message = f"{quoted(declaration.name)} is already defined on line {self.names[key].line}"
            raise fault(declaration.line, f"{message} (XPPAUT does not tell capitals from small letters).")
        self.names[key] = declaration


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
    return fault(line, f"{subject} is {what}, and netphase reads only autonomous ODEs. {_REMEDIES[what]}")
