"""The sheets of an Excel workbook, as tables of text."""

import datetime
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from netphase_core.formats.networks.cells import Table, is_number, table_of
from netphase_core.formats.networks.result import damaged, refusal
from netphase_core.formats.zips import member_bytes
from netphase_core.study.limits import MAX_CELLS, check_limit

_MOST_ROWS = 2**20  # Excel's own limit
_TYPES = "[Content_Types].xml"
# Strict Open XML differs in its namespaces, and openpyxl knows only the usual ones.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_FORMULA = re.compile(rb"<(?:\w++:)?f[\s>/]")
# A program that cannot compute writes 0 for each formula, and asks the spreadsheet to compute them when it opens.
_STALE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calc(?:OnSave|Completed)=["'](?:0|false)""")


@dataclass(frozen=True)
class Sheet:
    table: Table
    uncomputed: list[str]  # the cells whose formulas have no value

    @property
    def numbers(self) -> int:
        """How much it looks like data, and not like remarks."""
        return len(self.uncomputed) + sum(is_number(cell) for row in self.table.rows[:60] for cell in row.cells[:60])

    def computed(self) -> Table:
        if self.uncomputed:
            advice = "Open the workbook in a spreadsheet, recalculate it and save it."
            raise refusal(f"The formula in cell {self.uncomputed[0]} was never computed. {advice}")
        return self.table


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Its main part may have any name."""
    types = member_bytes(archive, _TYPES) if _TYPES in archive.namelist() else b""
    if b"sheet.binary.macroEnabled.main" in types:
        raise refusal("This is a binary workbook (.xlsb). Save it as .xlsx or CSV.")
    return b"spreadsheetml." in types or "xl/workbook.xml" in archive.namelist()


def read_sheets(data: bytes, archive: zipfile.ZipFile, wanted: str | None = None) -> tuple[dict[str, Sheet], list[str]]:
    """The sheet of that name, or else the visible ones that hold something; and the names of all."""
    import openpyxl

    strict = formulas = stale = False
    for name in archive.namelist():
        if b"<!ENTITY" in (part := member_bytes(archive, name)):
            raise refusal("This workbook declares XML entities, which can expand without bound.")
        check_limit(part.count(b"<"), MAX_CELLS, "XML tags")
        strict |= bool(_STRICT.search(part))
        formulas |= bool(_FORMULA.search(part))
        stale |= b"calcPr" in part and bool(_STALE.search(part))
    with damaged("xlsx"):
        data = _transitional(archive) if strict else data
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        typed = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if formulas else None
        titles = [sheet.title for sheet in book.worksheets]
        visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheets, spent = {}, [0]
        for title in [wanted] if wanted and wanted in titles else visible:
            table = replace(table_of(_rows(book[title], spent)), is_sheet=True)
            sheets[title] = Sheet(table, list(_uncomputed(book[title], typed[title], stale)) if typed else [])
    return {title: sheet for title, sheet in sheets.items() if sheet.table.rows or sheet.uncomputed}, titles


def _transitional(archive: zipfile.ZipFile) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            part = member_bytes(archive, name)
            copy.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part))
    return file.getvalue()


def _uncomputed(saved: Any, typed: Any, stale: bool) -> Iterator[str]:
    typed.reset_dimensions()
    for values, formulas in zip(saved.iter_rows(), typed.iter_rows(), strict=True):
        for cell, formula in zip(values, formulas, strict=True):
            unsaved = cell.value is None and (stale or cell.data_type != "str")  # a formula may give an empty text
            if formula.data_type == "f" and (unsaved or (stale and cell.value in (0, "0", datetime.time()))):
                yield formula.coordinate


def _rows(sheet: Any, spent: list[int]) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # the declared ones may be wrong, or enormous
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        spent[0] += len(values) + 1
        check_limit(spent[0], MAX_CELLS, "cells")
        check_limit(number, _MOST_ROWS, "rows")
        if any(value is not None for value in values):
            yield number, ["" if value is None else _written(value) for value in values]


def _written(value: object) -> str:
    if isinstance(value, datetime.datetime) and value.date() == datetime.date(1900, 1, 1):  # 24:00 and after
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    # A fourth decimal keeps a true number such as 1.234 from looking like thousands.
    text = unicodedata.normalize("NFC", str(value))
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." and "e" not in text else text
