"""The columns of numbers in a file of an input's samples."""

import re
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.formats.clock import hours_in, is_clock
from netphase_core.formats.decoding import decode
from netphase_core.formats.networks import binary_reader, octave, text
from netphase_core.formats.networks.cells import (
    Row,
    Table,
    counts_up,
    is_failed,
    is_number,
    table_of,
    value_of,
    values_of,
)
from netphase_core.formats.networks.margins import is_total, left_out
from netphase_core.formats.networks.recognise import known_reader
from netphase_core.formats.networks.result import counted, damaged, refusal
from netphase_core.formats.networks.sheets import is_workbook, read_sheets
from netphase_core.formats.zips import checked_zip, unpacked
from netphase_core.study.custom import MAX_SAMPLES
from netphase_core.study.fields import quoted
from netphase_core.study.limits import MAX_CELLS, check_limit

TIME = re.compile(
    r"(t|times?|timestamps?|zeit|temps|tiempo|zt|psi|ψ|phase|theta|θ|hours?|minutes?|seconds?|m?s)(?![a-z\d])(?!_\d)",
    re.IGNORECASE,
)
_MOST_BYTES = 8 * 2**20
_OTHER_FORMAT = "An input's samples are read from CSV, TSV, plain text or xlsx. Save them as one of those."


@dataclass(frozen=True)
class Columns:
    names: list[str]  # none, if there is no header
    values: Floats
    clock: int | None  # the column that was written as times of day, and now holds hours
    notes: list[str]


def read_columns(data: bytes, filename: str) -> Columns:
    data, filename = unpacked(data, filename)
    table, notes = (_workbook(data), []) if binary_reader(data) else _text(data, PureWindowsPath(filename).suffix)
    check_limit(len(table.rows), MAX_SAMPLES + 50, "rows")
    columns = _numbers(table)
    return replace(columns, notes=notes + columns.notes)


def _text(data: bytes, suffix: str) -> tuple[Table, list[str]]:
    if len(data) > _MOST_BYTES:
        raise refusal(f"The file is too large for one period of an input, which has {MAX_SAMPLES:,} samples at most.")
    content = decode(data)[0]
    if (reader := known_reader(content, suffix.lower())) is octave.read_octave:
        return _octave(content), []
    if reader:
        raise refusal(_OTHER_FORMAT)
    # A space may separate cells, but not a date from its time or a time from its PM.
    content = re.sub(r"(?<=\d{4}-\d\d-\d\d) (?=\d\d:\d\d)", "T", content)
    lines, comments = text.without_comments(re.sub(r"(?i)(?<=:\d\d)[ \xa0\u202f](?=[ap]\.?m\b)", "", content))
    check_limit(len(lines), MAX_SAMPLES + 50, "rows")
    lines, separator = text.separated([line for line in lines if not line[1].startswith("```")])
    if not lines:
        raise refusal("The file holds no samples.")
    table = text.split(lines, separator)
    if separator == "," and _one_column(lines, table):
        table = text.split(lines, ";")
    return text.with_comments(table, comments)


def _octave(content: str) -> Table:
    array, *others = list(octave.variables_in(content).values()) or [None]
    if others or not isinstance(array, np.ndarray) or array.ndim != 2 or array.dtype.kind != "f":
        raise refusal("Save the samples alone, as one full matrix of real numbers with a row for each sample.")
    return table_of((k, list(map(repr, row))) for k, row in enumerate(array.tolist(), 1))


def rises(values: Floats) -> bool:
    """Whether they could be times, of which a sudden switch repeats one."""
    steps = np.diff(values)
    return bool(len(steps) and (steps >= 0).all() and (steps > 0).mean() > 0.3)


def _one_column(lines: list[tuple[int, str]], table: Table) -> bool:
    """Whether the commas mark decimals. Pairs of whole numbers look the same, but have a header or rising times."""
    body = [row for row in table.rows if is_number(row.cells[0])]
    numbered = {row.line for row in body}
    if not body or not all(
        re.fullmatch(r"\s*[-+−]?\d+(,\d+)?([eE][-+]?\d+)?\s*", s) for k, s in lines if k in numbered
    ):
        return False
    if any(len(row.cells) == 1 for row in body):
        return True
    headed = any(len(row.cells) == 2 for row in table.rows if row.line < body[0].line)
    return not headed and not rises(np.array([value_of(row.cells[0]) or 0.0 for row in body]))


def _workbook(data: bytes) -> Table:
    if not data.startswith(b"PK"):
        raise refusal(_OTHER_FORMAT)
    with damaged("xlsx"), checked_zip(data) as archive:
        if not is_workbook(archive):
            raise refusal(_OTHER_FORMAT)
        sheets = [sheet for sheet in read_sheets(data, archive)[0].values() if sheet.numbers > 1]
    if len(sheets) != 1:
        raise refusal(f"The workbook has {len(sheets)} sheets of numbers. Keep the input's samples on just one.")
    return sheets[0].computed()


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_clock(cell)


