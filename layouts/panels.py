"""Panels, which wait for a job and say how it is going, and the plots in them. callbacks/panels.py fills them."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.parts import aria, box, button, data, icon, term
from layouts.state import Json
from netphase_core.figures import CONFIG

_AT_ONCE = {"mode": "immediate", "transition": {"duration": 0}, "frame": {"duration": 0, "redraw": False}}
_CLEAR = "rgba(0,0,0,0)"
BLANK: Json = {
    "data": [],
    "layout": {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False},
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
    },
}


def poll(name: str) -> Component:
    """It ticks once for each time that its `max_intervals` is raised, so a poll never overtakes the last."""
    return dcc.Interval({"type": "poll", "name": name}, max_intervals=0)


def presses(name: str, what: Any = "launch") -> Json:
    """The id of one of a panel's buttons. Any but `cancel` starts its job."""
    return {"type": "press", "name": name, "what": what}


def panel(name: str, *children: Component, style: str = "grow") -> Component:
    """Its `data-state` is empty, working, growing (with a partial result), done, outdated, failed or cancelled."""
    answer = dcc.Store(f"{name}-answer", data={})
    status = html.Div(id=f"{name}-status", className="status", role="status")
    return box(f"panel {style}", *children, status, poll(name), answer, id=f"{name}-panel", **data(state="new"))


def status(name: str, words: str, fraction: float | None) -> list[Component]:
    """With a fraction, the job is still at work."""
    if fraction is None:
        return [html.Span(words), button("Run again", presses(name, "again"), "small")] if words else []
    return [html.Span(words), button("Cancel", presses(name, "cancel"), "small"), html.Progress(value=str(fraction))]


def plot(name: str, title: str, hint: str, *extras: Component, symbol: str = "", figure: Json = BLANK) -> Component:
    """A card for the dcc.Graph `<name>-plot`, with its button for downloads."""
    config: Any = {**CONFIG, "displayModeBar": False, "showTips": False}
    graph = dcc.Graph(
        f"{name}-plot", figure=figure, config=config, responsive=True, animation_options=_AT_ONCE, className="plot"
    )
    save = icon("save", f"Download: {title}", {"type": "save", "plot": name})
    drawing = box("drawing", graph, role="img", **aria(label=title))
    caption = html.Figcaption([html.Span(**term(title, hint, symbol)), save])
    return html.Figure([caption, box("frame", drawing, *extras)], className="card")


def invitation(name: str, text: str, label: str) -> Component:
    """What a panel shows while it waits to be launched."""
    return box("invitation", html.P(text), button(label, presses(name, "invitation"), "primary"))


def marks(name: str) -> Component:
    """While it is on view, a panel may mark the graph's elements: `sizes` or `tints` from 0 to 1, and a `caption`."""
    return dcc.Store({"type": "marks", "name": name})
