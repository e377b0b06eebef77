"""The callbacks that must run in the browser. Each is a function in the file of assets/js/ that is named here."""

from typing import Any

from dash import ALL, ClientsideFunction, Input, Output, State, clientside_callback

from callbacks.dependencies import children, inputs, states


def _in_browser(name: str, outputs: list[Output], *given: Any, at_start: bool = False) -> None:
    register: Any = clientside_callback
    register(ClientsideFunction(*name.split(".")), *outputs, *given, prevent_initial_call=not at_start)


def _sets(*stores: str) -> list[Output]:
    return [Output(store, "data", allow_duplicate=True) for store in stores]


def _all(kind: str, *keys: str) -> dict[str, Any]:
    return {"type": kind, **dict.fromkeys(keys, ALL)}


def _clicks(*buttons: Any) -> list[Input]:
    return [Input(button, "n_clicks") for button in buttons]


_opened = _sets("study", "change", "view", "launched")
_in_browser("address.open", _opened, Input("address", "hash"), *states("first-study", "study").values())
_in_browser("address.write", [], Input("view", "data"), State("study", "data"))
_link = [Output("share-link", "value"), Output("linked", "hidden"), Output("unlinked", "hidden")]
_in_browser("address.share", _link, *inputs("study", "view").values(), at_start=True)
_in_browser("address.copy", [], *_clicks("copy-link"), State("share-link", "value"))

_moves = ("undo", "redo", "reset")
_in_browser(
    "undo.record",
    [*_sets("study", "change", "launched", "selection"), Output("network", "data")],
    *(Output(button, "disabled") for button in _moves),
    Input("study", "data"),
    *_clicks(*_moves, "undo-last"),
    *states("change", "network", "view").values(),
)

_box, _appearances = _all("box", "name"), State(_all("field", "name"), "data-appearance")
_typing = Input(_all("control", "name"), "value"), Input(_box, "n_blur"), Input(_box, "n_submit")
_entering = _clicks(_all("enter", "name", "value", "among"))
_in_browser("requests.typed", [Output("entered", "data")], *_typing, *_entering, State(_box, "value"), _appearances)
# Dash drops an answer once the next request has gone, so a dragged slider would show nothing until it stopped. But it
# holds a callback back while another that sets one of its Inputs is under way: this one waits for the panels.
_panels = Input(_all("poll", "name"), "max_intervals")
_in_browser("requests.slid", [], Input(_all("slider", "name"), "value"), _panels, _appearances)

_marks = Input(_all("marks", "name"), "data")
_in_browser("graph.draw", children("graph-caption"), *inputs("drawing", "selection").values(), _marks)
_in_browser("player.play", [], *inputs("frames", "switches").values())

_file = Input("file", "contents"), State("file", "filename"), State("largest-upload", "data")
_in_browser("files.chosen", [*_sets("upload", "form", "sheet"), Output("file", "contents")], *_file)
_menu = [Output("menu-of", "data"), Output("menu", "hidden"), Output("menu", "style")]
_in_browser("files.menu", _menu, *_clicks(_all("save", "plot"), _all("picture", "format")), State("menu-of", "data"))

_in_browser(
    "chrome.look",
    [Output(store, "data") for store in ("look", "theme", "switches")],
    *(Output(button, "aria-pressed") for button in ("present", "playing")),
    *inputs("theme", "switches").values(),
    *_clicks("dark", "present", "playing"),
    State("look", "data"),
    at_start=True,
)
_in_browser("chrome.open", _sets("sheet"), *_clicks(_all("opens", "sheet", "among")))
_in_browser("chrome.focus", [], *(Input(part, "children") for part in ("sheet-holder", "inspector", "step", "guide")))
_toast = [*children("toast-text"), Output("toast", "className"), Output("toast", "hidden")]
_in_browser("chrome.say", _toast, Input("said", "data"), *_clicks("toast-close"))
