"""The Design step."""

from typing import Any

from dash import Input, Output, State, no_update, set_props

from callbacks.changes import learn, store
from callbacks.dependencies import children, plots, states
from callbacks.explore import analysed, analysis_data, option_keys
from callbacks.jobs import Jobs, with_methods
from callbacks.messages import empty_plot, say
from callbacks.panels import OF_STUDY, panel_callback
from callbacks.plots import drawn, hold_axes
from callbacks.uploads import content
from layouts import design as layout
from layouts.outline import briefly_labelled, labelled
from layouts.panels import BLANK
from layouts.parts import notes, number
from layouts.state import Page
from netphase_core import figures
from netphase_core.figures.design import plain_gamma, plain_waveforms
from netphase_core.study.custom import custom_table
from netphase_core.study.labels import element_labels
from netphase_core.study.settings import forcing_table
from netphase_core.tables import summary
from netphase_service.exports import tables
from netphase_service.jobs.tasks.design import DEFAULTS, DESIGN, LOCKED_STATES, Defaults
from netphase_service.jobs.tasks.files import READ_INPUT


def _learn(page: Page, defaults: Defaults) -> None:
    """What stands in for the settings that the study leaves open, and the sliders' ends that suit this cycle."""
    used, given = forcing_table(defaults.used), page.table("study").table("forcing")
    reach = float(f"{defaults.omega / 5:.1g}")
    spans = {
        "power": _decades(defaults.power, 2, 4),
        "penalty_weight": _decades(defaults.penalty_weight, 3, 3),
        "detuning": (-reach, reach),
    }
    open_keys = {key: value for key, value in used.items() if key not in given}
    learn(page, defaults=open_keys, spans=spans, driven_variables=briefly_labelled(page.study, defaults.variables))


def _decades(centre: float, below: int, above: int) -> list[float]:
    middle = int(f"{centre:.0e}".partition("e")[2])
    return [float(f"1e{middle - below}"), float(f"1e{middle + above}")]


def _some(results: Any) -> Any:
    if not results:
        raise empty_plot()
    return results


def _waveforms(page: Page, jobs: Jobs) -> Any:
    return _some(jobs.result(DESIGN, with_methods(page)).waveforms)


@panel_callback(
    "design",
    *plots("waveforms", "gamma"),
    *(Output(f"{name}-plot", "animate") for name in ("waveforms", "gamma")),
    Output("held-axes", "data"),
    *children("designs", "design-notes"),
    stores=OF_STUDY | states("held-axes", "change"),
    options=("methods",),
    data={
        "waveforms": lambda page, jobs: tables.waveforms(_waveforms(page, jobs), study=page.study),
        "gamma": lambda page, jobs: tables.gamma(_waveforms(page, jobs)),
    },
)
def design(page: Page, jobs: Jobs) -> list[Any]:
    made, style = jobs.result(DESIGN, with_methods(page)), page.style
    both, before, held = {"waveforms": BLANK, "gamma": BLANK}, page.table("held-axes"), {}
    if found := made.waveforms:
        both = {"waveforms": plain_waveforms(found, style, page.study), "gamma": plain_gamma(found, style)}
    if page.at("change", "gesture"):
        held = {name: hold_axes(figure, before.table(name)) for name, figure in both.items()}
    steady = [bool(held.get(name)) and held[name] == before.raw(name) for name in both]
    words = layout.designs(found, made.refusals, style.dark), notes(made.notes)
    _learn(page, made.defaults)
    return [*map(drawn, both.values()), *steady, no_update if held == before.given else held, *words]


@panel_callback(
    "rank",
    *plots("rank"),
    *children("ranking", "rank-best", "rank-notes"),
    Output({"type": "marks", "name": "rank"}, "data"),
    stores=OF_STUDY,
    options=option_keys("rank"),
    data=analysis_data("rank"),
)
def rank(page: Page, jobs: Jobs) -> list[Any]:
    _learn(page, jobs.result(DEFAULTS, page.study))
    found = analysed("rank", page, jobs)
    tints = (found.merit / found.merit.max()).round(3).tolist()
    marks = {"tints": tints, "caption": "colour: merit of each element alone"}
    return [drawn(figures.ranking(found, style=page.style)), *layout.ranking(found), notes(found.notes), marks]


@panel_callback(
    "locked",
    Output("locked-plot", "figure"),
    Output("locked-states", "children"),
    stores=OF_STUDY,
    options=("methods",),
    starts="on launch if large",
    data={"locked": lambda page, jobs: tables.locked_states(_some(jobs.result(LOCKED_STATES, with_methods(page))[1]))},
)
def locked(page: Page, jobs: Jobs) -> list[Any]:
    made, found = jobs.result(LOCKED_STATES, with_methods(page))
    rows = [(waveform, found[waveform.method]) for waveform in made.waveforms if waveform.method in found]
    plot = drawn(figures.locked_states(found, style=page.style)) if found else BLANK
    _learn(page, made.defaults)
    return [plot, layout.locked_states(rows, made.refusals, page.style.dark)]


@panel_callback("driving", Output("driving", "children"), stores=OF_STUDY)
def driving(page: Page, jobs: Jobs) -> list[Any]:
    defaults = jobs.result(DEFAULTS, page.study)
    used = defaults.used
    values = f"P = {number(used.power)}, Δ = {number(used.detuning)}, target {number(used.target)}"
    driven = summary.listed([label for _, label in labelled(page.study, used.variables)])
    elements = summary.elements(element_labels(page.study), used.elements, 8)
    noun = "elements" if len(used.elements) > 1 else "element"
    _learn(page, defaults)
    return [f"Driving {driven} of {noun} {elements} at {values}"]


_SAMPLES = {"content": Input("samples-file", "contents"), "name": State("samples-file", "filename")}


@panel_callback("samples", stores=_SAMPLES | states("study"))
def samples(page: Page, jobs: Jobs) -> None:
    if "content" in page:
        custom, said = jobs.result(READ_INPUT, (content(page), page.text("name", longest=1000)))
        say(" ".join([f"Read {len(custom.samples or ()):,} samples.", *said]))
        store(study=page.put(("study", "forcing", "custom"), custom_table(custom)).raw("study"))
        set_props("samples-file", {"contents": None})  # or the same file could not be chosen again
