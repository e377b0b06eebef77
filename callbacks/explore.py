"""The Explore step. Maps are drawn here, so that a change of theme or of the PSF on view computes nothing."""

from dataclasses import replace
from functools import partial
from typing import Any

from callbacks.lock import settings
from callbacks.wiring import callback
from layouts import explore as layout
from layouts.parts import notes
from netphase_core import figures
from netphase_core.study.labels import described
from netphase_core.study.parameter import parameters, usual_range
from netphase_core.tables.data import labelled
from netphase_service.exports import maps
from netphase_service.jobs import Status
from netphase_service.jobs.tasks.explore import swept
from netphase_service.page import work
from netphase_service.page.outline import main_variables
from netphase_service.page.plots import Plot, shown
from netphase_service.page.reply import Reply
from netphase_service.page.request import Request

_RUNNING = "Running the full network…"


def _so_far(request: Request, task: str) -> tuple[Any, Status | None]:
    """The map, and its job if that is still running."""
    view = {key: value for key, value in request.view.given.items() if key != "sweep_variable"}
    job = work.status(request, task, {"study": request.raw("study"), "view": view})
    if job.state == "running" and job.partial is not None and "export" not in request:
        return job.partial, job
    return work.finished(job), None


@callback("explore-input")
def explore_input(request: Request) -> Reply:
    reply = settings(request)
    return replace(reply, children={"explore-input": reply.children["settings"]})


@callback("basins")
def basins(request: Request) -> Reply:
    result, job = _so_far(request, "basins")
    draw, table = partial(figures.basins, result, style=request.style), partial(maps.basins, result)
    plots = {f"basins-{side}-plot": Plot(partial(draw, show=[side]), table) for side in ("predicted", "simulated")}
    words = layout.ends(maps.ends(result), _RUNNING if job else maps.agreement(result))
    children = {"basins-result": words, "basins-notes": notes(result.notes)}
    return Reply.of(shown(request, plots), children=children, working=job)


@callback("tongue")
def tongue(request: Request) -> Reply:
    result, job = _so_far(request, "tongue")
    draw, table = partial(figures.tongue, result, style=request.style), partial(maps.tongue, result)
    parts = {"tongue-plot": "outcome", "rotation-plot": "rotation"}
    plots = {name: Plot(partial(draw, show=[part]), table) for name, part in parts.items()}
    children = {"tongue-result": layout.sentences([maps.tally(result)]), "tongue-notes": notes(result.notes)}
    return Reply.of(shown(request, plots), children=children, working=job)


@callback("sweepable")
def sweepable(request: Request) -> Reply:
    if not (known := parameters(request.study)):
        return Reply(set={"facts.sweep": None})
    whole, parameter = swept(request)
    low, high = usual_range(parameter.value)
    each = whole.is_per_element and sum(group.size for group in request.study.groups) > 1
    facts = {"parameters": [[label, label] for label in known], "parameter": whole.label, "each": each}
    return Reply(set={"facts.sweep": {**facts, "from": low, "to": high}})


@callback("sweep-anew")
def sweep_anew(request: Request) -> Reply:
    """One parameter's range means nothing for another."""
    return Reply(set=dict.fromkeys(("view.sweep_from", "view.sweep_to", "view.sweep_element")))


@callback("sweep")
def sweep(request: Request) -> Reply:
    result, job = _so_far(request, "sweep")
    usual = [name for name in result.variables if name.rpartition("_")[0] in main_variables(request.study)[:1]]
    variable = [*request.view.among("sweep_variable", result.variables), *usual, *result.variables][0]
    study = request.study
    draw = partial(figures.sweep, result, variable, study=study, style=request.style)
    plots = {
        "sweep-plot": Plot(partial(draw, show=["cycle"]), lambda: labelled(maps.sweep(result), study)),
        "sweep-psf-plot": Plot(
            partial(draw, show=["psf"]), lambda: labelled(maps.sweep_psf(result, variable), study, [variable])
        ),
    }
    words = [ending.message for ending in result.endings] or ["Following the rhythm…" if job else maps.LASTS]
    children = {"sweep-result": layout.sentences(words), "sweep-notes": notes(result.notes)}
    choices = list(map(list, zip(result.variables, described(study, result.variables), strict=True)))
    facts = {"facts.swept": {"all": choices, "variable": variable}}
    return Reply.of(shown(request, plots), children=children, set=facts, working=job)


@callback("pair")
def pair(request: Request) -> Reply:
    result, job = _so_far(request, "pair")
    draw = partial(figures.pair, result, style=request.style)
    plots = {
        "interaction-plot": Plot(partial(draw, show=["interaction"]), partial(maps.pair, result)),
        "pair-plot": Plot(partial(draw, show=["runs"]), partial(maps.basins, result.basins)),
    }
    verdict = f"With links of strength {result.strength:g}, {maps.agreement(result.basins)}"
    words = layout.ends(maps.ends(result.basins, result.slope_uncertainty), _RUNNING if job else verdict)
    children = {"pair-result": words, "pair-notes": notes(result.notes)}
    return Reply.of(shown(request, plots), children=children, working=job)
