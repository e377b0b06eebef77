"""A block of text from a spreadsheet or an editor, split into cells."""

import csv
import re
from contextlib import suppress

from netphase_core.errors import NetphaseError
from netphase_core.expression.numbers import read_number
from netphase_core.formats.networks.cells import is_number

Cell = tuple[int, int]


def block(text: str, row: int, column: int) -> dict[Cell, str]:
    """The cells, with their corner at this one. Empty cells keep their places, as they do in a spreadsheet."""
    lines = text.lstrip("\ufeff").strip("\r\n").splitlines() or [""]
    separator = _separator(lines)
    if separator:  # a row of empty cells has its separators, so a line without any is only spacing
        lines = [line for line in lines if line.strip(" ")]
    if separator in (",", ";") and all(line.rstrip().endswith(separator) for line in lines):
        lines = [line.rstrip()[:-1] for line in lines]
    rows = (_split(line, separator) for line in lines)
    return {(row + r, column + c): cell for r, cells in enumerate(rows) for c, cell in enumerate(cells)}


def _separator(lines: list[str]) -> str:
    """One for the whole block, since `0,1` is two cells beside `0.5,0` and one beside `0,5`. A column has none."""
    for mark in "\t;":
        if any(mark in line for line in lines):
            return mark
    several = [line for line in lines if not _is_one_number(line.strip())]
    for mark in " ,":
        for line in several:
            cells = _split(line, mark)
            if len(cells) > 1 and all(map(_is_readable, filter(None, cells))):
                return mark
    return ""


def _is_one_number(line: str) -> bool:
    """1,250.5 and a slip such as `0,3,` count too: they must be refused, and not cut in two."""
    return is_number(line if "." in line else line.rstrip(",")) or _is_readable(line)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return re.split(r",?\s+", line.strip().removesuffix(","))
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
