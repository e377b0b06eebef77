"""The callbacks that must run in the browser. Each is a function in the file of assets/js/ that is named here."""

from typing import Any

from dash import ALL, ClientsideFunction, Input, Output, State, clientside_callback


def _in_browser(file: str, function: str, *dependencies: Any, at_start: bool = False) -> None:
    register: Any = clientside_callback
    register(ClientsideFunction(file, function), *dependencies, prevent_initial_call=not at_start)


def _sets(*stores: str) -> list[Output]:
    return [Output(store, "data", allow_duplicate=True) for store in stores]


def _all(kind: str, *keys: str) -> dict[str, Any]:
    return {"type": kind, **dict.fromkeys(keys, ALL)}


_STUDY, _VIEW = Input("study", "data"), Input("view", "data")

_in_browser(
    "address",
    "open",
    *_sets("study", "change", "view", "launched"),
    Input("address", "hash"),
    State("first-study", "data"),
    State("study", "data"),
)
_in_browser("address", "write", _VIEW, State("study", "data"))
_in_browser(
    "address",
    "share",
    Output("share-link", "value"),
    Output("linked", "hidden"),
    Output("unlinked", "hidden"),
    _STUDY,
    _VIEW,
    at_start=True,
)
_in_browser("address", "copy", Input("copy-link", "n_clicks"), State("share-link", "value"))

_in_browser(
    "undo",
    "record",
    *_sets("study", "change", "launched", "selection"),
    Output("network", "data"),
    *(Output(button, "disabled") for button in ("undo", "redo", "reset")),
    _STUDY,
    *(Input(button, "n_clicks") for button in ("undo", "undo-last", "redo", "reset")),
    State("change", "data"),
    State("network", "data"),
    State("view", "data"),
)

_SHOWN = State(_all("field", "name"), "data-shown")
_in_browser(
    "requests",
    "typed",
    Output("entered", "data"),
    Input(_all("control", "name"), "value"),
    Input(_all("box", "name"), "n_blur"),
    Input(_all("box", "name"), "n_submit"),
    Input(_all("enter", "name", "value", "among"), "n_clicks"),
    State(_all("box", "name"), "value"),
    _SHOWN,
)
# Dash drops an answer once the next request has gone, so a dragged slider would show nothing until it stopped. But it
# holds a callback back while another that sets one of its Inputs is under way: this one waits for the panels.
_in_browser(
    "requests", "slid", Input(_all("slider", "name"), "value"), Input(_all("poll", "name"), "max_intervals"), _SHOWN
)

_in_browser(
    "graph",
    "draw",
    Output("graph-caption", "children"),
    Input("drawing", "data"),
    Input(_all("marks", "name"), "data"),
    Input("selection", "data"),
)
_in_browser("player", "play", Input("frames", "data"), Input("switches", "data"))

_in_browser(
    "files",
    "chosen",
    *_sets("upload", "form", "sheet"),
    Output("file", "contents"),
    Input("file", "contents"),
    State("file", "filename"),
    State("largest-upload", "data"),
)
_in_browser(
    "files",
    "menu",
    Output("menu-of", "data"),
    Output("menu", "hidden"),
    Output("menu", "style"),
    Input(_all("save", "plot"), "n_clicks"),
    Input(_all("picture", "format"), "n_clicks"),
    State("menu-of", "data"),
)

_in_browser(
    "chrome",
    "look",
    Output("look", "data"),
    Output("theme", "data"),
    Output("switches", "data"),
    *(Output(button, "aria-pressed") for button in ("present", "playing")),
    Input("theme", "data"),
    Input("switches", "data"),
    *(Input(button, "n_clicks") for button in ("dark", "present", "playing")),
    State("look", "data"),
    at_start=True,
)
_in_browser("chrome", "open", *_sets("sheet"), Input(_all("opens", "sheet", "among"), "n_clicks"))
_in_browser("chrome", "focus", *(Input(part, "children") for part in ("sheet-holder", "inspector", "step", "guide")))
_in_browser(
    "chrome",
    "say",
    Output("toast-text", "children"),
    Output("toast", "className"),
    Output("toast", "hidden"),
    Input("said", "data"),
    Input("toast-close", "n_clicks"),
)
