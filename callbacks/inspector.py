"""Editing by pointing at the graph.

The store `selection` holds an `element`, or a link's `coupling`, `source` and `target`. While a new link is being
drawn it holds `linking`, which is the source once that has been chosen, and 0 before.
"""

from typing import Any

from dash import ALL, Input, Output, callback

from callbacks.changes import EDITING, clicked, followed, store_edit
from callbacks.dependencies import children, inputs, states
from callbacks.editing import edits
from callbacks.messages import say
from layouts import inspector as layout
from layouts.network import edits as edit_button
from layouts.state import Json, Page
from netphase_core.study.elements import element_count

_SELECTION = Output("selection", "data", allow_duplicate=True)
_STORES = EDITING | states("selection")
_LINKS = {"type": "link", "coupling": ALL, "source": ALL, "target": ALL}
_CLICKS = [Input(edit_button(ALL), "n_clicks"), Input(_LINKS, "n_clicks")]


@callback(
    output=children("inspector", "linking"),
    inputs={"given": inputs("selection") | states("study", "form")},
    prevent_initial_call=True,
)
def inspect(given: Json) -> tuple[Any, str]:
    page = Page(given)
    source = page.at("selection", "linking")
    return layout.card(page), "" if source is None else "Now click its target" if source else "Click the link's source"


@callback(output=_SELECTION, inputs={"pointed": Input("pointed", "data"), "given": _STORES}, prevent_initial_call=True)
def point(pointed: Json, given: Json) -> Any:
    page = Page({**given, "pointed": pointed})
    source, last = page.at("selection", "linking"), element_count(page.study)
    if source is None or "element" not in page.table("pointed"):
        return pointed
    element = page.table("pointed").whole("element", 1, last)
    if not source:
        return {"linking": element}
    study, coupling = edits.with_new_link(followed(page), page.table("selection").whole("linking", 1, last), element)
    store_edit(page, study)
    return {"coupling": coupling, "source": source, "target": element}


@callback(output=_SELECTION, inputs={"clicks": _CLICKS, "given": _STORES}, prevent_initial_call=True)
def press(clicks: list[Any], given: Json) -> Any:
    button, page = clicked(), Page(given)
    element, link = layout.selected_element(page), layout.selected_link(page)
    match button.get("change"):
        case None:
            return button
        case "add-link":
            return {"linking": 0} if page.at("selection", "linking") is None else None
        case "link-from":
            return {"linking": element}
        case "add-element":
            like = element or element_count(page.study)
            study = edits.with_copy(followed(page), like)
            say(f"Added a copy of element {like}, with a link from it.")
        case "remove-element" if element:
            study = edits.without_element(followed(page), element)
        case "delete-link" if link:
            study = edits.with_link(followed(page), *link, 0.0)
        case _:
            return None
    store_edit(page, study)
    return None
