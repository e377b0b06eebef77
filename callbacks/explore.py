"""A panel for each analysis of the core's table that the Explore step shows."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

from callbacks.changes import learn
from callbacks.dependencies import children, plots
from callbacks.jobs import Jobs, Unfinished
from callbacks.panels import OF_NETWORK, OF_STUDY, Function, panel_callback
from callbacks.plots import drawn
from layouts import explore as layout
from layouts.options import view_key
from layouts.parts import notes
from layouts.state import Json, Page
from netphase_core.analyses import analysis_named
from netphase_core.analyses.base.entry import Question
from netphase_core.analyses.base.options import Offer, with_offers
from netphase_core.figures.plots import Plot, figures_of
from netphase_core.tables.data import Table
from netphase_service.jobs.tasks.analyses import ANALYSE, OFFERS


def option_keys(name: str, *, redraws: bool = False) -> list[str]:
    return [view_key(name, option.name) for option in analysis_named(name).controls if option.redraws == redraws]


def _given(name: str, page: Page) -> Json:
    return {option.name: page.view.raw(view_key(name, option.name)) for option in analysis_named(name).controls}


def _payload(name: str, page: Page) -> Json:
    analysis, given = analysis_named(name), _given(name, page)
    options = {option.name: given[option.name] for option in analysis.controls if not option.redraws}
    method = layout.METHOD.value(page) if analysis.needs == "input" else None
    study = page.put(("study", "title"), None)  # a new title must not have it run again
    return {"study": study.raw("study"), "analysis": name, "options": options, "method": method}


def analysed(name: str, page: Page, jobs: Jobs) -> Any:
    return jobs.result(ANALYSE, _payload(name, page))


def _question(name: str, page: Page, offers: Mapping[str, Offer]) -> Question:
    return Question(page.study, with_offers(analysis_named(name).checked(_given(name, page)), offers))


def _learn(name: str, page: Page, offers: Mapping[str, Offer]) -> None:
    # The choices go as pairs, since a table's keys may lose their order on the way.
    facts = {option: asdict(offer) | {"choices": [*offer.choices.items()]} for option, offer in offers.items()}
    learn(page, **{view_key(name, option): fact for option, fact in facts.items()})


def _offers(name: str, page: Page, jobs: Jobs) -> None:
    _learn(name, page, jobs.result(OFFERS, _payload(name, page)))


def _map(name: str, page: Page, jobs: Jobs) -> list[Any]:
    analysis, figures = analysis_named(name), figures_of(name)
    result, running = jobs.so_far(ANALYSE, _payload(name, page))
    offers = analysis.redraw_offers(result, page.study)
    made = [drawn(figures.figure(plot, result, _question(name, page, offers), page.style)) for plot in figures.plots]
    words = layout.summary(analysis.summary(result, running is not None))
    _learn(name, page, offers)
    outputs = [*made, words, notes(result.notes)]
    if running:
        raise Unfinished(running, outputs)
    return outputs


def _data(name: str, plot: Plot[Any], page: Page, jobs: Jobs) -> Table:
    result = analysed(name, page, jobs)
    return plot.table(result, _question(name, page, analysis_named(name).redraw_offers(result, page.study)))


def analysis_data(name: str) -> dict[str, Function]:
    return {plot.name: partial(_data, name, plot) for plot in figures_of(name).plots}


for _name, _analysis in layout.MAPS.items():
    _stores = OF_STUDY if _analysis.reads_forcing else OF_NETWORK
    _options = [*option_keys(_name), *(["explore_method"] if _analysis.needs == "input" else [])]
    panel_callback(f"{_name}-offers", stores=_stores, options=_options)(partial(_offers, _name))
    panel_callback(
        _name,
        *plots(*(plot.name for plot in figures_of(_name).plots)),
        *children(f"{_name}-result", f"{_name}-notes"),
        stores=_stores,
        options=_options,
        redraws=option_keys(_name, redraws=True),
        starts="on launch",
        data=analysis_data(_name),
    )(partial(_map, _name))
