"""A table's cells, and the numbers that they spell."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from netphase_core.formats.networks.result import ambiguous
from netphase_core.study.fields import quoted

_TIDY = str.maketrans({**dict.fromkeys("−–—‐‑‒﹣－", "-"), **dict.fromkeys("\u200b\u200e\u200f", ""), "．": "."})
_PLAIN = re.compile(r"[-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eEdD][-+]?\d{1,4})?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’ \xa0\u202f\u2009])\d{3}(?:\1\d{3})*+(?:(?!\1)[.,]\d++)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FRACTION = re.compile(r"([-+]?\d{1,15}) ?/ ?([1-9]\d{0,14})")
_TRUTH = {"true": 1.0, "false": 0.0}
MISSING = frozenset({"", "-", "–", "—", "−", ".", "·", "nan", "na", "<na>", "n/a", "#n/a", "null", "none"})
# A spreadsheet's errors, in any language: #REF!, #¿NOMBRE?, #DIV/0!, and the spellings of #N/A.
ERROR = r"(?:#[¡¿]?[^\W\d][\w/]{1,20}+[!?]|#(?:N/[ABDT]|N\.A\.|NV|I/T|Н/Д|SAKNAS|PUUTTUU|GETTING_DATA)(?!\w)|Err:\d{3})"
_FAILED = re.compile(
    rf"{ERROR}|#++|\?|\\N|NaT|NA_\w++|(?i:n\.a\.|missing|undefined|[<(](?:missing|undefined|blank|null)[>)])"
)


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Table:
    """Rows of stripped cells, without the empty ones at their ends; none is wholly empty."""

    rows: list[Row]
    comment: list[str] = field(default_factory=list)  # the comment above the first row, which may be its header
    separator: str = ""
    width: int = 0  # with the empty cells, if all rows agree on it
    trimmed: bool = False  # whether rows or columns of empty cells were dropped
    margin: int = 0  # the columns that were dropped on the left
    is_sheet: bool = False

    def place(self, row: Row, column: int) -> str:
        """Where a cell is, as the file's own program would say it."""
        if not self.is_sheet:
            return f"column {self.margin + column + 1}"
        from openpyxl.utils import get_column_letter

        return f"cell {get_column_letter(self.margin + column + 1)}{row.line}"


def table_of(rows: Iterable[tuple[int, list[str]]], separator: str = "") -> Table:
    table, widths = Table([], separator=separator), set()
    for line, raw in rows:
        cells = list(map(str.strip, raw))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            table.rows.append(Row(line, cells))
        if len(cells) > 1 or len(raw) > 1:
            widths.add(len(raw))
        table.trimmed |= len(raw) > 1 and not cells
    table.width = widths.pop() if len(widths) == 1 else 0
    return table


def value_of(cell: str, decimal: str | None = None) -> float | None:
    """The cell's number, or None. `1,234` has decimals unless the decimal mark is said to be the other one."""
    if len(cell) > 80:
        return None
    if decimal != "," and cell[-1:].isdigit() and "_" not in cell:
        try:
            return float(cell)  # most cells, and several times faster
        except ValueError:
            pass
    if not cell.isascii():
        cell = cell.translate(_TIDY)
    if _PLAIN.fullmatch(cell) and not (decimal and decimal not in cell and _EITHER.fullmatch(cell)):
        return float(cell.replace(",", ".").replace("d", "e").replace("D", "e"))
    if grouped := _GROUPED.fullmatch(cell):
        return float(cell.replace(grouped[1], "").replace(",", "."))
    if fraction := _FRACTION.fullmatch(cell):
        return int(fraction[1]) / int(fraction[2])
    if cell[:1] == "'" or cell[:2] in ("- ", "+ "):  # a spreadsheet's mark for text; a typeset sign
        return value_of(cell.strip("'").replace(" ", "", 1), decimal)
    return _TRUTH.get(cell.lower())


def is_number(cell: str) -> bool:
    return value_of(cell) is not None


def is_index(cell: str) -> bool:
    value = value_of(cell)
    return value is not None and value >= 0 and value.is_integer()


def is_text(cell: str) -> bool:
    return cell.lower() not in MISSING and not is_number(cell)


def is_failed(cell: str) -> bool:
    """Whether a program wrote this where it had no value. Sodium and a person called Nan are names."""
    return (cell.lower() in MISSING and cell not in ("Na", "Nan")) or _FAILED.fullmatch(cell) is not None


def folded(name: str) -> str:
    """Without what a slip changes: case, width, spacing, unseen characters and a final full stop."""
    plain = unicodedata.normalize("NFKC", name).casefold().replace("’", "'").translate(_TIDY)
    return " ".join("".join(c for c in plain if unicodedata.category(c) != "Cf").split()).rstrip(".。 ")


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    first = value_of(cells[0]) if cells else None
    return first in (0, 1) and all(value_of(cell) == k for k, cell in enumerate(cells, int(first or 0)))


def values_of(cells: Iterable[str], separator: str, decimal: str | None) -> dict[str, float]:
    """The number of each distinct cell, or NaN. One decimal mark holds for the whole table."""
    distinct = set(cells)
    if decimal is None and any("," in cell for cell in distinct):
        numbers = {cell.translate(_TIDY) for cell in distinct if is_number(cell)}
        doubtful = {cell for cell in numbers if _EITHER.fullmatch(cell)}
        marks = {_decimal_mark(cell) for cell in numbers - doubtful} - {""} or ({","} if separator == ";" else set())
        grouping = any(_GROUPED.fullmatch(cell) for cell in numbers - doubtful)
        if len(marks) == 1 and grouping:
            decimal = marks.pop()
        elif unsure := [cell for cell in doubtful if marks != {cell[-4]}]:
            example = min(unsure, key=lambda cell: (cell[-4], cell))
            message = f"{quoted(example)} is ambiguous: '{example[-4]}' may mark decimals or thousands."
            raise ambiguous(message, "decimal", [",", "."])
    values = ((cell, value_of(cell, decimal)) for cell in distinct)
    return {cell: value if value is not None and math.isfinite(value) else math.nan for cell, value in values}


def _decimal_mark(number: str) -> str:
    last = number[max(number.rfind("."), number.rfind(","))]
    if last not in ".,":
        return ""
    return last if number.count(last) == 1 else ".,".replace(last, "")
