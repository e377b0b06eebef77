"""A block of text from a spreadsheet or an editor, split into cells."""

import csv
import re
from contextlib import suppress

from netphase_core.errors import NetphaseError
from netphase_core.expression.numbers import read_number
from netphase_core.formats.networks.cells import is_number
from netphase_core.formats.networks.separator import guess_separator

Cell = tuple[int, int]


def block(text: str, row: int, column: int) -> dict[Cell, str]:
    """The cells, with their corner at this one. Empty cells keep their places, as they do in a spreadsheet."""
    lines = text.lstrip("\ufeff").strip("\r\n").splitlines() or [""]
    separator = _separator(lines)
    if separator:  # a row of empty cells has its separators, so a line without any is only spacing
        lines = [line for line in lines if line.strip(" ")] or [""]
    if separator in (",", ";") and all(line.rstrip().endswith(separator) for line in lines):
        lines = [line.rstrip()[:-1] for line in lines]
    rows = (_split(line, separator) for line in lines)
    return {(row + r, column + c): cell for r, cells in enumerate(rows) for c, cell in enumerate(cells)}


def _separator(lines: list[str]) -> str:
    """A spreadsheet's tabs, or else as in a file. A column has none: its `0,1` is a number."""
    mark = "\t" if any("\t" in line for line in lines) else guess_separator(lines)
    if mark == "," and any(", " in line.strip() and '"' not in line for line in lines):
        mark = ", "  # the other commas mark decimals, as in 0,5, 0,25
    return mark if mark in "\t;|" or any(_is_row(line.strip(), mark) for line in lines) else ""


def _is_row(line: str, separator: str) -> bool:
    """1,250.5 and a slip such as `0,3,` are none: they must be refused, and not cut in two."""
    if is_number(line if "." in line else line.rstrip(",")) or _is_readable(line):
        return False
    cells = _split(line, separator)
    return len(cells) > 1 and all(map(_is_readable, filter(None, cells)))


def _split(line: str, separator: str) -> list[str]:
    if separator in (" ", ", "):
        return re.split(r",?\s+" if separator == " " else r",\s+", line.strip().removesuffix(","))
    cells = line.split(separator) if separator else [line]
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator or "\t", skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _is_readable(text: str) -> bool:
    try:
        read_number(text)
    except NetphaseError:
        return False
    return True
