"""An analysis's options, from which its flags and its controls are made, and the checks of their values."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.study import fields

LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Option:
    name: str  # a link keeps the value under <analysis>_<name>
    kind: Literal["number", "whole", "text", "choice", "switch"]
    label: str  # of its control; without one, only the command has it
    hint: str
    default: Any = None
    least: int = 1  # of a whole number
    most: int = 1_000_000
    positive: bool = False  # of any other number
    choices: Collection[str] = ()
    read: Callable[[str], Any] = str  # makes the value of a text or a choice
    # For the command:
    flag: str | None = ""  # if it is not --<name>; None if only the page has it
    required: bool = False
    words: bool = False  # it takes several, and the value is a list
    repeats: bool = False  # likewise, if the flag may be repeated
    # For the page:
    symbol: str = ""
    placeholder: str = "auto"  # what an empty box means
    redraws: bool = False  # it changes the plots, and not the result
    clears: tuple[str, ...] = ()  # the options that mean nothing once this one has changed
    on_page: Mapping[str, Any] = field(default_factory=dict)  # fields that differ there, such as a server's limits

    def checked(self, given: object) -> Any:
        """The value that the page sent, or the default."""
        if (value := self.default if given is None else given) is None:
            return None
        if self.kind == "switch":
            return value is True
        if self.kind in ("text", "choice"):
            text = fields.text(value, self.label, LONGEST_TEXT)
            return self.read(fields.choice(text, self.label, self.choices) if self.choices else text)
        number = fields.number(value, self.label)
        if self.kind == "whole":
            return count(int(number) if number.is_integer() else number, self.label, self.least, self.most)
        if self.positive and number <= 0:
            raise fields.fault(self.label, f"Expected a number above 0, not {number:g}.")
        return number


@dataclass(frozen=True)
class Offer:
    """What a control offers, where that depends on the study or on the result."""

    stand_in: Any = None
    choices: Mapping[str, str] = field(default_factory=dict)  # each with its label
    applies: bool = True  # if not, the control is hidden

    def taken(self, value: Any) -> Any:
        """A choice may outlive the edit that removed it, and then gives way to the stand-in."""
        usable = self.applies and value is not None and (value in self.choices or not self.choices)
        return value if usable else self.stand_in


def with_offers(values: Mapping[str, Any], offers: Mapping[str, Offer]) -> dict[str, Any]:
    return {**values, **{name: offer.taken(values[name]) for name, offer in offers.items()}}


def count(value: object, name: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise NetphaseError(
            "input", f"{name} must be a whole number from {least} to {most:,}, not {value!r}.", details={"key": name}
        )
    return int(value)


def finite(values: Any, name: str, most: int = 1) -> list[float]:
    """One number, or a list of up to `most`."""
    try:
        numbers = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        numbers = np.zeros(0)
    if numbers.ndim != 1 or not 0 < len(numbers) <= most or not np.isfinite(numbers).all():
        wanted = "a finite number" if most == 1 else f"a list of 1 to {most} finite numbers"
        raise NetphaseError("input", f"{name} must be {wanted}.", details={"key": name})
    return [float(number) for number in numbers]
