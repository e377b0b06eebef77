"""How callbacks change the stores that the whole page shares.

A panel comes and goes, and Dash leaves its callback out only while all of its Outputs are missing. So these stores
are set with `set_props`.

With a new study goes a note in the store `change`, which undo and the cycle's callback read:
    gesture    changes that name the same one, as a dragged slider's do, are one step of undo
    followed   its initial state is a point of the rhythm that was on screen
    opened     it is another study altogether; with `launch`, the run on view starts
"""

from typing import Any

import orjson
from dash import Patch, ctx, set_props
from dash.exceptions import PreventUpdate

from callbacks.dependencies import states
from layouts.state import Json, Page
from netphase_core.study.document import from_document, to_document
from netphase_core.study.schema import Study

EDITING = states("study", "rhythm", "change")


def store(**values: object) -> None:
    for name, value in values.items():
        set_props(name, {"data": value})


def merged(**values: object) -> Patch:
    patch = Patch()
    patch.update(values)
    return patch


def open_study(study: Study, view: Json, *, launch: bool = False) -> None:
    change = {"opened": True, "launch": launch}
    store(study=to_document(study), change=change, view=view, sheet=None, form=merged(refused={}, cells={}, reading={}))


def same_step(page: Page) -> Json:
    """The view for another study: the old one's options mean nothing there."""
    return {"step": page.at("view", "step", default="rhythm")}


def _follows(page: Page) -> bool:
    # Only a slider is sure to leave the elements and their variables as they were.
    sliding = page.at("change", "followed") and page.at("change", "gesture")
    network = page.put(("study", "title"), None).put(("study", "forcing"), None).raw("study")
    return bool(sliding or network == page.at("rhythm", "network"))


def followed(page: Page) -> Study:
    """The study to edit. A network may have several rhythms, so it starts from the one on screen."""
    return started_from(page, page.table("rhythm").raw("initial")) if _follows(page) else page.study


def started_from(page: Page, initials: list[Json]) -> Study:
    for k, initial in enumerate(initials):
        page = page.put(("study", "group", k, "initial"), initial)
    return from_document(page.raw("study"))


def edited(page: Page, study: Study, gesture: str | None = None) -> Page:
    """The page with a study that was made from `followed(page)`."""
    change = {"gesture": gesture, "followed": _follows(page)}
    return Page({**page.given, "study": to_document(study), "change": change})


def store_edit(page: Page, study: Study) -> None:
    after = edited(page, study)
    if after.raw("study") != page.raw("study"):
        store(study=after.raw("study"), change=after.raw("change"))


def learn(page: Page, **facts: object) -> None:
    """Keeps what fields depend on. A fact that is as it was must not call the store's listeners."""
    if news := {key: fact for key, fact in orjson.loads(orjson.dumps(facts)).items() if fact != page.at("facts", key)}:
        store(facts=merged(**news))


def clicked() -> Any:
    """The id of the button or list that was used. Dash also calls back when one appears, or for another Input."""
    for trigger, identity in zip(ctx.triggered, ctx.triggered_prop_ids.values(), strict=False):
        if trigger["value"] and not trigger["prop_id"].endswith(".data"):
            return identity
    raise PreventUpdate
