"""The Rhythm step, and the search for other rhythms."""

import json
from typing import Any

import numpy as np
from dash import ALL, Input, State, callback

from callbacks.changes import clicked, merged, open_study, same_step, started_from, store
from callbacks.cycle import initial_of
from callbacks.dependencies import children, inputs, plots
from callbacks.jobs import Jobs
from callbacks.panels import NETWORK, panel_callback
from callbacks.plots import drawn
from layouts import rhythm as layout
from layouts.state import Json, Page
from netphase_core import Reduction, figures
from netphase_core.reduction.main_variables import main_variable, variable_names
from netphase_core.study.elements import element_count
from netphase_service.exports import tables
from netphase_service.jobs.tasks.rhythm import SEARCH

_PLOTS = ("traces", "space-time", "portrait")


def elements_on_view(page: Page) -> list[int] | None:
    return page.view.among("elements", range(1, element_count(page.study) + 1)) or None


def mode_on_view(page: Page, reduction: Reduction) -> int:
    return page.view.one_of("mode", range(1, len(reduction.exponents)), 1)


@panel_callback(
    "rhythm",
    *children("headline"),
    *plots(*_PLOTS),
    options=("elements", "variable", "against"),
    data=dict.fromkeys(_PLOTS, lambda page, jobs: tables.orbit(jobs.reduction(page.study))),
)
def rhythm(page: Page, jobs: Jobs) -> list[Any]:
    reduction, style, count = jobs.reduction(page.study), page.style, element_count(page.study)
    main = page.view.one_of("variable", variable_names(reduction), main_variable(reduction))
    other = page.view.one_of("against", variable_names(reduction), None)
    # Of a large network the map shows all, so the traces show a few.
    traced = elements_on_view(page) or (None if count <= 24 else np.linspace(1, count, 10).round().astype(int).tolist())
    return [
        layout.headline(reduction),
        drawn(figures.traces(reduction, elements=traced, variables=[main], view="curves", style=style)),
        drawn(figures.space_time(reduction, main, style=style)),
        drawn(figures.portrait(reduction, main, other, elements=traced, style=style).update_layout(showlegend=False)),
    ]


@panel_callback(
    "spectrum",
    *plots("spectrum"),
    redraws=("mode",),
    starts="on launch if large",
    data={"spectrum": lambda page, jobs: tables.spectrum(jobs.reduction(page.study, isf=True))},
)
def spectrum(page: Page, jobs: Jobs) -> list[Any]:
    reduction = jobs.reduction(page.study, isf=True)
    return [drawn(figures.spectrum(reduction, mode_on_view(page, reduction), style=page.style))]


@callback(Input("spectrum-plot", "clickData"), prevent_initial_call=True)
def show_mode(click: Json | None) -> None:
    if (mode := Page(click or {}).at("points", 0, "customdata")) is not None:
        store(view=merged(mode=mode[0] if isinstance(mode, list) else mode, step="sensitivity"))


@panel_callback("search", *children("rhythms"), stores={**NETWORK, **inputs("view")}, options=("starts",))
def search(page: Page, jobs: Jobs) -> list[Any]:
    found = jobs.result(SEARCH, (page.study, page.view.whole("starts", 1, 1000, layout.STARTS)))
    return [layout.rhythms(found, [initial_of(page.study, each.state, each.variables) for each in found.rhythms])]


@callback(
    Input({"type": "start-from", "rhythm": ALL}, "n_clicks"),
    State({"type": "start-from", "rhythm": ALL}, "value"),
    State("study", "data"),
    State("view", "data"),
    prevent_initial_call=True,
)
def start_from(clicks: list[int | None], initials: list[str], study: Json, view: Json) -> None:
    page = Page({"study": study, "view": view})
    open_study(started_from(page, json.loads(initials[clicked()["rhythm"]])), same_step(page))
