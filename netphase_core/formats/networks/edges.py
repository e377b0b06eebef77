"""A table as an edge list."""

import re

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.formats.networks.cells import (
    Row,
    Table,
    counts_up,
    is_failed,
    is_number,
    is_text,
    value_of,
    values_of,
)
from netphase_core.formats.networks.columns import (
    columns_named,
    edge_columns,
    is_weight,
    unweighted,
    weight_among,
    words_of,
)
from netphase_core.formats.networks.elements import numbering
from netphase_core.formats.networks.result import (
    CouplingFile,
    Options,
    ambiguous,
    counted,
    coupling_file,
    refusal,
    with_returns,
)
from netphase_core.study.fields import quoted

DECIMAL_COMMAS = " Do commas both separate cells and mark decimals?"
QUOTE_NAMES = " If names hold spaces, put them in quotes, or separate the cells with commas or tabs."
_PAIRS = {("i", "j"), ("j", "i"), ("u", "v"), ("node", "node"), ("endnodes", "endnodes"), ("neuron", "neuron")}


def read_edges(table: Table, options: Options) -> CouplingFile:
    header, rows = _split_header(table.rows, options)
    if not rows:
        raise refusal("The edge list has a header but no edges.")
    source, target, weight, numeric = _roles(header, rows, options)
    needed = max(source, target, weight or 0) + 1
    for row in rows:
        cells = row.cells
        if len(cells) < needed or not (cells[source] and cells[target]):
            raise refusal(f"This edge lacks its source, target or weight: {quoted(' '.join(cells))}.", row.line)
        if len(cells) > max(needed, len(header)):
            advice = {",": DECIMAL_COMMAS, " ": QUOTE_NAMES}.get(table.separator, "")
            raise refusal(
                f"This edge has {len(cells)} cells, but {max(needed, len(header))} were expected.{advice}", row.line
            )
    weights = np.ones(len(rows)) if weight is None else _weights(rows, weight, table.separator, options)
    ends = [row.cells[k] for row in rows for k in (source, target)]
    for name in filter(is_failed, dict.fromkeys(ends)):
        k, end = divmod(ends.index(name), 2)
        place = f"The {('source', 'target')[end]} in {table.place(rows[k], (source, target)[end])}"
        advice = "Fill it in or delete the row. If an element has that name, rename it."
        raise refusal(f"{place} is {quoted(name)}, which marks a missing value or an error. {advice}", rows[k].line)
    if header and words_of(header[target]) == ["row"] and "first_index" not in options:  # places in a matrix are no ids
        options = {**options, "first_index": int(0 not in map(value_of, set(ends)))}
    nodes, labels, size, notes = numbering(ends, rows, options)
    named = labels and not all(map(is_number, labels))
    if named and not header and weight is None and len(labels) == len(ends):
        raise refusal("This is neither a study nor a coupling matrix. For an edge list, add the header source, target.")
    if named and len(labels) < len(ends):
        notes += _check_strays(ends, rows, not header and "header" not in options, table.separator, weight is None)
    sources, targets = nodes[::2], nodes[1::2]
    if repeats := len(rows) - len(np.unique(sources * size + targets)):
        notes.append(f"Added up the weights of {counted(repeats, 'repeated link')}.")
    if header and any(map(is_number, header[2:])) and is_text(header[0]):
        notes.append(f"Skipped the first line, {quoted(' '.join(header))}.")
    elif header and not edge_columns(header):
        notes.append(f"Took {quoted(header[source])} as the source and {quoted(header[target])} as the target.")
    for k in columns_named(header, "type")[:1]:  # as Gephi writes it
        mutual = np.array(["".join(row.cells[k : k + 1]).lower() in ("undirected", "mutual") for row in rows])
        sources, targets, weights = with_returns(sources, targets, weights, mutual)
        if mutual.any():
            notes.append("Undirected links go both ways.")
    found = coupling_file(size, sources, targets, weights, "edges", labels).noting(*notes)
    return unweighted(found, numeric) if weight is None else found


