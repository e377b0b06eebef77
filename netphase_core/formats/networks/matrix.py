"""A table as a matrix, with or without names along its top and side."""

import math
import re
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.formats.networks.cells import (
    MISSING,
    Row,
    Table,
    counts_up,
    folded,
    is_number,
    is_text,
    value_of,
    values_of,
)
from netphase_core.formats.networks.columns import role_of
from netphase_core.formats.networks.edges import DECIMAL_COMMAS, QUOTE_NAMES
from netphase_core.formats.networks.result import CouplingFile, Options, ambiguous, counted, coupling_file, refusal
from netphase_core.study.fields import quoted
from netphase_core.study.limits import MAX_CELLS, check_limit
from netphase_core.study.links import from_dense


@dataclass(frozen=True)
class Frame:
    rows: list[Row]  # the weights alone
    header: list[str]
    index: list[str]
    corner: str
    width: int

    @property
    def is_square(self) -> bool:
        return self.width == len(self.rows) > 0

    @property
    def row_role(self) -> str | None:
        """What the corner says the rows are: `from\\to`, or a pivot table's `source` alone."""
        rows, *columns = re.split(r"[\\/→>]+", self.corner[:50])
        role = role_of(rows)
        return role if all(role_of(name) not in (None, role) for name in columns) else None


def frame_of(table: Table, options: Options) -> Frame:
    rows, first = table.rows, table.rows[0].cells
    has_header = options.get("header", _has_header(rows))
    body = rows[1:] if has_header else rows
    side = [row.cells[0] for row in body]
    width = max((len(row.cells) for row in body), default=0)
    header = first if has_header else []
    named = 2 * sum(map(is_text, side)) > len(side)
    if header:
        width = max(width, len(header))
        has_index = named or not header[0] or (width == len(body) + 1 and (counts_up(side) or set(side) <= set(header)))
    else:
        numbered = width == len(body) + 1 > 2 and counts_up(side)
        # Two rows of three are more likely two edges.
        has_index = named or (numbered and (width > 3 or value_of(body[1].cells[-1]) == 0))
        if table.width == len(body) + has_index and not all(body[0].cells):
            width = table.width
        if table.separator != " " and len(table.comment) == width - has_index > 1 and not table.comment[0].count(" "):
            header = table.comment
    corner = ""
    if has_index:
        body, width = [Row(row.line, row.cells[1:]) for row in body], width - 1
        if len(header) > width:
            corner, *header = header
    return Frame(body, header, side if has_index else [], corner, width)


def _has_header(rows: list[Row]) -> bool:
    first, side = rows[0].cells, [row.cells[0] for row in rows[1:]]
    if len(rows) == 1:
        return False
    if 2 * sum(map(is_text, first[1:])) > len(first[1:]):
        return True
    if len(side) == len(first) and max(len(row.cells) for row in rows[1:]) <= len(first) + 1:
        return counts_up(first) or first == side  # as pandas and R write it, with no corner
    if len(side) != len(first) - 1 or len(set(side)) < len(side):
        return False
    numbered = counts_up(first[1:]) and (counts_up(side) or all(map(is_text, side)))
    if is_number(first[0]):  # a corner of 0, unless these are the distances |i - j|
        return numbered and value_of(first[0]) == 0 and len(side) > 2 and rows[1].cells[1:3] != [first[0], first[1]]
    if is_text(first[0]):
        return numbered or set(first[1:]) == set(side)
    blank_diagonal = all(k >= len(row.cells) or row.cells[k].lower() in MISSING for k, row in enumerate(rows))
    return numbered or (set(first[1:]) == set(side) and not blank_diagonal)


def _named_columns(table: Table) -> tuple[Table, list[str]]:
    """Where one column repeats names of the header, it says which columns are weights. Also the others' names."""
    header, *body = (row.cells for row in table.rows)
    if body and len(body[0]) == len(header) + 1 and is_text(body[0][-1]):
        header = [*header, ""]  # the empty corner is on the right
    column = {name: k for k, name in enumerate(header)}
    if len(body) < 2 or len(column) < len(header) or any(len(cells) > len(header) for cells in body):
        return table, []
    side = next((k for k, cell in enumerate(body[0]) if is_text(cell)), 0)
    names = {cell for cells in body for cell in cells[side : side + 1]}
    others = [name for name in header if name not in names and name != header[side]]
    # A column without a row is more likely a missing row, unless it holds words.
    worded = all(any(map(is_text, body[0][column[name] : column[name] + 1])) for name in others)
    if len(names) < len(body) or not names <= column.keys() - {header[side]} or not worded or not (side or others):
        return table, []
    check_limit(len(header) * len(body), MAX_CELLS, "cells")
    kept = [side, *sorted(column[name] for name in names)]
    rows = [Row(row.line, [row.cells[k] if k < len(row.cells) else "" for k in kept]) for row in table.rows]
    return replace(table, rows=rows), others


def read_matrix(table: Table, options: Options) -> CouplingFile:
    table, others = _named_columns(table)
    found = read_frame(frame_of(table, options), table, options)
    return found.noting(*(f"Left out the column {quoted(name)}." for name in others[:5]))


