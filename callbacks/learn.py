"""The examples and the tour."""

from typing import Any

from dash import ALL, Input, Output, State, callback

from callbacks.changes import clicked, open_study, same_step
from layouts import learn as layout
from layouts.state import Json, Page
from layouts.tour import STOPS
from netphase_core.formats.load import load
from netphase_core.study import fields
from netphase_core.study.catalogue import PRESETS
from netphase_service.exports.experiments import EXPERIMENTS


@callback(Input({"type": "example", "key": ALL}, "n_clicks"), State("view", "data"), prevent_initial_call=True)
def example(clicks: list[int | None], view: Json) -> None:
    experiments = {each.key: each for each in EXPERIMENTS}
    key = fields.choice(clicked()["key"], "example", [*PRESETS, *experiments])
    if key in PRESETS:
        open_study(load(key), same_step(Page({"view": view})))
    else:
        open_study(experiments[key].study(), {"step": "lock"}, launch=True)


@callback(
    Output("tour", "data"),
    Input({"type": "tour", "stop": ALL, "among": ALL}, "n_clicks"),
    prevent_initial_call=True,
)
def go_to_stop(clicks: list[int | None]) -> int | None:
    if (index := clicked()["stop"]) not in range(len(STOPS)):
        return None
    open_study(STOPS[index].study(), STOPS[index].view, launch=True)
    return int(index)


@callback(Output("guide", "children"), Input("tour", "data"), prevent_initial_call=True)
def guide(index: int | None) -> Any:
    return layout.stop(index) if index is not None and index in range(len(STOPS)) else []
