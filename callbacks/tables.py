"""The editable tables. Text that was refused stays in its cell, marked, until it is mended."""

from typing import Any

from dash import Output, callback

from callbacks.changes import edited, followed, learn
from callbacks.dependencies import children, inputs, states
from callbacks.editing import clipboard, grids
from callbacks.panels import NETWORK
from layouts import outline
from layouts.state import Json, Page, Values
from netphase_core.study.limits import MAX_FILE_BYTES

_PAGE = 500  # rows sent at once


def _on_view(page: Page) -> str:
    known = list(outline.tables(page.study))
    return page.form.one_of("table", known, known[0])


def with_block(page: Page, block: Values) -> Page:
    """Writes `text`, which was typed or pasted, from the cell at `row` and `column` on."""
    key = _on_view(page)
    table = grids.grid(followed(page), key)
    corner = block.whole("row", 0, len(table.values)), block.whole("column", 0, len(table.columns) - 1)
    cells = clipboard.block(block.text("text", longest=MAX_FILE_BYTES // 8), *corner)
    study, refused = grids.written(table, cells, page.form.table("cells").table(key))
    return edited(page, study).put(("form", "cells", key), refused)


@callback(
    output=[Output("grid", "columnDefs"), Output("grid", "rowData"), *children("table-about", "table-errors")],
    inputs={"given": {**NETWORK, **inputs("form"), **states("facts")}},
)
def fill(given: Json) -> list[Any]:
    page = Page(given)
    key = _on_view(page)
    table, refused = grids.grid(page.study, key), page.form.table("cells").table(key)
    count = len(table.values)
    pages = {k: f"Rows {k + 1:,} to {min(k + _PAGE, count):,} of {count:,}" for k in range(0, max(count, 1), _PAGE)}
    first = page.form.one_of("page", list(pages), 0)
    numbers = [*range(first, min(first + _PAGE, count)), *([count] if table.ends else [])]
    rows = [_row(table, row, refused) for row in numbers]
    messages = [refused.table(cell).text("message", longest=2000) for cell in refused.given]
    more = f" ({len(messages) - 1} more cells are marked.)" if len(messages) > 1 else ""
    errors = messages[0] + more if messages else ""
    learn(page, pages=list(pages.items()))
    return [_columns(table, rows), rows, table.about, errors]


def _row(table: grids.Grid, row: int, refused: Values) -> Json:
    values = table.values[row].tolist() if row < len(table.values) else [None] * len(table.columns)
    marks = {f"c{k}": refused.table(f"{row} {k}") for k in range(len(values)) if f"{row} {k}" in refused}
    cells = {f"c{k}": value for k, value in enumerate(values)} | {key: mark.raw("text") for key, mark in marks.items()}
    reasons = {key: mark.raw("message") for key, mark in marks.items()}
    return {"id": str(row), "name": table.row_name(row), "refused": reasons, **cells}


def _columns(table: grids.Grid, rows: list[Json]) -> list[Json]:
    width = min(max(104, 24 + 8 * max(len(row["name"]) for row in rows)), 320)
    heading = {"field": "name", "headerName": table.corner, "pinned": "left", "width": width, "cellClass": "heading"}
    look = {"editable": True, "type": "rightAligned", "flex": 1, "minWidth": 76, "maxWidth": 160}
    titles = enumerate(table.columns)
    return [heading, *({"field": f"c{k}", "headerName": title, "headerTooltip": title, **look} for k, title in titles)]
