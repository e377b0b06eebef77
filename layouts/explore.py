"""Step 5: maps of what works. Each is made from its entry in the core's table of analyses."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts import controls
from layouts.design import setting
from layouts.parts import Step, box, button, invitation, panel, plot, table
from netphase_core.analyses import ANALYSES, analysis_named
from netphase_core.analyses.base.entry import Analysis, Summary
from netphase_core.analyses.base.options import Option
from netphase_core.control.methods import TABLE
from netphase_core.figures.plots import figures_of


def explored() -> dict[str, Analysis[Any]]:
    return {name: analysis for name in ANALYSES if (analysis := analysis_named(name)).in_explore}


def _control(name: str, option: Option) -> Component:
    offer, place = f"facts.offers.{name}_{option.name}", (f"{name}-{option.name}", option.label)
    look: dict[str, Any] = {"path": f"view.{name}_{option.name}", "default": option.default, "hint": option.hint}
    look |= {"symbol": option.symbol, "fallback": f"{offer}.stand_in"}
    look["when"] = offer if option.redraws else f"!{offer}.hidden"
    if option.kind == "switch":
        return controls.buttons(*place, choices={False: "Off", True: "On"}, **look)
    if option.kind == "choice":
        choices = {choice: choice for choice in option.choices} or f"{offer}.choices"
        then = f"{name}-{option.name}-changed" if option.clears else None
        return controls.select(*place, choices=choices, then=then, **look)
    look |= {"placeholder": option.placeholder if option.default is None else "", "style": "short"}
    if option.kind == "text":
        return controls.text(*place, **look)
    if option.kind == "whole":
        return controls.number(*place, kind="whole", limits={"least": option.least, "most": option.most}, **look)
    return controls.number(*place, limits={"above": 0} if option.positive else {}, **look)


def _map(name: str, analysis: Analysis[Any]) -> Component:
    paths = " ".join(f"view.{name}_{option.name}" for option in analysis.controls if not option.redraws)
    redraws = " ".join(f"view.{name}_{option.name}" for option in analysis.controls if option.redraws)
    forcing = {"forcing": "study.forcing", "input": "study.forcing view.explore_method"}.get(analysis.needs, "")
    offers = panel(f"{name}-offers", needs=f"network {paths}", style="silent")
    fields = [_control(name, option) for option in analysis.controls]
    bar = box("controls", *fields, offers, button("Compute", "primary push", launch=name))
    ask = invitation(analysis.invitation, "Compute", name)
    plots = [
        plot(each.name, each.title, each.hint, *([] if k else [ask]), symbol=each.symbol)
        for k, each in enumerate(figures_of(name).plots)
    ]
    results = html.Div(id=f"{name}-result", className="result"), html.Div(id=f"{name}-notes", className="notes capped")
    wiring = {"needs": f"network {forcing} {paths}", "redraws": redraws, "sends": "study.forcing"}
    made = panel(name, box("plots", *plots), *results, manual="always", **wiring)
    return box("map", bar, made, when=f"view.explore={name}")


def _input() -> list[Component]:
    methods, played = {method: method for method in TABLE}, "Which of the Design step's inputs is played."
    power: dict[str, Any] = {"log": True, "symbol": "P", "hint": "The input's mean square.", "limits": {"above": 0}}
    detuning = {"symbol": "Δ", "hint": "The network's own frequency minus the input's.", **setting("detuning")}
    words = html.Span(id="explore-input", className="quiet")
    return [
        controls.select("explore-method", "Input", "view.explore_method", methods, default="phase", hint=played),
        controls.slider("explore-power", "Power", span="facts.design.power", **setting("power"), **power),
        controls.slider("explore-detuning", "Detuning", span="facts.design.detuning", **detuning),
        panel("explore-input", words, needs="network study.forcing", style="inline"),
    ]


def _content() -> list[Component]:
    titles = {name: analysis.title for name, analysis in explored().items()}
    chooser = controls.buttons("explore", "Map", "view.explore", titles, default=next(iter(titles)), unlabelled=True)
    driven = "|".join(name for name, analysis in explored().items() if analysis.needs == "input")
    top = box("row", chooser, box("controls", *_input(), when=f"view.explore={driven}"))
    return [top, *(_map(name, analysis) for name, analysis in explored().items())]


def summary(found: Summary) -> list[Component]:
    sentences: list[Component] = [html.P(text) for text in found.sentences]
    if not found.rows:
        return sentences
    columns = {title.capitalize(): found.hints.get(title) for title in found.rows[0]}
    cells = [[cell.replace("-", "–" if cell == "-" else "−") for cell in row] for row in found.rows[1:]]
    return [*sentences, table(columns, cells)]


STEP = Step(
    "explore",
    "Explore",
    "One run proves one point. These maps show how far it holds, by the reduction and by the full network.",
    _content,
    "\n\n".join(analysis.formulas for analysis in explored().values()),
)
