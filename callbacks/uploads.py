"""A look at what an uploaded file holds, and opening it."""

import base64
import json
from dataclasses import replace
from typing import Any

from dash import ALL, Input, Patch, callback

from callbacks.changes import clicked, learn, open_study, same_step, store
from callbacks.dependencies import children, inputs, states
from callbacks.jobs import Jobs, Unfinished
from callbacks.panels import panel_callback
from layouts import files as layout
from layouts.state import Page, Values
from netphase_core.errors import NetphaseError
from netphase_core.formats.relink import with_links
from netphase_core.study import fields
from netphase_core.study.limits import MAX_FILE_BYTES
from netphase_core.study.schema import Study
from netphase_service.jobs import Status
from netphase_service.jobs.tasks.files import READ, of_library_cells


def content(upload: Values) -> bytes:
    """From the address that a dcc.Upload makes of a file."""
    try:
        return base64.b64decode(upload.text("content", longest=2 * MAX_FILE_BYTES).rpartition(",")[2], validate=True)
    except ValueError:
        raise fields.fault("upload", "The file did not arrive whole. Choose it again.") from None


def _files(page: Page) -> tuple[str, dict[str, bytes]]:
    """The one to read, and all by their names. Several are an .ode file and the tables that it names."""
    files = {each.text("name", longest=1000): content(each) for each in page.tables("upload")}
    models = [name for name in files if len(files) == 1 or name.lower().endswith((".ode", ".ode.txt"))]
    if len(models) != 1:
        raise NetphaseError("input", "Choose one file, or one .ode file together with its tables.")
    return models[0], files


@panel_callback("upload", *children("preview"), stores=inputs("upload", "form") | states("study", "view", "facts"))
def upload(page: Page, jobs: Jobs) -> list[Any]:
    if "upload" not in page:
        learn(page, upload={})
        return [[]]
    try:
        name, files = _files(page)
        found = jobs.result(READ, (name, files, page.form.table("reading").given))
    except NetphaseError as error:
        learn(page, upload={"as_network": "--as-network" in error.message})
        raise Unfinished(Status("failed", message=error.message, error=error), [layout.ambiguity(error)]) from None
    if page.raw("pressed") in ("use", "fresh"):
        if not isinstance(found, Study):  # links alone are given to the model that is open, or to the library's cells
            linked = of_library_cells(found) if page.raw("pressed") == "fresh" else with_links(page.study, found)
            found = replace(linked, title=name)
        open_study(found, same_step(page))
        store(upload=None)
        return [[]]
    if isinstance(found, Study):
        arrays = any("--as-network" in note for note in found.notes)
        learn(page, upload={"sets": list(found.sets), "as_network": arrays})
        return [layout.study_preview(name, found)]
    learn(page, upload={"transpose": True, "undirected": True})
    return [layout.links_preview(name, found)]


@callback(Input({"type": "reading", "option": ALL, "value": ALL}, "n_clicks"), prevent_initial_call=True)
def read_it_so(clicks: list[int | None]) -> None:
    button, form = clicked(), Patch()
    form["reading"][button["option"]] = json.loads(button["value"])
    store(form=form)
