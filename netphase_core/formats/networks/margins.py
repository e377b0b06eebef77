"""Takes off what people add to a table's data: a row of units, totals, and a column of comments."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from netphase_core.formats.networks.cells import (
    Row,
    Table,
    counts_up,
    folded,
    is_failed,
    is_index,
    is_number,
    is_text,
    value_of,
)
from netphase_core.formats.networks.columns import edge_columns
from netphase_core.study.fields import quoted
from netphase_core.study.limits import MAX_CELLS

Trimmed = tuple[list[Row], str]  # and a note, if there is anything to say

_TOTAL = re.compile(
    r"(?:(?:grand|row|col|column|sub)[ _]?)?(?:totals?|sums?|mean|average)(?: (?:weights?|in|out|inputs?|outputs?))?"
    r"|all|σ|∑|summe|gesamt|gesamtergebnis|somme|totale|totaal|suma|итого|合計|合计|总计"
)
_NO_NAME = re.compile(r"|[-–—]|[(\[].*[)\]]|(?i:units?:?|id|name|text|index)")
_EDGE = 8  # rows at the top and at the bottom, among which the data starts and ends


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(folded(cell[:40]).rstrip(": ")) is not None


def left_out(row: Row, what: str) -> str:
    return f"Left out line {row.line}, {quoted(' '.join(row.cells[:20]).strip())}, as {what}."


def without_margins(table: Table) -> tuple[Table, list[str]]:
    rows, notes = table.rows, []
    for step in (_units, _total_row, _total_row, _total_column, _comments, _bare_totals):
        rows, note = step(rows)
        if note:
            notes.append(note)
    cut = max(len(row.cells) for row in table.rows) - max(len(row.cells) for row in rows) if notes else 0
    return replace(table, rows=rows, width=max(table.width - cut, 0)), notes


def _filled(row: Row) -> list[str]:
    return list(filter(None, row.cells))


def _units(rows: list[Row]) -> Trimmed:
    for k in range(1, min(_EDGE, len(rows) - 1)):
        header, cells, below = rows[k - 1].cells, rows[k].cells, _filled(rows[k + 1])
        names = _filled(rows[k - 1])
        if any(map(is_number, cells)) or len(names) < 2 or not any(map(is_number, below)):
            continue
        if ends := edge_columns(header):
            is_units = all(_NO_NAME.fullmatch(cell) for end in ends for cell in cells[end : end + 1])
        else:  # a matrix has one unit, and a row of dashes is one of its rows unless it has enough others
            first, *units = _filled(rows[k])
            weights = len(below) - (is_text(below[0]) or len(header) > len(names))
            headed = all(map(is_text, names[1:])) or counts_up(names[1:]) or counts_up(names)
            is_units = len(set(units)) == 1 and (first == units[0] or bool(_NO_NAME.fullmatch(first)))
            is_units &= headed and len(units) >= weights - 1 and len(rows) - k - 1 >= weights
        if is_units:
            return rows[:k] + rows[k + 1 :], left_out(rows[k], "a row of units")
    return rows, ""


def _total_row(rows: list[Row]) -> Trimmed:
    """The last row with numbers, if it is called a total and no element is."""
    last = next((k for k in range(len(rows))[: -_EDGE - 1 : -1] if any(map(is_number, rows[k].cells))), 0)
    label, *cells = _filled(rows[last])
    if last < 2 or not is_total(label) or any(label in row.cells[:-1] for row in rows[:last]):
        return rows, ""
    plain = "total" in label.lower()  # other words may be names: SuM is a nucleus
    if any(is_text(cell) and not (plain and cell == label) for cell in cells):
        return rows, ""
    if any(row.cells[-1] == label for row in rows[:last]):  # the header has it too
        is_element = not (plain or label == "All" or _ends_in_sum(cells))
    else:
        data = [row for row in rows[: last + 1] if len(_filled(row)) > len(cells) and is_number(row.cells[-1])]
        is_element = len(data) == len(cells) > 1 and all(is_text(_filled(row)[0]) for row in data)  # square with it
    if is_element:
        return rows, ""
    return rows[:last] + rows[last + 1 :], left_out(rows[last], "a row of totals")


def _total_column(rows: list[Row]) -> Trimmed:
    for k, (_, header) in enumerate(rows[:_EDGE]):
        if len(_filled(rows[k])) > 2 and is_total(header[-1]) and not edge_columns(header) and k + 1 < len(rows):
            width = len(rows[k + 1].cells)
            if width - len(header) not in (0, 1) or any(header[-1] in row.cells for row in rows[k + 1 :]):
                continue
            body = [Row(line, cells[: width - 1]) for line, cells in rows[k + 1 :]]
            count = sum(any(map(is_number, row.cells)) for row in body)
            if 1 < width - 2 <= count < len(_filled(rows[k])) and all(map(_filled, body)):
                return [*rows[:k], Row(rows[k].line, header[:-1]), *body], f"Left out the column {quoted(header[-1])}."
    return rows, ""


def _comments(rows: list[Row]) -> Trimmed:
    """Words to the right of a square of numbers, unless they are the names that the header has too."""
    if len(rows) ** 2 > 2 * MAX_CELLS or not any(is_text(row.cells[-1]) for row in rows):
        return rows, ""
    spans = {k: span for k, row in enumerate(rows) if len(span := _numbers_in(row.cells)) > 1}
    if len(spans) < 2 or {len(span) for span in spans.values()} != {len(spans)} or len(set(spans.values())) > 1:
        return rows, ""
    first, stop = min(spans), spans[min(spans)].stop
    words = [cell for k in spans for cell in rows[k].cells[stop:]]
    header = rows[first - 1].cells if first else []
    if not words or any(map(is_failed, words[:1])) or edge_columns(header) or set(words) <= set(header):
        return rows, ""
    cut = {*spans, first - 1} if len(header) == stop + 1 else spans.keys()
    rows = [Row(row.line, row.cells[:stop]) if k in cut else row for k, row in enumerate(rows)]
    return rows, f"Left out the comments to the right of the matrix, such as {quoted(words[0])}."


def _numbers_in(cells: list[str]) -> range:
    """The run of numbers that starts the row, after any name."""
    start = next((k for k, cell in enumerate(cells) if cell), 0)
    start += is_text(cells[start])
    stop = next((k for k in range(start, len(cells)) if is_text(cells[k])), len(cells))
    return range(start, stop) if any(map(is_number, cells[start:stop])) else range(0)


def _bare_totals(rows: list[Row]) -> Trimmed:
    """One row or column too many, without a name, that holds the sums of the others."""
    body = rows[1:] if all(map(is_text, _filled(rows[0])[1:])) else rows
    width = len(body[0].cells) if body else 0
    if min(len(body), width) < 3 or abs(len(body) - width) > 1 or any(len(row.cells) != width for row in body):
        return rows, ""
    if edge_columns(rows[0].cells) or (width == 3 and all(is_index(cell) for row in body for cell in row.cells[:2])):
        return rows, ""
    cells = [row.cells for row in body]
    if len(body) >= width and not all(map(_ends_in_sum, zip(*cells, strict=True))):
        return rows, ""
    if len(body) <= width and not all(map(_ends_in_sum, cells)):
        return rows, ""
    if len(body) == width:
        note = "The last row and column are the sums of the others, but were read as weights. Delete any totals."
        return rows, note if value_of(cells[-1][-1]) else ""
    if len(body) > width:
        return rows[:-1], left_out(rows[-1], "a row of totals")
    return [Row(line, cells[: width - 1]) for line, cells in rows], "Left out the last column, as one of totals."


def _ends_in_sum(cells: Sequence[str]) -> bool:
    *values, total = (math.nan if (value := value_of(cell)) is None else value for cell in cells)
    return abs(sum(values) - total) <= 1e-4 * sum(map(abs, values))
