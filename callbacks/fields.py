"""Fields, both ways: what was entered goes into the stores, and the fields show what the stores hold."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import ALL, Input, Output, Patch, State, callback, ctx, no_update

from callbacks.changes import edited, followed
from callbacks.dependencies import inputs, states
from callbacks.editing import drafts, edits, typed
from callbacks.messages import say_error
from callbacks.tables import with_block
from layouts import inspector
from layouts.controls import appearance_of, contents
from layouts.fields import Field
from layouts.network import knobs
from layouts.shell import SHEETS, TITLE
from layouts.state import Json, Page, Values
from layouts.steps import STEPS, TABS, step_on_view
from netphase_core.errors import NetphaseError
from netphase_core.study.parameter import with_mean, with_scale
from netphase_core.study.settings import forcing_table

_STORES, _PLACE = ("study", "view", "form", "facts"), ("sheet", "selection")
_HOLDERS, _BOXES = ({"type": kind, "name": ALL} for kind in ("field", "box"))


def all_fields(page: Page) -> Iterator[Field]:
    """Those on view come first. The others follow, since an entry may arrive after its sheet was closed."""
    yield from (TABS, TITLE)
    sheet = [each.fields for key, each in SHEETS.items() if key == page.raw("sheet")]
    others = [each.fields for each in (*STEPS.values(), *SHEETS.values())]
    for listing in (step_on_view(page).fields, *sheet, knobs, inspector.fields, *others):
        with suppress(NetphaseError):  # the cycle's panel says what is wrong with a study
            yield from listing(page)


@callback(
    output={
        "stores": [Output("study", "data"), Output("view", "data"), Output("form", "data"), Output("change", "data")],
        "left": Output("entered", "data", allow_duplicate=True),
    },
    inputs={
        "entered": Input("entered", "data"),
        "retries": Input({"type": "poll", "name": "entered"}, "n_intervals"),
        "given": states(*_STORES, *_PLACE, "rhythm", "change"),
    },
    prevent_initial_call=True,
)
def read(entered: list[Json], retries: int | None, given: Json) -> Json:
    """Entries stay in their store until this has taken them, so none is lost to a newer one or to a restart."""
    before = page = Page(given)
    left = Patch()
    for entry in Page({"entered": entered}).tables("entered"):
        del left[0]
        try:
            page = _with_entry(page, entry)
        except Exception as error:
            say_error(error)
    # A store that is as it was must not call its listeners.
    study, view, form = (no_update if page.raw(s) == before.raw(s) else page.raw(s) for s in ("study", "view", "form"))
    stores = [study, view, form, no_update if study is no_update else page.raw("change")]
    return {"stores": stores, "left": left}


def _with_entry(page: Page, entry: Values) -> Page:
    field = next((each for each in all_fields(page) if each.name == entry.raw("name")), None)
    if field is None:
        return page
    page = page.put(("form", "refused", field.name), None) if page.at("form", "refused", field.name) else page
    if "gesture" in entry:
        return _with_value(page, field, entry.number("value"), entry.text("gesture"))
    if field.at == ("edit", "cells"):
        return with_block(page, entry.table("value"))
    text = entry.text("value", longest=drafts.LONGEST)
    if field.kind in ("text", "lines"):
        return _with_value(page, field, text)
    if field.kind == "toggle":
        return _with_value(page, field, text == "true")
    if field.kind in ("select", "buttons", "several"):
        picked = [each for each in field.choices if json.dumps(each) == text]
        if field.kind != "several":
            return _with_value(page, field, picked[0]) if picked else page
        chosen = [each for each in field.choices if (each in field.value(page)) != (each in picked)]
        return _with_value(page, field, chosen) if chosen else page
    try:
        return _with_value(page, field, typed.read(field, text, page))
    except NetphaseError as error:
        refused = {"text": text, "error": error.message, "value": appearance_of(field, page)["value"]}
        return page.put(("form", "refused", field.name), refused)


def _with_value(page: Page, field: Field, value: Any, gesture: str | None = None) -> Page:
    match field.at:
        case ("edit", "scale"):
            study = followed(page)
            scales = zip(study.couplings, page.at("facts", "scales", default=()), strict=False)
            earlier = replace(study, couplings=tuple(replace(each, scale=scale) for each, scale in scales))
            return edited(page, with_scale(study, value, earlier), gesture)
        case ("edit", "mean", str(name)):
            return edited(page, with_mean(followed(page), name, value), gesture)
        case ("edit", "parameter", int(element), str(name)):
            return edited(page, edits.with_parameter(followed(page), element, name, value))
        case ("edit", "link", int(coupling), int(source), int(target)):
            return edited(page, edits.with_link(followed(page), coupling, source, target, value))
        case ("edit", "elements"):
            return _driving(page, value)
        case ("edit", "drive", int(element)):
            others = {*page.study.forcing.elements} - {element}
            if not (value or others):
                raise NetphaseError("input", "One element at least is driven. Drive another before you release this.")
            return _driving(page, sorted({*others, element} if value else others))
    for path in field.clears:
        page = page.put(path, None)
    page = page.put(field.at, value)
    return page.put(("change",), {}) if field.at[0] == "study" else page


def _driving(page: Page, elements: list[int]) -> Page:
    forcing = forcing_table(edits.with_driven(page.study, elements).forcing)
    return page.put(("study", "forcing"), forcing).put(("change",), {})


@callback(
    output={
        "children": Output(_HOLDERS, "children"),
        "appearance": Output(_HOLDERS, "data-appearance"),
        "texts": Output(_BOXES, "value"),
    },
    inputs={
        "given": inputs(*_STORES) | states(*_PLACE),
        "holders": State(_HOLDERS, "data-appearance"),
        "entered": State("entered", "data"),
    },
)
def show(given: Json, holders: list[str], entered: list[Json]) -> Json:
    """Only what differs is sent, so that nothing moves under the user's hand."""
    page, unread = Page(given), {entry.get("name") for entry in entered}
    names = [holder["id"]["name"] for holder in ctx.args_grouping["holders"]]
    before = {
        name: json.loads(appearance) for name, appearance in zip(names, holders, strict=True) if name not in unread
    }
    changes: dict[str, Json] = {"children": {}, "appearance": {}, "texts": {}}
    for field in all_fields(page):
        if (old := before.pop(field.name, None)) and (new := appearance_of(field, page, old)) != old:
            changes["appearance"][field.name] = json.dumps(new)
            if field.span and not field.hidden and new == {**old, "value": new["value"]}:
                changes["texts"][field.name] = new["value"]
            else:
                changes["children"][field.name] = contents(field, new)
        if not before:
            break
    return {
        key: [values.get(output["id"]["name"], no_update) for output in ctx.outputs_grouping[key]]
        for key, values in changes.items()
    }
