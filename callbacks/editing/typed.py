"""Text typed into a box, read as numbers."""

import re

from layouts.fields import Field
from layouts.state import Page
from netphase_core.errors import NetphaseError
from netphase_core.expression.numbers import read_number
from netphase_core.study.elements import element_count, read_elements
from netphase_core.study.fields import quoted


def read(field: Field, text: str, page: Page) -> object:
    """The value in a field's box. An empty one goes back to its default."""
    if not text.strip():
        if field.required:
            raise NetphaseError("input", "Type a number here.")
        return None
    if field.kind == "elements":
        return sorted(read_elements(text, element_count(page.study)))
    values = numbers(text) if field.kind == "numbers" else [number(text.strip())]
    for value in values:
        if field.kind == "whole" and not value.is_integer():
            raise NetphaseError("input", f"{value:g} is not a whole number.")
        if value <= field.above:
            raise NetphaseError("input", f"It must be above {field.above:g}.")
        if value < field.least:
            raise NetphaseError("input", f"It must be {field.least:,g} or more.")
        if value > field.most:
            raise NetphaseError("input", f"It can be {field.most:,.10g} at most.")
    return values if len(values) > 1 else int(values[0]) if field.kind == "whole" else values[0]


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