def read_frame(frame: Frame, table: Table, options: Options) -> CouplingFile:
    size = len(frame.rows)
    check_limit(size * frame.width, MAX_CELLS, "cells")
    values = values_of(chain.from_iterable(row.cells for row in frame.rows), table.separator, options.get("decimal"))
    _check_cells(frame, values, table)
    matrix = np.full((size, size), math.nan)
    for k, row in enumerate(frame.rows):
        matrix[k, : len(row.cells)] = list(map(values.__getitem__, row.cells))
    notes = _fill_blanks(matrix, frame, table, options)
    labels, order = _names(frame)
    found = coupling_file(size, *from_dense(matrix if order is None else matrix[:, order]), "matrix", labels)
    if order is not None:
        notes.append("The columns were put in the order of the rows' names.")
    if frame.header or frame.index:
        parts = [part for part, names in (("top row", frame.header), ("first column", frame.index)) if names]
        notes.append(f"Took the {' and the '.join(parts)} as names, not weights.")
    if frame.row_role == "source" and not options.get("transpose"):
        note = f"Transposed first, since the corner, {quoted(frame.corner)}, says that the file's rows are sources."
        return found.transposed().noting(*notes, note)
    return found.noting(*notes)


def _check_cells(frame: Frame, values: dict[str, float], table: Table) -> None:
    offset, size = 1 + bool(frame.index), len(frame.rows)
    wrong = {cell for cell, value in values.items() if math.isnan(value) and cell.lower() not in MISSING}
    for row in frame.rows if wrong else []:
        for k, cell in enumerate(row.cells):
            if cell in wrong:
                advice = QUOTE_NAMES if table.separator == " " and k == 0 and frame.index else ""
                raise refusal(f"{quoted(cell)} in column {k + offset} is not a finite number.{advice}", row.line)
    lengths = [len(row.cells) for row in frame.rows]
    # Rows may stop short where a sheet's last cells are empty, or where only a triangle is written.
    if not (table.width or table.separator == "" or lengths in (list(range(size)), list(range(1, size + 1)))):
        usual = size if size in lengths else int(np.argmax(np.bincount(lengths))) if lengths else 0
        for k, row in enumerate(frame.rows):
            if len(row.cells) != usual and not (k == len(row.cells) == size - 1 and frame.rows[0].cells[:1] == [""]):
                advice = DECIMAL_COMMAS if table.separator == "," and len(row.cells) > size else ""
                raise refusal(
                    f"This row has {counted(len(row.cells), 'weight')}, but others have {usual}.{advice}", row.line
                )
    if not frame.is_square:
        for row in frame.rows if size > frame.width > 1 else []:
            if not any(map(is_number, row.cells)):
                raise refusal("This row has no weights, and the matrix has more rows than columns.", row.line)
        shape = f"{counted(size, 'row')} and {counted(frame.width, 'column')} of weights"
        edges = "An edge list has the columns source, target and weight, with whole numbers or names in the first two."
        numbered = " If numbers name the columns, set the option 'header'." if size == frame.width + 1 else ""
        last = f" Does the last row, number {frame.rows[-1].line}, belong to it?" if size == frame.width + 1 > 1 else ""
        raise refusal(f"A coupling matrix must be square, but this has {shape}.{last} {edges}{numbered}")
    if frame.header and len(frame.header) != size:
        raise refusal(f"The header has {counted(len(frame.header), 'name')} for {counted(size, 'column')}.")


def _fill_blanks(matrix: Floats, frame: Frame, table: Table, options: Options) -> list[str]:
    """Blanks mean no link on the diagonal, and in a table that never writes 0. Elsewhere a value is missing."""
    blank = np.isnan(matrix)
    if not blank.any():
        return []
    if blank.all():
        raise refusal("The table holds no numbers.")
    off = ~np.eye(len(matrix), dtype=bool)
    gaps, upper = blank & off, np.triu(off)
    if np.array_equal(gaps, upper) or np.array_equal(gaps, upper.T):
        if "undirected" not in options:
            raise ambiguous(
                "One triangle of the matrix is empty: do the links go both ways?", "undirected", [True, False]
            )
    elif gaps.any():
        unsure = (matrix[off] == 0).any() or (table.trimmed and not (frame.header and frame.index))
        for k, column in np.argwhere(gaps):
            row = frame.rows[k]
            cell = row.cells[column] if column < len(row.cells) else ""
            if unsure or cell[-1:].isalpha():
                cause = f"holds {quoted(cell)}, not a number" if cell else "is empty"
                raise refusal(f"Column {column + 1 + bool(frame.index)} {cause}. Write 0 for no link.", row.line)
    matrix[blank] = 0
    return [f"Took {counted(int(blank.sum()), 'empty cell')} as 0."]


def _names(frame: Frame) -> tuple[list[str], list[int] | None]:
    """The elements' names, and the order of columns that matches the rows if it is not the file's."""
    header, index = frame.header, frame.index
    spelt = {folded(name): name for name in index}
    if len(spelt) == len(index):
        header = [spelt.get(folded(name), name) for name in header]
    column = {name: k for k, name in enumerate(header)}
    if header and index and header != index:
        if len(column) == len(header) and set(index) == set(header):
            return index, [column[name] for name in index]
        # A pivot table leaves out the row of an element that sends nothing, and may be square all the same.
        identified = frame.row_role is not None or not counts_up(index)
        if identified and any(column.get(name, k) != k for k, name in enumerate(index)):
            odd = next((name for name in index if name not in column), index[0])
            raise refusal(f"The rows and the columns do not name the same elements once each: see {quoted(odd)}.")
    for names in (index, header):
        # R and MATLAB invent names such as V1 and Var1.
        if names and not counts_up([re.sub(r"^(?:V|Var|Column)(?=\d)", "", name) for name in names]):
            return names, None
    return [], None
