"""Putting the chosen step and sheet into the layout. A panel that is not there asks nothing."""

from typing import Any

from callbacks.dependencies import children, inputs, states
from callbacks.jobs import Jobs
from callbacks.panels import panel_callback
from layouts import shell
from layouts.state import Page
from layouts.steps import step_on_view

_STORES = states("study", "form", "facts") | inputs("view")


@panel_callback("step", *children("step"), stores=_STORES, options=("step", "design", "explore"), in_shell=True)
def step(page: Page, jobs: Jobs) -> list[Any]:
    return [shell.step(step_on_view(page), page)]


@panel_callback("sheet", *children("sheet-holder"), stores=_STORES | inputs("sheet"), in_shell=True)
def sheet(page: Page, jobs: Jobs) -> list[Any]:
    """It listens to the view only to wait, after a reload, until the address has been read."""
    return [shell.sheet(shell.SHEETS[page.choice("sheet", shell.SHEETS)], page) if "sheet" in page else []]
