"""Uploads and downloads."""

import re
from collections.abc import Sequence

from callbacks.network import CLOSE_SHEET
from callbacks.wiring import callback
from layouts import files as layout
from netphase_core.errors import NetphaseError
from netphase_core.formats.xpp import write_ode
from netphase_core.study.write import to_toml
from netphase_service.exports.script import script
from netphase_service.page import uploads, work
from netphase_service.page.outline import chosen_methods
from netphase_service.page.reply import Reply
from netphase_service.page.request import Json, Request


def _read(request: Request) -> uploads.Found:
    found: uploads.Found = work.result(request, "read", {"temp": request.raw("temp")})
    return found


@callback("upload")
def upload(request: Request) -> Reply:
    try:
        found = uploads.preview(_read(request))
    except NetphaseError as error:
        return Reply(
            error=error, children={"preview": layout.ambiguity(error)}, set=_ways(request, (), [error.message])
        )
    content = layout.preview(request.temp.table("upload").text("name", longest=1000), found)
    return Reply(children={"preview": content}, set=_ways(request, found.sets, found.notes))


def _ways(request: Request, sets: Sequence[str], said: Sequence[str]) -> Json:
    """The ways to read the file that are on offer. One that was chosen stays, so that it can be taken back."""
    reading = request.temp.table("reading")
    chosen = [reading.text("set")] if "set" in reading else []
    arrays = reading.raw("as_network") is True or any("--as-network" in text for text in said)
    return {"facts.upload": {"sets": [[None, "none"], *([name, name] for name in sets or chosen)], "arrays": arrays}}


@callback("use-upload")
def use_upload(request: Request) -> Reply:
    return Reply(load=uploads.opened(_read(request), request), set={**CLOSE_SHEET, "temp.upload": None})


@callback("download")
def download(request: Request) -> Reply:
    study = request.study
    name = "-".join(re.findall(r"[^\W_]+", study.title.lower()))[:60] or "study"
    match request.args.choice("kind", ("toml", "ode", "script", "report")):
        case "toml":
            return Reply(download=(f"{name}.toml", to_toml(study).encode()))
        case "ode":
            return Reply(download=(f"{name}.ode", write_ode(study).encode()))
        case "script":
            # The prefix keeps a study called "random" from hiding Python's own module.
            return Reply(download=(f"run-{name}.py", script(study, chosen_methods(request)).encode()))
        case _:
            return Reply(download=(f"{name}.html", work.result(request, "report")))


@callback("signal")
def signal(request: Request) -> Reply:
    return Reply.of(work.result(request, "signal"))