def _numbers(table: Table) -> Columns:
    rows, notes = table.rows, []
    while len(rows) > 2 and is_total(next(filter(None, rows[-1].cells))):
        notes.append(left_out(rows[-1], "a row of totals"))
        rows = rows[:-1]
    # The later rows tell which columns hold samples, since any of the first may be a title.
    late = [row.cells for row in rows if any(map(_is_value, row.cells))]
    if not late:
        raise refusal("The file holds no samples: no row has a number.")
    late = late[len(late) // 2 :]
    margin = min(k for cells in late for k, cell in enumerate(cells) if _is_value(cell))
    first = _first_sample(rows, margin, late[0])
    body, above = rows[first:], [row.cells for row in rows[max(first - 2, 0) : first]] or [table.comment]
    width = max(len(row.cells) for row in body)
    check_limit(width * len(body), MAX_CELLS, "cells")
    columns = {k: ["".join(row.cells[k : k + 1]) for row in body] for k in range(width)}
    kept = [k for k, cells in columns.items() if not _is_aside(cells)]
    # Of two headers, the lower one may only give units.
    headers = [cells for cells in above if kept[-1] < len(cells) <= width + 1 and len(set(cells[margin:])) > 1]
    header = next((cells for cells in headers if any(map(TIME.match, cells))), above[-1])
    if len(header) == width - 1 > 1 and counts_up(columns[0]) and not any(map(_is_value, header)):
        header = ["", *header]  # R leaves out the corner above its row numbers
    for k in columns.keys() - kept:
        if example := next(filter(None, columns[k]), ""):
            notes.append(f"Left out column {k + 1}, which holds words such as {quoted(example)}.")
    if len(kept) == 1 and TIME.match("".join(header[margin : margin + 1])) and len(header) > kept[0] + 1 and first:
        raise refusal("The header names more columns than have numbers.", rows[first - 1].line)
    clock = next((k for k in kept if is_clock(columns[k][0])), None)
    known = values_of((cell for k in kept if k != clock for cell in columns[k]), table.separator, None)
    _check(body, [k for k in kept if k != clock], known, table)
    lines = [row.line for row in body]
    values = np.array([hours_in(columns[k], lines) if k == clock else [known[c] for c in columns[k]] for k in kept]).T
    if values.size < 2:
        raise refusal("An input needs at least 2 samples.")
    fits = len(header) > kept[-1] and (len(header) <= width or table.separator != " ")
    names = [header[k] for k in kept] if fits else []
    return Columns(names, values, None if clock is None else kept.index(clock), notes)


def _first_sample(rows: list[Row], left: int, typical: list[str]) -> int:
    """`left` is the first column of numbers, and `typical` a row of samples."""
    right = max(k for k, cell in enumerate(typical) if _is_value(cell))

    def holds(k: int, column: int) -> bool:
        is_like = _is_value if any(map(is_clock, typical[column : column + 1])) else is_number
        return any(map(is_like, rows[k].cells[column : column + 1]))

    first = next((k for k in range(len(rows)) if holds(k, left)), 0)
    if first and holds(first - 1, right) and len(rows[first - 1].cells) == len(rows[first].cells):
        headed = first > 1 and len(rows[first - 2].cells) == len(rows[first].cells)
        if headed or not counts_up(rows[first - 1].cells[left + 1 :]):
            return first - 1  # not a header, but a sample with a bad first cell
    return first


def _is_aside(cells: list[str]) -> bool:
    """Whether a column is empty or holds remarks, and not values that are spoilt, such as `5 mV` or `#REF!`."""
    filled = [cell for cell in cells if cell]
    spoilt = any(_is_value(cell) or re.match(r"[-+−(]?\.?\d", cell) for cell in filled)
    return not filled or not (spoilt or all(map(is_failed, filled)))


def _check(body: list[Row], kept: list[int], known: dict[str, float], table: Table) -> None:
    usual = sorted(len(row.cells) for row in body)[len(body) // 2]
    for row in body:
        if len(row.cells) != usual and any(min(len(row.cells), usual) <= k < max(len(row.cells), usual) for k in kept):
            raise refusal(f"This row has {counted(len(row.cells), 'cell')}, and others have {usual}.", row.line)
    for row in body:
        for k in kept:
            if np.isnan(known[cell := "".join(row.cells[k : k + 1])]):
                raise refusal(f"{quoted(cell)} is not a finite number ({table.place(row, k)}).", row.line)
