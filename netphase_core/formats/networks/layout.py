"""Decides whether a table is a matrix or an edge list."""

from dataclasses import replace

from netphase_core.errors import NetphaseError
from netphase_core.formats.networks.body import SAMPLE, body_of
from netphase_core.formats.networks.cells import Row, Table, counts_up, is_index, is_number, is_text, value_of
from netphase_core.formats.networks.columns import edge_columns, role_of
from netphase_core.formats.networks.edges import read_edges
from netphase_core.formats.networks.margins import without_margins
from netphase_core.formats.networks.matrix import frame_of, read_matrix
from netphase_core.formats.networks.result import CouplingFile, Options, ambiguous, counted, refusal
from netphase_core.study.fields import quoted


def read_table(table: Table, options: Options) -> CouplingFile:
    if not table.rows:
        raise refusal("The file holds no matrix and no edges.")
    table, notes = without_margins(replace(table, rows=_plain_header(table.rows)))
    body = body_of(table)
    kept = {row.line for row in body.rows}
    skipped = [row for row in table.rows if row.line not in kept]
    found = _read_body(body, options).noting(*notes)
    if not skipped:
        return found
    example = f"line {skipped[0].line}, {quoted(' '.join(skipped[0].cells[:20]).strip())}"
    return found.noting(f"Skipped {counted(len(skipped), 'line')} of text outside the table ({example}).")


def _plain_header(rows: list[Row]) -> list[Row]:
    """pandas calls a nameless column of weights 0, and prints the name of the rows on a line of its own."""
    for k, (line, cells) in enumerate(rows[:5]):
        if len(cells) == 3 and cells[2] == "0" and {*map(role_of, cells[:2])} == {"source", "target"}:
            return [*rows[:k], Row(line, [*cells[:2], "weight"]), *rows[k + 1 :]]
        if k and len(cells) == 1 and {role_of(cells[0]), role_of(rows[k - 1].cells[0])} == {"source", "target"}:
            corner, *names = rows[k - 1].cells
            return [*rows[: k - 1], Row(rows[k - 1].line, [f"{cells[0]}/{corner}", *names]), *rows[k + 1 :]]
    return rows


def _read_body(table: Table, options: Options) -> CouplingFile:
    layout, rows = options.get("layout"), table.rows
    if layout != "matrix" and edge_columns(table.comment) and not edge_columns(rows[0].cells):
        if len(table.comment) == len(rows[0].cells):
            rows = [Row(0, table.comment), *rows]
            table = replace(table, rows=rows)
        else:  # prose such as "edges: source, target, weight"
            layout = "edges" if len(rows[0].cells) <= 3 and not _has_zero_diagonal(rows) else layout
    header = rows[0].cells
    declared = edge_columns(header) is not None and [row.cells[0] for row in rows[1:]] != header[1:]
    if declared and 3 < len(header) <= len(rows):  # elements may be called "pre" and "post"
        declared = not _has_zero_diagonal(frame_of(table, options).rows)
    if layout != "matrix" and not options.get("header") and _is_indexed_edges(rows):
        if layout is None and len(rows) in (3, 4):
            raise _either(len(rows), len(rows))
        edges = replace(table, rows=[Row(line, cells[1:]) for line, cells in rows])
        return read_edges(edges, {**options, "header": False}).noting("Took the first column as the rows' numbers.")
    if layout == "edges" or (layout is None and declared):
        return read_edges(table, options)
    width = max(len(row.cells) for row in rows)
    indexed = width == 4 and not header[0] and counts_up([row.cells[0] for row in rows[1:]]) and len(rows) != 4
    if layout == "matrix" or width == 1 or (width > 3 and not indexed):
        return read_matrix(table, options)
    sample = rows[1:SAMPLE] or rows
    if indexed or 2 * sum(len(row.cells) > 1 and is_text(row.cells[1]) for row in sample) > len(sample):
        return read_edges(table, options)
    return _narrow(table, options, width)


