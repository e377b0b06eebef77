"""Text typed into a box, read as numbers."""

import re

from netphase_core.errors import NetphaseError
from netphase_core.expression.numbers import read_number
from netphase_core.study.elements import read_elements
from netphase_core.study.fields import quoted
from netphase_core.study.limits import MAX_ELEMENTS
from netphase_service.page.request import Values


def read(box: Values) -> object:
    """The value of a box from layouts/controls.py. An empty one goes back to its default."""
    text = box.text("text", longest=1_000_000).strip()
    kind = box.choice("kind", ("number", "phase", "whole", "numbers", "elements"))
    if not text and box.raw("optional") is True:
        return None
    if not text:
        raise NetphaseError("input", "Type a number here.")
    size = box.whole("size", 1, MAX_ELEMENTS, MAX_ELEMENTS)
    if kind == "elements":
        return elements(text, size)
    values = numbers(text) if kind == "numbers" else [number(text)]
    limits = box.table("limits")
    for value in values:
        if kind == "whole" and not value.is_integer():
            raise NetphaseError("input", f"{value:g} is not a whole number.")
        if "above" in limits and value <= limits.number("above"):
            raise NetphaseError("input", f"It must be above {limits.number('above'):g}.")
        if value < limits.number("least", value):
            raise NetphaseError("input", f"It must be {limits.number('least'):,g} or more.")
        if value > (most := size if limits.raw("most") == "size" else limits.number("most", value)):
            raise NetphaseError("input", f"It can be {most:,.10g} at most.")
    return values if len(values) > 1 else values[0]


def number(text: str) -> float:
    """`read_number`, for text that may have been copied from a spreadsheet."""
    if bracketed := re.fullmatch(r"\s*\(\s*([0-9.,]{1,40})\s*\)\s*", text):
        message = f"{quoted(text)} is ambiguous: in a spreadsheet, brackets mean a minus sign."
        raise NetphaseError("input", f"{message} Write {bracketed[1]} or -{bracketed[1]}.")
    return read_number(text)


def numbers(text: str) -> list[float]:
    """One number or several. A comma parts numbers if it cannot be a decimal comma."""
    text = text.strip().removeprefix("[").removesuffix("]").strip()
    if ";" in text:
        return [number(part) for part in text.split(";") if part.strip()] or [number(text)]
    if re.search(r",\s", text):
        return [number(part) for part in re.split(r",\s", text)]
    try:
        return [number(text)]
    except NetphaseError:
        parts = text.split(",") if "." in text and " " not in text else text.split()
        if len(parts) < 2:
            raise
        return [number(part) for part in parts]


def elements(text: str, size: int) -> list[int]:
    return sorted(read_elements(text, size))
