"""What is drawn of the network, and picking or generating another."""

from typing import Any

import numpy as np
from dash import Input, Output, State, callback

from callbacks.changes import clicked, learn, open_study, same_step
from callbacks.dependencies import children, inputs, states
from callbacks.jobs import Jobs
from callbacks.panels import NETWORK, panel_callback
from layouts.inspector import links
from layouts.network import GENERATE
from layouts.outline import model_to_generate, usual_methods
from layouts.state import Json, Page
from netphase_core.figures.positions import positions
from netphase_core.formats.load import load
from netphase_core.formats.networks.result import counted
from netphase_core.reduction.main_variables import main_variables
from netphase_core.study import fields
from netphase_core.study.catalogue import PRESETS
from netphase_core.study.elements import element_count, first_elements
from netphase_core.study.labels import element_labels
from netphase_core.study.parameter import coupling_scale, parameters, usual_range
from netphase_core.study.schema import Study
from netphase_service.jobs.tasks.files import GENERATED

_MOST_LINKS = 1200  # drawn; the strongest are kept


def drawing(study: Study) -> Json:
    """What assets/js/graph.js draws."""
    every, count = links(study), element_count(study)
    # Shuffled, so that of many equal weights an even sample is drawn.
    mixed = np.random.default_rng(0).permutation(len(every))
    kept = every[np.sort(mixed[np.argsort(-np.abs(every[mixed, 3]), kind="stable")[:_MOST_LINKS]])]
    caption = f"colour: {', '.join(list(dict.fromkeys(main_variables(study)))[:3])}"
    return {
        "size": count,
        "summary": f"{counted(count, 'element')}, {counted(len(every), 'link')}",
        "caption": f"{caption}; {len(kept):,} strongest links" if len(kept) < len(every) else caption,
        "firsts": first_elements(study),
        "labels": list(element_labels(study)),
        "links": [[int(k), int(source), int(target), weight] for k, source, target, weight in kept.tolist()],
        "positions": positions(count, every[:, 1:3].astype(np.int64) - 1).round(3).tolist(),
    }


_STORES = {**NETWORK, **states("facts", "change")}


@panel_callback("outline", Output("drawing", "data"), *children("summary"), stores=_STORES, in_shell=True)
def outline(page: Page, jobs: Jobs) -> list[Any]:
    study, picture = page.study, drawing(page.study)
    # A parameter's slider lies around the value that it was opened with, for as long as that can hold it.
    centres = {name: each.value for name, each in parameters(study).items() if each.kind == "parameter"}
    for name, mean in {} if page.at("change", "opened") else centres.items():
        low, high = usual_range(centre := page.at("facts", "centres", name, default=mean), 1)
        centres[name] = centre if low <= mean <= high else mean
    facts: Json = {"size": element_count(study), "methods": usual_methods(study), "model": model_to_generate(study)}
    if coupling_scale(study) or page.at("change", "opened"):  # their proportions outlast a pass through 0
        facts["scales"] = [coupling.scale for coupling in study.couplings]
    learn(page, centres=centres, **facts)
    return [picture, picture["summary"]]


@callback(Output("preset", "value"), Input("preset", "value"), State("view", "data"), prevent_initial_call=True)
def preset(name: str | None, view: Json) -> None:
    clicked()
    open_study(load(fields.choice(name, "preset", PRESETS)), same_step(Page({"view": view})))


@panel_callback("generate", stores=inputs("form") | states("study", "view", "facts"), starts="on each press")
def generate(page: Page, jobs: Jobs) -> None:
    chosen = {field.at[-1]: field.value(page) for field in GENERATE.fields(page)}
    open_study(jobs.result(GENERATED, (page.study, chosen)), same_step(page))
