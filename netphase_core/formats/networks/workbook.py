"""Excel workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from netphase_core.errors import NetphaseError
from netphase_core.formats.networks.cells import Table, is_number, table_of
from netphase_core.formats.networks.layout import read_table
from netphase_core.formats.networks.result import CouplingFile, Options, ambiguous, damaged, refusal
from netphase_core.formats.networks.text import read_text
from netphase_core.study.fields import hint, shown
from netphase_core.study.limits import MAX_CELLS, check_limit

_MOST_ROWS = 2**20  # Excel's own limit


def read_workbook(data: bytes, archive: zipfile.ZipFile, options: Options) -> CouplingFile:
    import openpyxl

    _check_parts(archive)
    with damaged("xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        names = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
        if (wanted := options.get("name")) in sheets:
            names = [wanted]
        spent = [0]
        tables = {name: table_of(_rows(sheets[name], spent)) for name in names}
    tables = {name: table for name, table in tables.items() if table.rows}
    if wanted not in (None, *sheets) and not any(wanted in row.cells for t in tables.values() for row in t.rows[:50]):
        raise refusal(f"The workbook has no sheet or column {shown(wanted)}. {hint(wanted or '', sheets)}")
    if not tables:
        raise refusal("The workbook is empty.")
    # A sheet of remarks does not compete with a sheet of numbers.
    numbers = {
        name: sum(is_number(c) for row in table.rows[:60] for c in row.cells[:60]) for name, table in tables.items()
    }
    found, errors = {}, []
    for name in [name for name in tables if numbers[name] > 1] or tables:
        try:
            found[name] = _read_sheet(tables[name], options)
        except NetphaseError as error:
            message = re.sub(r"^line ", "row ", error.message)
            errors.append(
                (numbers[name], NetphaseError("input", f"sheet {shown(name)}: {message}", details=error.details))
            )
    if not found:
        raise max(errors, key=lambda entry: entry[0])[1]
    if len(found) > 1 or any(count >= numbers[next(iter(found))] for count, _ in errors):
        raise ambiguous("More than one sheet may hold the coupling.", "name", list(tables))
    name, coupling = found.popitem()
    return coupling.noting(f"Read the sheet {shown(name)}.")


def _check_parts(archive: zipfile.ZipFile) -> None:
    for member in archive.infolist():
        if member.filename.endswith((".xml", ".rels")):
            with archive.open(member) as file:
                part = file.read(member.file_size)
            if b"<!ENTITY" in part:
                raise refusal("This workbook declares XML entities, which can expand without bound.")
            check_limit(part.count(b"<"), MAX_CELLS, "XML tags")
            # A script can write formulas without their values, which would read as empty cells.
            if cell := re.search(rb'<c r="(\w+)"(?: s="\d+")?><f[^<]*+</f>(?:<v ?/>|<v></v>)?</c>', part):
                message = f"The formula in cell {cell[1].decode()} has no saved value."
                raise refusal(f"{message} Open the workbook in a spreadsheet and save it.")


def _rows(sheet: Any, spent: list[int]) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # the declared ones may be wrong, or enormous
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        spent[0] += len(values) + 1
        check_limit(spent[0], MAX_CELLS, "cells")
        check_limit(number, _MOST_ROWS, "rows")
        if any(value is not None for value in values):
            yield number, ["" if value is None else _written(value) for value in values]


def _written(value: object) -> str:
    # A fourth decimal keeps a true number such as 1.234 from looking like thousands.
    text = str(value)
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." and "e" not in text else text


def _read_sheet(table: Table, options: Options) -> CouplingFile:
    if all(len(row.cells) == 1 for row in table.rows):  # text pasted into one column
        return read_text("\n".join(row.cells[0] for row in table.rows), options)
    return read_table(table, options)
