"""The links and the elements' values as editable tables."""

import dash_ag_grid as dag
from dash import html
from dash.development.base_component import Component

from layouts import outline
from layouts.controls import bar
from layouts.fields import Field
from layouts.parts import Section, box
from layouts.state import Page


def _fields(page: Page) -> list[Field]:
    tables, pages = outline.tables(page.study), dict(page.at("facts", "pages", default=()))
    return [
        Field("table", "Table", ("form", "table"), "buttons", choices=tables, style="unlabelled"),
        Field("page", "Rows", ("form", "page"), "select", choices=pages, style="unlabelled", hidden=len(pages) < 2),
        Field("cells", "Cells", ("edit", "cells"), "text"),  # the grid enters blocks of text under this name
    ]


def _content(page: Page) -> list[Component]:
    cell = {
        "valueSetter": {"function": "enterCell(params)"},  # these are in assets/js/pasting.js
        "valueFormatter": {"function": "briefly(params.value)"},
        "tooltipValueGetter": {"function": "params.data.refused[params.colDef.field] || inFull(params.value)"},
        "cellClassRules": {
            "refused": "params.data.refused[params.colDef.field]",
            "zero": "params.value === 0",
            "below": "params.value < 0",
        },
        "cellDataType": False,
        "sortable": False,
        "suppressMovable": True,
    }
    options = {"rowHeight": 32, "headerHeight": 34, "stopEditingWhenCellsLoseFocus": True, "tooltipShowDelay": 200}
    grid = dag.AgGrid(
        id="grid",
        defaultColDef=cell,
        getRowId="params.data.id",
        dashGridOptions={**options, "enterNavigatesVerticallyAfterEdit": True, "animateRows": False},
        style={"height": "100%"},
    )
    return [
        bar(_fields(page)[:2], page),
        html.P(id="table-about", className="quiet"),
        html.Div(id="table-errors", className="error", role="alert"),
        box("table-holder", grid),
    ]


TABLES = Section(
    "tables",
    "Tables",
    "Type into a cell, or select one and paste a block from a spreadsheet. 0,3 and pi/5 are numbers too.",
    _content,
    _fields,
    wide=True,
)
