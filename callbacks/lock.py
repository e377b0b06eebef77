"""The Lock step."""

from collections.abc import Sequence
from functools import partial

from callbacks.wiring import callback
from layouts import lock as layout
from layouts.parts import notes, number
from netphase_core import Run, figures
from netphase_core.study.labels import element_labels
from netphase_core.study.settings import read_forcing
from netphase_core.tables import summary
from netphase_service.exports import tables
from netphase_service.page import work
from netphase_service.page.outline import labelled
from netphase_service.page.plots import Plot, shown
from netphase_service.page.reply import Reply
from netphase_service.page.request import Json, Request, Values


@callback("settings")
def settings(request: Request) -> Reply:
    facts = work.result(request, "settings")
    used = facts["forcing"]
    values = f"P = {number(used['power'])}, Δ = {number(used['detuning'])}, target {number(used['target'])}"
    driven = summary.listed([label for _, label in labelled(request.study, used["variables"])])
    elements = summary.elements(element_labels(request.study), used["elements"], 8)
    noun = "elements" if len(used["elements"]) > 1 else "element"
    words = f"Driving {driven} of {noun} {elements} at {values}"
    return Reply(children={"settings": words}, set={"facts.design": facts})


@callback("lock")
def lock(request: Request) -> Reply:
    job = work.status(request, "lock", _payload(request))
    running = job.state == "running" and job.partial is not None and "export" not in request
    result = job.partial if running else work.finished(job)
    runs: list[Run] = result["runs"]
    pinned = _pinned(request)
    marked = [("pinned", run) for run in pinned]
    periods = read_forcing(request.table("study").raw("forcing", {})).periods
    draw = partial(figures.locking, runs, pinned=marked, periods=periods, style=request.style)
    table = partial(tables.runs, runs, marked)
    plots = {f"{quantity}-plot": Plot(partial(draw, show=[quantity]), table) for quantity in ("phase", "amplitude")}
    children = {
        "runs": layout.runs(runs, result["refusals"], pinned, request.style.dark, running),
        "lock-notes": notes(result.get("notes", ())),
    }
    return Reply.of(shown(request, plots), children=children, working=job if running else None)


def _payload(asked: Values) -> Json:
    """The theme and the pin are left out, so that changing them runs nothing again."""
    return {"study": asked.raw("study"), "view": asked.raw("view", {})}


def _pinned(request: Request) -> Sequence[Run]:
    """The browser keeps only what was asked for. The runs come from the cache, or are made again."""
    if "pinned" not in request.local:
        return []
    job = work.status(request, "lock", _payload(request.local.table("pinned")), slot="pinned")
    return [] if job.error else list(work.finished(job)["runs"])
