"""A table as the bytes of a CSV, NPZ or MAT file."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from netphase_core.arrays import Numbers
from netphase_core.errors import NetphaseError
from netphase_core.study.labels import label_of, with_label
from netphase_core.tables.data import Table

FORMATS = ("csv", "npz", "mat")


def encode(table: Table, kind: str) -> bytes:
    if kind not in FORMATS:
        raise NetphaseError("input", f"{kind!r} is not a format for tables. Choose from {', '.join(FORMATS)}.")
    if kind == "csv":
        return _csv(table)
    buffer = io.BytesIO()
    if kind == "npz":
        np.savez(buffer, allow_pickle=False, **_arrays(table))
    else:
        from scipy.io import savemat  # slow to import

        arrays = {name: _for_matlab(value) for name, value in _arrays(table).items()}
        savemat(buffer, arrays, oned_as="column", long_field_names=True)
    return buffer.getvalue()


def _arrays(table: Table) -> dict[str, Any]:
    facts = {**table.facts, **({"labels": table.element_labels} if table.element_labels else {})}
    arrays: dict[str, Any] = {
        name: np.array(fact, dtype=str) if isinstance(fact, tuple) else fact for name, fact in facts.items()
    }
    for block in table.blocks:
        arrays[block.name] = block.values
        if block.values.ndim == 2:
            arrays[f"{block.name}_columns"] = np.array(block.labels, dtype=str)
    return arrays


def _for_matlab(value: Any) -> Any:
    """Lists of text as cell arrays, and numbers as doubles: MATLAB rounds whatever is computed from an integer."""
    if isinstance(value, str):
        return value
    array = np.asarray(value)
    return array.astype(object if array.dtype.kind == "U" else complex if array.dtype.kind == "c" else float)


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


def _key(table: Table) -> Iterator[tuple[str, Numbers]]:
    """A column for each named element, with its name in the header, since many readers take only numbers below it."""
    for element in sorted(set(table.elements)):
        if label := label_of(table.element_labels, element):
            yield with_label(f"element {element}", label), np.full(len(table.blocks[0].values), element)


def _line(cells: Iterable[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(map(_as_text, cells))
    return text.getvalue()


def _csv(table: Table) -> bytes:
    """Columns of text come last."""
    every = [*_columns(table), *_key(table)]
    numbers = [(label, values) for label, values in every if values.dtype.kind != "U"]
    texts = [(label, values) for label, values in every if values.dtype.kind == "U"]
    lines = [f"{_line(label for label, _ in numbers + texts)}\n".encode()]
    for k, row in enumerate(np.column_stack([values for _, values in numbers])):
        # R and MATLAB spell these with capitals, and all others read them too.
        line = ",".join(map(repr, row.tolist())).replace("nan", "NaN").replace("inf", "Inf")
        words = f",{_line(str(values[k]) for _, values in texts)}" if texts else ""
        lines.append(f"{line}{words}\n".encode())
    # Excel needs the byte-order mark to see UTF-8; many other readers trip over it, so plain ASCII goes without.
    return b"".join(lines if all(map(bytes.isascii, lines)) else [codecs.BOM_UTF8, *lines])
