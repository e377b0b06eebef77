"""Fields as Dash components, with pattern-matching ids."""

import json
import math
import zlib
from collections.abc import Iterable
from typing import Any

from dash import dcc, html, stringify_id
from dash.development.base_component import Component

from layouts.fields import STOPS, Field, thumb, written
from layouts.parts import aria, box, button, data, term
from layouts.state import Json, Page

_SEARCHED_FROM = 12  # choices


def enters(name: str, text: str, among: str = "") -> Json:
    """The id of a button that enters text into a field. `among` tells buttons apart that do the same."""
    return {"type": "enter", "name": name, "value": text, "among": among}


def appearance_of(field: Field, page: Page, before: Json | None = None) -> Json:
    """What a field shows. Its holder keeps this, and a control that differs from it has been changed by the user."""
    value = field.value(page)
    text = json.dumps(value) if field.kind in ("select", "buttons", "several", "toggle") else written(value, field.kind)
    rest = json.dumps([field.label, field.placeholder, field.hidden, field.span, list(field.choices.items())])
    appearance: Json = {"value": text, "rest": zlib.crc32(rest.encode())}
    # Text that was refused stays, for as long as the value is the one that it failed to replace.
    if page.at("form", "refused", field.name, "value") == text:
        appearance |= {key: str(page.at("form", "refused", field.name, key)) for key in ("text", "error")}
    if field.span:
        span, position = thumb(field, value)
        # A thumb stays where the hand put it, and its ends stay as they were.
        if before and (before["rest"], before.get("slid", math.nan)) == (appearance["rest"], value):
            span, position, appearance["slid"] = before["span"], before["position"], value
        scale = "log" if field.log else field.kind
        appearance |= {"span": list(span), "stops": STOPS, "position": position, "scale": scale, "at": list(field.at)}
    appearance["value"] = appearance.pop("text", text)
    return appearance


def contents(field: Field, appearance: Json) -> list[Component]:
    if field.hidden:
        return []
    name = field.name
    identity = {"type": "control" if field.kind in ("select", "lines") else "box", "name": name}
    error = [html.Span(appearance["error"], className="field-error", role="alert")] if "error" in appearance else []
    words = term(field.label, field.hint, field.symbol, "field-label")
    if field.kind == "toggle":
        on = appearance["value"] == "true"
        return [button(field.label, enters(name, json.dumps(not on)), "small", **aria(pressed=on)), *error]
    if field.kind in ("buttons", "several"):
        return [html.Span(**words), _buttons(field, json.loads(appearance["value"])), *error]
    label = html.Label(**words, htmlFor=stringify_id(identity))
    given: Json = {"id": identity, "value": appearance["value"], "placeholder": field.placeholder}
    if field.kind == "select":
        return [label, select({json.dumps(value): text for value, text in field.choices.items()}, **given), *error]
    if field.kind == "lines":
        return [label, dcc.Textarea(**given, rows=field.rows, spellCheck=False)]
    entry = dcc.Input(**given, debounce=True, spellCheck=False)
    if not field.span:
        return [label, entry, *error]
    # Its stops are counted, since a dcc.Slider has no logarithmic scale and its own box cannot read pi/5.
    looks: Json = {"marks": None, "allow_direct_input": False, "updatemode": "drag"}
    slider = dcc.Slider(0, STOPS, 1, value=appearance["position"], id={"type": "slider", "name": name}, **looks)
    return [label, entry, slider, *error]


def _buttons(field: Field, chosen: Any) -> Component:
    """Not dcc.RadioItems, which nests inputs in options: screen readers cannot operate that."""
    chosen = chosen if field.kind == "several" else [chosen]
    each = [
        html.Button(text, enters(field.name, json.dumps(value)), type="button", **aria(pressed=value in chosen))
        for value, text in field.choices.items()
    ]
    return box("choices", *each)


def select(choices: dict[str, str], **props: Any) -> Component:
    options: Any = [{"value": value, "label": text} for value, text in choices.items()]
    return dcc.Dropdown(options, clearable=False, searchable=len(options) >= _SEARCHED_FROM, maxHeight=320, **props)


def control(field: Field, page: Page) -> Component:
    appearance = appearance_of(field, page)
    return html.Div(
        contents(field, appearance),
        {"type": "field", "name": field.name},
        className=f"field {'slider' if field.span else field.kind} {field.style}",
        role="group",
        **aria(label=field.label),
        **data(field=field.name, appearance=json.dumps(appearance)),
    )


def bar(fields: Iterable[Field], page: Page, *others: Component) -> Component:
    return box("controls", *(control(field, page) for field in fields), *others)
