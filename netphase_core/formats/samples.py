"""Reads one period of an input from a table file."""

import io
import os
import re
import zipfile

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.folders import user_path
from netphase_core.formats.decoding import decode
from netphase_core.formats.disk import named, read_path
from netphase_core.formats.networks import binary_reader, text, workbook
from netphase_core.formats.networks.cells import Row, Table, counts_up, is_number, table_of, value_of, values_of
from netphase_core.formats.networks.result import damaged, refusal
from netphase_core.study.custom import MAX_SAMPLES, read_custom
from netphase_core.study.fields import shown
from netphase_core.study.limits import check_bytes, check_limit, check_unpacked
from netphase_core.study.schema import CustomInput

_MOST_BYTES = 8 * 2**20
_TIME = re.compile(r"(t|times?|psi|ψ|phase|theta|θ|seconds?|m?s)(?![a-z\d])(?!_\d)", re.IGNORECASE)


def load_input(path: str | os.PathLike[str]) -> CustomInput:
    """One period of an input, from CSV, TSV, plain text or xlsx: a row for each sample, with any time first."""
    file = user_path(path)
    return read_input(read_path(file), file.name)[0]


def read_input(data: bytes, filename: str) -> tuple[CustomInput, list[str]]:
    """The input, and what had to be assumed."""
    with named(filename):
        check_bytes(len(data))
        table = _workbook(data) if binary_reader(data) else _text(data)
        header, values = _numbers(table)
        notes, given = [], {}
        if len(values) == 1:
            header, values = [], values.T
        if clocks := [k for k, name in enumerate(header) if _TIME.match(name)]:
            others = [k for k, name in enumerate(header) if k != clocks[0] and (name or k)]  # not pandas' index
            if not others:
                raise refusal(f"There is only the column {shown(header[clocks[0]])}. The input's values are missing.")
            header, values = [header[clocks[0]]], values[:, [clocks[0], *others]]
        steps = np.diff(values[:, 0])
        rising = (steps >= 0).all() and (steps > 0).mean() > 0.3
        if clocks and not rising:
            raise refusal(f"The times in the column {shown(header[0])} must rise.")
        if clocks or (values.shape[1] > 1 and rising and not re.fullmatch(r"\w+_\d+", "".join(header[:1]))):
            times, values = values[:, 0] - values[0, 0], values[:, 1:]
            even = np.abs(times - np.linspace(0, times[-1], len(times))).max() < 0.05 * steps.mean()
            # A last sample that repeats the first on a slope is the next period's first.
            near = 1e-6 * np.ptp(values)
            if even and np.abs(values[-1] - values[0]).max() <= near < np.abs(values[-1] - values[-2]).max():
                values = values[:-1]
            given = {} if even else {"times": (times / times[-1]).tolist()}
            period = steps.mean() * len(values) if even else times[-1]
            notes.append(f"The first column was read as time. Its period, {period:.6g}, is stretched to the forcing's.")
        samples = (values[:, 0] if values.shape[1] == 1 else values).tolist()
        return read_custom({"samples": samples, **given}), notes


def _text(data: bytes) -> Table:
    if len(data) > _MOST_BYTES:
        raise refusal(f"The file is too large for one period of an input, which has {MAX_SAMPLES:,} samples at most.")
    lines, comment = text._without_comments(decode(data)[0])
    check_limit(len(lines), MAX_SAMPLES + 50, "rows")
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0][1], re.IGNORECASE) if lines else None
    lines = lines[bool(declared) :]
    if not lines:
        raise refusal("The file holds no samples.")
    separator = declared[1] if declared else text._separator(lines)
    table = text._split(lines, separator)
    if separator == "," and _one_column(lines, table):
        table = text._split(lines, ";")
    table.comment = [cell for row in text._split([(0, comment)], separator).rows for cell in row.cells]
    return table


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
    steps = np.diff([value_of(row.cells[0]) or 0.0 for row in body])
    headed = any(len(row.cells) == 2 for row in table.rows if row.line < body[0].line)
    return not headed and not (len(steps) and (steps >= 0).all() and (steps > 0).mean() > 0.3)


def _workbook(data: bytes) -> Table:
    import openpyxl

    if not data.startswith(b"PK") or b"xl/workbook.xml" not in data:
        raise refusal("An input's samples are read from CSV, TSV, plain text or xlsx. Save them as one of those.")
    with damaged("xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
            raise refusal("The workbook is compressed in an unusual way. Save it again with a spreadsheet.")
        workbook._check_parts(archive)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        spent = [0]
        tables = [table_of(workbook._rows(sheet, spent)) for sheet in book.worksheets if sheet.sheet_state == "visible"]
    tables = [table for table in tables if sum(is_number(c) for row in table.rows[:60] for c in row.cells[:60]) > 1]
    if len(tables) != 1:
        raise refusal(f"The workbook has {len(tables)} sheets of numbers. Keep the input's samples on just one.")
    check_limit(len(tables[0].rows), MAX_SAMPLES + 50, "rows")
    return tables[0]


def _numbers(table: Table) -> tuple[list[str], Floats]:
    """The header, if there is one, and the rows below it."""
    blanks = [next(k for k, cell in enumerate(row.cells) if cell) for row in table.rows if is_number(row.cells[-1])]
    margin = min(blanks[-2:], default=0)
    rows = [Row(row.line, row.cells[margin:] or [""]) for row in table.rows]
    first = next((k for k, row in enumerate(rows) if is_number(row.cells[0])), None)
    if first is None:
        raise refusal("The file holds no samples: no row starts with a number.")
    above = [row.cells for row in rows[max(first - 2, 0) : first] if len(row.cells) == len(rows[first].cells)]
    if above and is_number(above[-1][-1]) and (len(above) > 1 or not counts_up(above[-1][1:])):
        first -= 1  # not a header, but a sample with a bad first cell
    body, header = rows[first:], rows[first - 1].cells if first else table.comment
    known = values_of((cell for row in body for cell in row.cells), table.separator, None)
    for row in body:
        if len(row.cells) != len(body[0].cells):
            raise refusal(f"This row has {len(row.cells)} cells, and the first has {len(body[0].cells)}.", row.line)
        if bad := [cell for cell in row.cells if np.isnan(known[cell])]:
            raise refusal(f"{shown(bad[0])} is not a finite number.", row.line)
    values = np.array([[known[cell] for cell in row.cells] for row in body])
    if values.size < 2:
        raise refusal("An input needs at least 2 samples.")
    if len(header) != values.shape[1]:
        if values.shape[1] == 1 and len(header) > 1 and _TIME.match(header[0]) and first:
            raise refusal("The header names more columns than have values.", rows[first - 1].line)
        return [], values
    if header[0] == "" and values.shape[1] == 2 and all(is_number(cell) for cell in header[1:]):
        return [], values[:, 1:]
    return header, values
