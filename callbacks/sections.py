"""Putting the chosen step and sheet into the layout. A panel that is not there asks nothing."""

from typing import Any

from dash import Input, Output, State

from callbacks.jobs import Jobs
from callbacks.panels import panel_callback
from layouts import shell
from layouts.state import Page
from layouts.steps import step_on_view

_FOR_FIELDS = {store: State(store, "data") for store in ("study", "view", "form", "facts")}


@panel_callback(
    "step",
    Output("step", "children"),
    stores={**_FOR_FIELDS, "view": Input("view", "data")},
    options=("step", "design", "explore"),
    in_shell=True,
)
def step(page: Page, jobs: Jobs) -> list[Any]:
    return [shell.step(step_on_view(page), page)]


@panel_callback(
    "sheet",
    Output("sheet-holder", "children"),
    stores={**_FOR_FIELDS, "sheet": Input("sheet", "data"), "view": Input("view", "data")},
    in_shell=True,
)
def sheet(page: Page, jobs: Jobs) -> list[Any]:
    """It listens to the view only to wait, after a reload, until the address has been read."""
    return [shell.sheet(shell.SHEETS[page.choice("sheet", shell.SHEETS)], page) if "sheet" in page else []]
