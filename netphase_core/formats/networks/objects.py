"""Couplings from arrays, sparse matrices, data frames and graphs."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from netphase_core.formats.networks.cells import Row, counts_up, is_text, table_of
from netphase_core.formats.networks.columns import edge_columns, is_weight, role_of
from netphase_core.formats.networks.edges import read_edges
from netphase_core.formats.networks.graphs import from_graph
from netphase_core.formats.networks.layout import read_table
from netphase_core.formats.networks.matrix import Frame, read_frame
from netphase_core.formats.networks.result import CouplingFile, Options, ambiguous, coupling_file, finished, refusal
from netphase_core.study.fields import hint, quoted
from netphase_core.study.limits import MAX_CELLS, MAX_ELEMENTS, MAX_LABEL, MAX_LINKS, check_limit
from netphase_core.study.links import from_dense

NO_MATRIX = np.empty(0, dtype=object)  # stands for a variable that is passed over, such as a function


def from_object(value: Any, options: Options) -> CouplingFile:
    if hasattr(value, "is_directed"):
        return finished(from_graph(value, options), options)
    if hasattr(value, "columns") and hasattr(value, "to_csv"):
        return finished(_from_data_frame(value, options), options)
    return finished(from_array(value, options), options)


def _from_data_frame(data: Any, options: Options) -> CouplingFile:
    """Unlike a file, a data frame leaves no doubt about which cells are names. Its first row counts as line 1."""
    check_limit(int(data.size), MAX_CELLS, "cells")
    if data.index.nlevels > 1:
        data = data.reset_index()
    header, index = list(map(str, data.columns)), list(map(str, data.index))
    table = table_of((k, list(map(str, row))) for k, row in enumerate(data.itertuples(index=False), 1))
    if not table.rows:
        raise refusal("The data frame is empty.")
    named = edge_columns(header) is not None and set(header) != set(index)
    narrow = len(header) in (2, 3) and (len(index) != len(header) or is_text(table.rows[0].cells[0]))
    if options.get("layout", "edges" if named or narrow else "matrix") == "edges":
        if counts_up(header):
            return read_edges(table, {**options, "header": False})
        return read_edges(replace(table, rows=[Row(0, header), *table.rows]), {**options, "header": True})
    corner = "source" if role_of(str(data.columns.name)) == "target" else ""
    frame = Frame(table.rows, header, index, str(data.index.name or corner), len(header))
    return read_frame(frame, table, options)


def from_array(value: Any, options: Options) -> CouplingFile:
    """A square array is a matrix. Any other of two or three columns may be an edge list."""
    if hasattr(value, "tocoo"):
        check_square(value.shape)
        check_limit(value.nnz, MAX_LINKS, "links")
        entries = value.tocoo()
        return coupling_file(int(value.shape[0]), entries.col, entries.row, _real(entries.data), "matrix")
    try:
        array = _real(np.asarray(np.ma.filled(value, 0) if np.ma.isMaskedArray(value) else value))
    except ValueError:
        raise refusal("The rows of the matrix differ in length.") from None
    if array.ndim > 2:
        array = array.squeeze()
    layout = options.get("layout")
    if array.ndim == 2 and array.shape[1] in (2, 3) and layout != "matrix" and (layout or len(array) != array.shape[1]):
        check_limit(len(array), MAX_LINKS, "links")
        rows = array.astype(array.dtype if array.dtype.kind in "iu" else float).tolist()  # long ids stay exact
        table = table_of((k, list(map(repr, row))) for k, row in enumerate(rows, 1))
        return read_table(table, {**options, "header": False})
    check_square(array.shape)
    return coupling_file(len(array), *from_dense(array), "matrix")


def from_variables(variables: Mapping[str, Any], options: Options) -> CouplingFile:
    """The coupling among the arrays of an .npz or .mat file, named by a list of as many texts if there is one."""
    name = options.get("name")
    vectors = {key: v.ravel() for key, v in variables.items() if isinstance(v, np.ndarray) and v.size in v.shape}
    if name is not None and name not in variables:
        raise refusal(f"The file has no array {quoted(name)}. {hint(name, variables)}")
    if name is None:
        numeric = {key: v.squeeze() if v.ndim > 2 else v for key, v in variables.items() if v.dtype.kind in "biufc"}
        shapes = {key: v.shape for key, v in numeric.items() if v.ndim == 2}
        square = [key for key, shape in shapes.items() if shape[0] == shape[1] > 1]
        if not square and (ends := edge_columns(list(vectors))):
            return _from_columns(vectors, len(list(vectors.values())[ends[0]]), options)
        tables = [key for key, shape in shapes.items() if min(shape) > 1]
        # A lone number among other variables is a setting, not a network of one.
        rest = [key for key, shape in shapes.items() if max(shape) > 1 or len(variables) == 1]
        candidates = [key for key in square if "{" not in key] or square or tables or rest
        if len(candidates) > 1:
            raise ambiguous("The file holds more than one matrix.", "name", candidates)
        if not candidates:
            held = ", ".join(map(quoted, list(variables)[:10])) or "nothing"
            raise refusal(f"The file holds no matrix of numbers. It has {held}.")
        name = candidates[0]
    if (array := variables[name]) is NO_MATRIX:
        raise refusal(f"The variable {quoted(name)} is not a matrix of numbers.")
    weights = [
        v for key, v in vectors.items() if is_weight(key) and key != name and array.shape == (len(v), 2) != (2, 2)
    ]
    if weights and isinstance(array, np.ndarray):
        array, options = np.column_stack([array, weights[0]]), {"layout": "edges", **options}
    found = from_array(array, options).noting(f"Read the array {quoted(name)}.")
    texts = [v for v in vectors.values() if v.dtype.kind in "US" and len(v) == found.size]
    if len(texts) != 1:
        return found
    labels = (text.decode(errors="replace") if isinstance(text, bytes) else text for text in texts[0].tolist())
    return replace(found, labels=tuple(label.encode(errors="replace").decode().strip()[:MAX_LABEL] for label in labels))


def from_cells(name: str, cells: list[list[tuple[str, Any]]]) -> Iterator[tuple[str, Any]]:
    """A cell array, given the variables in each cell: one list of texts, or else its matrices as `name{k}`."""
    values = [value for cell in cells for _, value in cell]
    if values and all(value.dtype.kind == "U" and value.size == 1 for value in values):
        yield name, np.concatenate(values)
        return
    yield name, NO_MATRIX
    for k, cell in enumerate(cells, 1):
        yield from ((f"{name}{{{k}}}{key}", value) for key, value in cell if value.ndim == 2 and min(value.shape) > 1)


def _from_columns(vectors: Mapping[str, Any], count: int, options: Options) -> CouplingFile:
    check_limit(count, MAX_LINKS, "links")
    columns = [[key, *map(str, vector.tolist())] for key, vector in vectors.items() if len(vector) == count]
    return read_edges(table_of(enumerate(map(list, zip(*columns, strict=True)))), options)


def check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        found = f"has the shape {' x '.join(map(str, shape))}" if shape else "is a single value"
        raise refusal(f"A coupling matrix must be square, but this {found}.")
    check_limit(int(shape[0]), MAX_ELEMENTS, "elements")


def _real(array: Any) -> Any:
    if array.dtype.kind == "c" and not array.imag.any():
        return array.real
    if array.dtype.kind not in "biuf":
        raise refusal(
            f"The weights must be real numbers, not {'complex ones' if array.dtype.kind == 'c' else 'text or objects'}."
        )
    return array
