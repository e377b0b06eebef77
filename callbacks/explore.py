"""The Explore step. Maps are drawn here, so that a change of theme or of what is on view computes nothing."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from callbacks.lock import settings
from callbacks.wiring import callback
from layouts import explore as layout
from layouts.parts import notes
from netphase_core.analyses import analysis_named
from netphase_core.analyses.base.entry import Question
from netphase_core.analyses.base.options import Offer, Option, with_offers
from netphase_core.figures.plots import figures_of
from netphase_service.page import work
from netphase_service.page.plots import Plot, shown
from netphase_service.page.reply import Reply
from netphase_service.page.request import Json, Request


@callback("explore-input")
def explore_input(request: Request) -> Reply:
    reply = settings(request)
    return replace(reply, children={"explore-input": reply.children["settings"]})


def _given(name: str, request: Request, *, redraws: bool) -> Json:
    options = [option for option in analysis_named(name).controls if option.redraws == redraws]
    return {option.name: request.view.raw(f"{name}_{option.name}") for option in options}


def _payload(name: str, request: Request) -> Json:
    options, method = _given(name, request, redraws=False), request.view.raw("explore_method")
    return {"study": request.raw("study"), "analysis": name, "options": options, "method": method}


def _facts(name: str, offers: Mapping[str, Offer]) -> Json:
    return {
        f"facts.offers.{name}_{option}": {
            "stand_in": offer.stand_in,
            "choices": list(offer.choices.items()),
            "hidden": not offer.applies,
        }
        for option, offer in offers.items()
    }


def _offers(name: str, request: Request) -> Reply:
    return Reply(set=_facts(name, work.result(request, "offers", _payload(name, request))))


def _changed(name: str, option: Option, request: Request) -> Reply:
    return Reply(set={f"view.{name}_{other}": None for other in option.clears})


def _map(name: str, request: Request) -> Reply:
    analysis, figures, payload = analysis_named(name), figures_of(name), _payload(name, request)
    job = work.status(request, "analyse", payload)
    running = job.state == "running" and job.partial is not None and "export" not in request
    result = job.partial if running else work.finished(job)
    offers = analysis.redraw_offers(result, request.study)
    values = analysis.checked(payload["options"] | _given(name, request, redraws=True))
    question = Question(request.study, with_offers(values, offers))
    plots = {
        f"{plot.name}-plot": Plot(
            partial(figures.figure, plot, result, question, request.style), partial(plot.table, result, question)
        )
        for plot in figures.plots
    }
    words = {f"{name}-result": layout.summary(analysis.summary(result, running)), f"{name}-notes": notes(result.notes)}
    return Reply.of(shown(request, plots), children=words, set=_facts(name, offers), working=job if running else None)


for _name, _analysis in layout.explored().items():
    callback(_name)(partial(_map, _name))
    callback(f"{_name}-offers")(partial(_offers, _name))
    for _option in _analysis.controls:
        if _option.clears:
            callback(f"{_name}-{_option.name}-changed")(partial(_changed, _name, _option))
