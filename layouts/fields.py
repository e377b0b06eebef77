"""A labelled control, and the value that it stands for.

A step or a sheet lists its fields as a function of the page. callbacks/fields.py reads what is entered into them,
and keeps them showing what the stores hold.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from layouts.state import Page, Path
from netphase_core.study.elements import write_elements
from netphase_core.study.fields import one_or_more

Kind = Literal[
    "number", "phase", "whole", "numbers", "elements",  # a box, whose text is read as that
    "text", "lines",  # a box, and a larger one
    "select", "buttons", "several",  # one of the choices, or with `several` a list of them
    "toggle",
]  # fmt: skip
STOPS = 200  # of every slider
_PARTS_OF_PI = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 50, 100)


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    at: Path  # such as ("view", "mode"), or ("edit", ...) for an edit of callbacks/fields.py
    kind: Kind = "number"
    _: KW_ONLY
    default: Any = None  # is shown while there is no value, and an empty box goes back to it
    choices: Mapping[Any, str] = field(default_factory=dict)  # value -> label
    span: Sequence[float] | None = None  # adds a slider over these ends; the box takes other values too
    log: bool = False
    above: float = -math.inf
    least: float = -math.inf
    most: float = math.inf
    required: bool = False
    clears: Sequence[Path] = ()  # values that mean nothing once this one has changed
    hint: str = ""
    symbol: str = ""
    placeholder: str = ""
    rows: int = 1
    style: str = ""  # CSS classes, such as short, wide and unlabelled
    hidden: bool = False

    def value(self, page: Page) -> Any:
        value = page.at(*self.at, default=self.default)
        if self.kind in ("select", "buttons", "several"):  # what was chosen may have outlived an edit
            known = list(self.choices)
            chosen = [each for each in known if each in one_or_more(value)]
            chosen = chosen or [each for each in known if each in one_or_more(self.default)] or known[:1]
            return chosen if self.kind == "several" else next(iter(chosen), None)
        return value


def setting(name: str, label: str, key: str, page: Page, kind: Kind = "number", **more: Any) -> Field:
    """A key of the study's forcing, which shows the value in use while the study has none."""
    return Field(name, label, ("study", "forcing", key), kind, default=page.at("facts", "defaults", key), **more)


def written(value: object, kind: Kind = "number") -> str:
    if isinstance(value, list | tuple):
        whole = kind == "elements" and all(isinstance(each, int) for each in value)
        return write_elements(value) if whole else "; ".join(written(each, kind) for each in value)
    if not isinstance(value, int | float) or not abs(value) < 1e300:
        return "" if value is None else str(value)
    if kind == "phase" and 0.03 < abs(value) < 100:
        for below in _PARTS_OF_PI:
            if abs(math.sin(value * below)) < 1e-9:
                above = round(abs(value) * below / math.pi)
                sign, parts = "−" if value < 0 else "", f"/{below}" if below > 1 else ""
                return f"{sign}{above if above > 1 else ''}π{parts}"
    digits = f"{value + 0.0:.{15 if kind == 'whole' else 6}g}".replace("e-0", "e-")
    return f"−{digits[1:]}" if value < 0 else digits


def thumb(control: Field, value: object) -> tuple[Sequence[float], int]:
    """The slider's ends, widened to hold the value, and the stop nearest to that."""
    (low, high), number = control.span or (0, 1), next(iter(one_or_more(value)), None)
    if not isinstance(number, int | float) or not abs(number) < 1e100 or (control.log and number < 1e-100):
        return (low, high), 0
    low, high = min(low, number), max(high, number)
    along = math.log(number / low) / math.log(high / low) if control.log else (number - low) / (high - low)
    return (low, high), round(STOPS * along)
