"""The equation editor. Its draft is kept in the store `form`."""

from typing import Any

from dash import ALL, Input, Output, callback, no_update

from callbacks.changes import EDITING, clicked, followed, merged, store, store_edit
from callbacks.dependencies import children, inputs, states
from callbacks.editing import drafts, redraft
from callbacks.messages import say
from layouts import equations as layout
from layouts.state import Json, Page
from netphase_core.errors import NetphaseError
from netphase_core.study.typeset import typeset

# As an Input, `form` makes Dash wait until what was just typed is in it.
_STORES = EDITING | inputs("form")


def _start_afresh(page: Page) -> None:
    store(form=merged(draft=drafts.draft_of(followed(page)), part=None))


@callback(
    output=Output("sheet", "data", allow_duplicate=True),
    inputs={"clicks": Input({"type": "editor", "among": ALL}, "n_clicks"), "given": EDITING | states("form")},
    prevent_initial_call=True,
)
def open_editor(clicks: list[int | None], given: Json) -> str:
    """A draft with changes in it is kept: closing the editor loses nothing."""
    clicked()
    page = Page(given)
    if "draft" in page.form and drafts.is_changed(page.form.table("draft")):
        say("This draft has changes that you have not applied.")
    else:
        _start_afresh(page)
    return "equations"


@callback(children("group-preview", "coupling-preview", "draft-error"), Input("form", "data"), Input("study", "data"))
def preview(form: Json, study: Json) -> list[Any]:
    page = Page({"form": form, "study": study})
    if "draft" not in page.form:  # it has been applied
        return [no_update, no_update, no_update]
    draft = page.form.table("draft")
    try:
        groups, couplings = typeset(drafts.study_of(draft, page.study))
    except NetphaseError as error:
        return [no_update, no_update, layout.pointed(*drafts.in_editor_words(draft, error))]
    group, coupling = redraft.chosen(draft, page.form.table("part"))
    return [layout.typeset(groups[group]), layout.typeset(couplings[coupling] if couplings else []), None]


@callback(
    output=[Output("library-model", "value"), Output("library-coupling", "value")],
    inputs={
        "clicks": Input({"type": "redraft", "change": ALL}, "n_clicks"),
        "picked": {name: Input(name, "value") for name in ("library-model", "library-coupling")},
        "given": _STORES,
    },
    prevent_initial_call=True,
)
def change(clicks: list[int | None], picked: dict[str, str], given: Json) -> list[Any]:
    page, used = Page(given), clicked()
    wish = str(picked[used] if isinstance(used, str) else used["change"])
    if wish == "discard":
        _start_afresh(page)
    else:
        draft, part = redraft.changed(page.form.table("draft"), page.form.table("part"), wish)
        store(form=merged(draft=draft, part=part))
    return [None, None]


@callback(
    output=Output("apply-draft", "n_clicks"),
    inputs={"clicks": Input("apply-draft", "n_clicks"), "given": _STORES},
    prevent_initial_call=True,
)
def apply(clicks: int | None, given: Json) -> None:
    clicked()
    page = Page(given)
    draft = page.form.table("draft")
    try:
        study = drafts.study_of(draft, page.study)
    except NetphaseError as error:
        raise drafts.in_editor_words(draft, error)[0] from None
    store_edit(page, study)
    store(form=merged(draft=None), sheet=None)
