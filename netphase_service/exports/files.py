"""A table as the bytes of a CSV, NPZ or MAT file."""

import csv
import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from netphase_core.arrays import Numbers
from netphase_core.errors import NetphaseError
from netphase_service.exports.tables import Table

FORMATS = ("csv", "npz", "mat")


def encode(table: Table, kind: str) -> bytes:
    if kind not in FORMATS:
        raise NetphaseError("input", f"{kind!r} is not a format for tables. Choose from {', '.join(FORMATS)}.")
    if kind == "csv":
        return _csv(table)
    buffer = io.BytesIO()
    if kind == "npz":
        np.savez(buffer, allow_pickle=False, **_arrays(table, str))
    else:
        from scipy.io import savemat  # slow to import

        savemat(buffer, _arrays(table, object), oned_as="column", long_field_names=True)  # object: a cell array
    return buffer.getvalue()


def _arrays(table: Table, text: type) -> dict[str, Any]:
    arrays: dict[str, Any] = {
        name: np.array(fact, dtype=text) if isinstance(fact, tuple) else fact for name, fact in table.facts.items()
    }
    for block in table.blocks:
        arrays[block.name] = block.values
        if block.values.ndim == 2:
            arrays[f"{block.name}_columns"] = np.array(block.labels, dtype=text)
    return arrays


def _columns(table: Table) -> Iterator[tuple[str, Numbers]]:
    for block in table.blocks:
        columns = block.values.T if block.values.ndim == 2 else [block.values]
        for label, values in zip(block.labels or [block.name], columns, strict=True):
            if np.iscomplexobj(values):
                yield f"{label}_re", values.real
                yield f"{label}_im", values.imag
            else:
                yield label, values


def _as_text(label: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, and some split cells at semicolons, tabs and line ends."""
    label = "".join(letter if letter.isprintable() and letter != ";" else " " for letter in label).strip()
    return f"'{label}" if label.startswith(("=", "+", "-", "@")) else label


def _csv(table: Table) -> bytes:
    labels, columns = zip(*_columns(table), strict=True)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(_as_text, labels))
    # Excel needs the byte-order mark to see UTF-8; many other readers trip over it, so plain ASCII goes without.
    header = text.getvalue()
    lines = [header.encode("ascii" if header.isascii() else "utf-8-sig")]
    for row in np.column_stack(columns):  # R and MATLAB spell these with capitals, and all others read them too
        lines.append(f"{','.join(map(repr, row.tolist()))}\n".replace("nan", "NaN").replace("inf", "Inf").encode())
    return b"".join(lines)
