"""The links and the elements' values as editable tables."""

import dash_ag_grid as dag
from dash import html
from dash.development.base_component import Component

from layouts import controls
from layouts.parts import box, panel, sheet
from netphase_service.page.grids import Grid
from netphase_service.page.request import Json

PAGE = 500  # rows sent at once


def tables() -> Component:
    bar = box(
        "controls",
        controls.buttons("table", "Table", "knob.table", "facts.outline.tables", unlabelled=True),
        controls.select("page", "Rows", "local.page", "facts.pages", unlabelled=True, when="facts.pages.1"),
    )
    content = panel(
        "tables",
        bar,
        html.P(id="table-about", className="quiet"),
        html.Div(id="table-errors", className="error", role="alert"),
        html.Div(id="table-holder"),
        needs="network knob.table local.page",
        sends="temp.grid",
        after=None,
    )
    lead = "Type into a cell, or select one and paste a block from a spreadsheet. 0,3 and pi/5 are numbers too."
    return sheet("tables", "Tables", lead, content)


def new_grid(content: Json) -> Component:
    """Sent when the sheet is first opened, so that opening the page does not wait for AG Grid."""
    # These functions are in assets/js/tables.js.
    cell = {
        "valueGetter": {"function": "cellValue(params)"},
        "valueSetter": {"function": "cellTyped(params)"},
        "valueFormatter": {"function": "cellText(params)"},
        "cellClassRules": {name: f"cellClass(params) == '{name}'" for name in ("refused", "zero", "below")},
        "tooltipValueGetter": {"function": "cellHint(params)"},
        "cellDataType": False,
        "sortable": False,
        "suppressMovable": True,
    }
    options = {"rowHeight": 32, "headerHeight": 34, "stopEditingWhenCellsLoseFocus": True, "tooltipShowDelay": 200}
    grid: Component = dag.AgGrid(
        id="grid",
        **content,
        defaultColDef=cell,
        getRowId="params.data.id",
        dashGridOptions={**options, "enterNavigatesVerticallyAfterEdit": True, "animateRows": False},
        style={"height": "100%"},
    )
    return grid


def grid_content(table: Grid, first: int) -> Json:
    look = {"editable": True, "type": "rightAligned", "flex": 1, "minWidth": 76, "maxWidth": 160}
    columns = [
        {"field": f"c{k}", "headerName": title, "headerTooltip": title, **look} for k, title in enumerate(table.columns)
    ]
    values: list[list[float]] = [*table.values[first : first + PAGE].tolist(), *[[]] * bool(table.ends)]
    numbers = [*range(first, min(first + PAGE, len(table.values))), len(table.values)]
    rows = [
        {"id": str(row), "row": row, "name": table.row_name(row), **{f"c{k}": cell for k, cell in enumerate(cells)}}
        for row, cells in zip(numbers, values, strict=False)
    ]
    width = min(max(104, 24 + 8 * max(len(table.row_name(row)) for row in numbers[: len(rows)])), 320)
    heading = {"field": "name", "headerName": table.corner, "pinned": "left", "width": width, "cellClass": "heading"}
    return {"columnDefs": [heading, *columns], "rowData": rows}