def _check_strays(ends: list[str], rows: list[Row], may_be_title: bool, separator: str, unweighted: bool) -> list[str]:
    """A title or a remark can pass for a named edge, but then no other edge shares its names."""
    if separator != " " and not unweighted:
        return []
    first, last = (quoted(" ".join(row.cells)) for row in (rows[0], rows[-1]))
    if may_be_title and set(ends[:2]).isdisjoint(ends[2:]):
        message = f"The first line, {first}, may be a title or an edge: no other edge has its names."
        raise ambiguous(message, "header", [True, False])
    if set(ends[-2:]).isdisjoint(ends[:-2]):
        return [
            f"The last line, {last}, was read as an edge, but no other has its names. If it is a remark, delete it."
        ]
    return []


def _split_header(rows: list[Row], options: Options) -> tuple[list[str], list[Row]]:
    first, rest = rows[0].cells, rows[1:]
    if not options.get("header", True):
        return [], rows
    if "header" not in options and not _is_header(first, rest):
        return [], rows
    if rest and len(rest[0].cells) == len(first) + 1 and counts_up([row.cells[0] for row in rest]):
        first = ["", *first]  # R leaves out the corner above its row numbers
    return first, rest


def _is_header(first: list[str], rest: list[Row]) -> bool:
    names = {cell for row in rest for cell in row.cells[:2]}
    if edge_columns(first):
        return names.isdisjoint(first[:2]) or len(first) > 2
    if not rest or len(first) < 2:
        return False
    if not first[0]:
        return counts_up([row.cells[0] for row in rest])
    if first == ["0", "1", "2"][: len(first)]:  # pandas' own column names, or a link
        if not any(map(is_number, names)):
            return True
        if len(first) == 3 and len(rest) > 1 and all(re.search("[.,]", row.cells[-1]) for row in rest):
            raise ambiguous("The first row, 0 1 2, may be a header or a link of weight 2.", "header", [True, False])
    if not all(map(is_text, first)) or not names.isdisjoint(first[:2]):
        return False
    pair = tuple("".join(words_of(cell)) for cell in first[:2])
    return is_number(rest[0].cells[-1]) or (pair in _PAIRS and not re.search(r"\d", rest[0].cells[0]))


def _roles(header: list[str], rows: list[Row], options: Options) -> tuple[int, int, int | None, list[str]]:
    """The columns of the sources, the targets and the weights, and the names of all that could be weights."""
    named = edge_columns(header)
    if named is None:
        start = int(bool(header) and not header[0])
        width = len(header) or max(len(row.cells) for row in rows[:1000])
        if width < start + 2 or (width > start + 3 and len(rows[0].cells) > start + 3):
            raise refusal("An edge list has two or three columns, or a header that names source, target and weight.")
        return start, start + 1, start + 2 if width > start + 2 else None, []

    def is_numeric(k: int) -> bool:
        return is_weight(header[k]) or any(is_number(cell) for row in rows[:100] for cell in row.cells[k : k + 1])

    others = [k for k in range(len(header)) if k not in named and is_numeric(k)]
    if len(header) == 2 < len(rows[0].cells):
        return *named, 2, []
    columns = [(header[k], [value_of("".join(row.cells[k : k + 1])) for row in rows[:1000]]) for k in others]
    chosen = weight_among(columns, options, "column")
    return *named, None if chosen is None else others[chosen], [header[k] for k in others]


def _weights(rows: list[Row], column: int, separator: str, options: Options) -> Floats:
    values = values_of((row.cells[column] for row in rows), separator, options.get("decimal"))
    weights = np.array([values[row.cells[column]] for row in rows])
    for k in np.flatnonzero(np.isnan(weights))[:1]:
        raise refusal(f"The weight {quoted(rows[k].cells[column])} is not a finite number.", rows[k].line)
    return weights