def _narrow(table: Table, options: Options, width: int) -> CouplingFile:
    """Two or three columns of numbers can be either."""
    rows = table.rows
    edges = rows[int(any(map(is_text, rows[0].cells[:2])) or options.get("header", False)) : SAMPLE]
    numbered = all(len(row.cells) == width and all(map(is_index, row.cells[:2])) for row in edges)
    frame = frame_of(table, options) if len(rows) <= 4 else None
    if frame is not None and frame.is_square:
        if not (numbered and _is_likely_edges(edges)) or _has_zero_diagonal(frame.rows):
            return read_matrix(table, options)
        if len(edges) != width and rows[0].cells != ["0", "1", "2"]:  # a matrix only if its first numbers are names
            return read_edges(table, options)
        raise _either(len(frame.rows), len(edges))
    if numbered and "header" not in options and "layout" not in options and _has_numbers_as_names(rows):
        raise ambiguous("The first row may be an edge, or name the columns of a matrix.", "header", [True, False])
    if numbered and edges and all(value_of(cell) in (0, 1) for row in edges for cell in row.cells[:2]):
        pairs = {tuple(row.cells[:2]) for row in edges}
        if len(pairs) < len(edges) or any(value_of(cell) == 0 for row in edges for cell in row.cells[2:]):
            return read_matrix(table, options)  # of the wrong shape, which it will say
    fractions = sum(any(is_number(cell) and not is_index(cell) for cell in row.cells[:2]) for row in edges)
    if fractions and (len(rows) <= 4 or 4 * fractions > len(edges)):
        return read_matrix(table, options)
    return read_edges(table, options)


def _either(size: int, links: int) -> NetphaseError:
    message = f"This is ambiguous: it can be a {size} x {size} matrix or an edge list of {links} links."
    advice = "For an edge list, put the header source, target, weight above it."
    return ambiguous(f"{message} {advice}", "layout", ["matrix", "edges"])


def _is_indexed_edges(rows: list[Row]) -> bool:
    """A row number from 0, source, target and weight, as pandas writes them without a header."""
    if rows[0].cells[0] != "0" or len(rows) < 2 or any(len(row.cells) != 4 for row in rows):
        return False
    edges = [Row(line, cells[1:]) for line, cells in rows[:SAMPLE]]
    if not counts_up([row.cells[0] for row in rows]) or not all(is_number(row.cells[2]) for row in edges):
        return False
    ends = [cell for row in edges for cell in row.cells[:2]]
    if not all(map(is_index, ends)):
        return len(rows) > 4 and not any(map(is_number, ends))
    return len(rows) > 4 or (_is_likely_edges(edges) and not _has_zero_diagonal(rows) and not _has_zero_diagonal(edges))


def _is_likely_edges(rows: list[Row]) -> bool:
    """No link twice, no weight of 0, and elements that recur or are numbered without a gap."""
    pairs = {(value_of(row.cells[0]), value_of(row.cells[1])) for row in rows}
    nodes = sorted({int(node or 0) for pair in pairs for node in pair})
    weighted = all(value_of(cell) for row in rows for cell in row.cells[2:])
    fractional = not all(is_index(cell) for row in rows for cell in row.cells[2:])
    recur = len(nodes) <= len(rows) and all(source != target for source, target in pairs)
    return len(pairs) == len(rows) and weighted and (fractional or recur or counts_up(list(map(str, nodes))))


def _has_numbers_as_names(rows: list[Row]) -> bool:
    large = all(is_index(cell) and (value_of(cell) or 0) > len(rows) for cell in rows[0].cells)
    return large and len(rows) > 2 and _has_zero_diagonal(rows[1:])


def _has_zero_diagonal(rows: list[Row]) -> bool:
    return all(len(row.cells) == len(rows) and value_of(row.cells[k]) == 0 for k, row in enumerate(rows))
