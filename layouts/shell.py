"""The whole page: a masthead, the network on one side, and the steps with the sheets that cover them."""

import json
import re

from dash import dcc, html
from dash.development.base_component import Component

from layouts import controls, cycle, equations, files, learn, network, rhythm, tables
from layouts.parts import aria, box, button, data, icon, opens
from layouts.steps import STEPS
from netphase_core.formats.load import load
from netphase_core.study.document import to_document
from netphase_service.server.bundles import Addresses


def index(logo: str, bundles: Addresses) -> str:
    """The icon is written in, since a browser asks for it again whenever the address changes."""
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
{{%metas%}}<title>{{%title%}}</title><link rel="icon" href="{logo}">
{{%css%}}<link rel="stylesheet" href="{bundles.style}">
<script id="plotly" async src="{bundles.plotly}"></script>
</head>
<body>
<noscript>netphase needs JavaScript to draw its plots.</noscript>
{{%app_entry%}}{{%config%}}<script src="{bundles.script}"></script>{{%scripts%}}{{%renderer%}}
</body>
</html>"""


def needed_scripts(scripts: str) -> str:
    """The page has no use for Dash's polyfills or its DataTable, and AG Grid can wait until a table is opened."""
    scripts = re.sub(r'<script src="[^"]*/(deps/polyfill@|dash_table/)[^"]*"></script>', "", scripts)
    return re.sub(
        r'<script src="([^"]*/dash_ag_grid/[^"]*)"></script>', r'<i id="grid-script" data-src="\1"></i>', scripts
    )


def shell(logo: str) -> Component:
    sheets = [
        *network.sheets(),
        tables.tables(),
        equations.editor(),
        rhythm.search(),
        cycle.checks(),
        *files.sheets(),
        *learn.sheets(),
    ]
    return html.Div(
        [
            _masthead(logo),
            network.network(),
            html.Main([_steps(), *sheets]),
            html.Div(id="toast", role="status"),
            dcc.Store(id="opening", data=to_document(load("ring"))),
        ],
        id="shell",
    )


def _masthead(logo: str) -> Component:
    actions = box(
        "row",
        button("Tour", "plain", action="tour", args={"stop": 0}),
        button("Examples", "plain", **opens("examples")),
        button("Open", "plain", **opens("upload")),
        button("Download", "plain", **opens("download")),
        button("Share", command="share"),
        icon("present", "Presentation mode, with large type", toggle="local.present"),
        icon("theme", "Light or dark", command="theme"),
    )
    title = controls.text("title", "Title", "study.title", placeholder="Untitled study", unlabelled=True, style="title")
    return html.Header([html.H1([html.Img(src=logo, alt=""), "netphase"]), title, actions], className="masthead")


def _steps() -> Component:
    tabs = [html.Button(step.title, type="button", **data(value=json.dumps(step.key))) for step in STEPS]
    wiring = data(control="step", path="view.step", default=json.dumps(STEPS[0].key))
    bar = box(
        "step-bar",
        html.Nav(box("steps", *tabs, **wiring), **aria(label="Steps")),
        button("Formulas", "plain small", **opens("formulas")),
        cycle.badge(),
    )
    steps = [
        box(
            "step",
            html.H2(step.title, className="unseen"),
            html.P(step.lead, className="lead"),
            *step.content(),
            when=f"view.step={step.key} !facts.refused",
        )
        for step in STEPS
    ]
    return html.Div([bar, learn.tour(), cycle.cycle(), *steps], id="steps")
