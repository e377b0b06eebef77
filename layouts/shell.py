"""The whole page: a masthead, the network on one side, and the steps with the sheets that cover them."""

import secrets
from functools import cache

from dash import dcc, html
from dash.development.base_component import Component

from layouts import cycle, equations, files, learn, network, rhythm, tables
from layouts.controls import control
from layouts.fields import Field
from layouts.panels import panel, poll
from layouts.parts import Section, aria, box, button, icon, opens
from layouts.state import Page, stores
from layouts.steps import TABS

SHEETS = {
    sheet.key: sheet
    for sheet in (
        network.GENERATE,
        tables.TABLES,
        equations.EDITOR,
        rhythm.SEARCH,
        cycle.CHECKS,
        files.UPLOAD,
        files.DOWNLOAD,
        files.SHARE,
        learn.EXAMPLES,
        learn.FORMULAS,
    )
}
TITLE = Field("title", "Title", ("study", "title"), "text", placeholder="Untitled study", style="title unlabelled")


def layout() -> list[Component]:
    """The pool tells visitors apart by `client`."""
    return [_shell(), dcc.Store("client", data=secrets.token_hex(16))]


@cache
def _shell() -> Component:
    blank = Page({})
    tabs = html.Nav(control(TABS, blank), **aria(label="Steps"))
    badge = button(html.Span(cycle.badge(()), "badge"), opens("checks"), "plain small")
    steps = [
        box("step-bar", tabs, button("Formulas", opens("formulas"), "plain small"), badge),
        html.Div(id="guide", className="row tour"),
        cycle.cycle(),
        panel("step", html.Div(id="step"), style="bare"),
    ]
    sheet = panel("sheet", html.Div(id="sheet-holder"), style="bare")
    said = [
        box("toast", html.Span(id="toast-text"), button("Close", "toast-close", "plain"), id="toast", hidden=True),
        html.Div(id="away", className="toast"),
        dcc.Store("said"),
    ]
    parts = [_masthead(blank), network.network(blank), html.Main([html.Div(steps, "steps"), sheet])]
    unseen = [*files.transfers(), *stores(), poll("entered"), dcc.Interval("keep-alive", 15_000, disabled=True)]
    return html.Div([*parts, html.Div(said, role="status"), *unseen], "shell")


def _masthead(page: Page) -> Component:
    actions = box(
        "row",
        button("Tour", learn.goes_to(0, "masthead"), "plain"),
        button("Examples", opens("examples"), "plain"),
        button("Open", opens("upload"), "plain"),
        button("Download", opens("download"), "plain"),
        button("Share", opens("share")),
        icon("present", "Presentation mode, with large type", "present"),
        icon("theme", "Light or dark", "dark"),
    )
    name = html.H1("netphase")
    return html.Header([name, control(TITLE, page), actions], className="masthead")


def step(section: Section, page: Page) -> Component:
    heading = html.H2(section.title, className="unseen"), html.P(section.lead, className="lead")
    return box("step", *heading, *section.content(page), id=f"{section.key}-step")


def sheet(section: Section, page: Page) -> Component:
    """The network stays in view beside it."""
    heading = html.Div([html.H2(section.title), html.P(section.lead, className="lead")])
    header = html.Header([heading, icon("close", "Close", opens(""))])
    props = {"role": "dialog", "tabIndex": -1, "id": f"{section.key}-sheet", **aria(label=section.title)}
    return box("sheet" if section.wide else "sheet narrow", header, *section.content(page), **props)
