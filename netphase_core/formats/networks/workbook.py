"""Finds the coupling among the sheets of an Excel workbook."""

import re
import zipfile

from netphase_core.errors import NetphaseError
from netphase_core.formats.networks.cells import Table
from netphase_core.formats.networks.columns import edge_columns
from netphase_core.formats.networks.layout import read_table
from netphase_core.formats.networks.recognise import read_any_text
from netphase_core.formats.networks.result import CouplingFile, Options, ambiguous, refusal
from netphase_core.formats.networks.sheets import read_sheets
from netphase_core.study.fields import hint, quoted


def read_workbook(data: bytes, archive: zipfile.ZipFile, options: Options) -> CouplingFile:
    wanted = options.get("name")
    sheets, titles = read_sheets(data, archive, wanted)
    headers = [row.cells for sheet in sheets.values() for row in sheet.table.rows[:50] if edge_columns(row.cells)]
    if wanted and not any(wanted in cells for cells in headers):
        if wanted not in titles:
            raise refusal(f"The workbook has no sheet or column {quoted(wanted)}. {hint(wanted, titles)}")
        options = options.copy()
        del options["name"]  # it has chosen the sheet, and names no column
    if not sheets:
        raise refusal("The workbook is empty.")
    found, errors = {}, []
    # A sheet of remarks does not compete with a sheet of numbers.
    for name in [name for name, sheet in sheets.items() if sheet.numbers > 1] or sheets:
        try:
            found[name] = _read_sheet(sheets[name].computed(), options)
        except NetphaseError as error:
            message = f"sheet {quoted(name)}: {re.sub(r'^line ', 'row ', error.message)}"
            errors.append((sheets[name].numbers, NetphaseError("input", message, details=error.details)))
    if not found:
        raise max(errors, key=lambda entry: entry[0])[1]
    if len(found) > 1 or any(count >= sheets[next(iter(found))].numbers for count, _ in errors):
        raise ambiguous("More than one sheet may hold the coupling.", "name", list(sheets))
    name, coupling = found.popitem()
    return coupling.noting(f"Read the sheet {quoted(name)}.")


def _read_sheet(table: Table, options: Options) -> CouplingFile:
    if all(len(row.cells) == 1 for row in table.rows):  # text pasted into one column
        return read_any_text("\n".join(row.cells[0] for row in table.rows), "", options)
    return read_table(table, options)
