"""For teaching: the examples, the guided tour and the formulas."""

from dash import dcc, html
from dash.development.base_component import Component

from layouts.parts import box, button, icon, number, offer, panel, sheet
from netphase_core.formats.load import load
from netphase_core.study.catalogue import PRESETS
from netphase_service.exports.experiments import EXPERIMENTS
from netphase_service.page.tour import STOPS


def sheets() -> list[Component]:
    presets = [
        offer(load(name).title or name, about, action="preset", args={"value": name}) for name, about in PRESETS.items()
    ]
    experiments = [
        offer(
            f"{each.preset.capitalize()}, P = {number(each.power)}",
            f"Figure {each.figure}: drives {', '.join(map(str, each.elements))}",
            action="experiment",
            args={"key": each.key},
        )
        for each in EXPERIMENTS
    ]
    paper = "Mircheski, Zhu and Nakao, Chaos 33, 2023. One click sets each up and runs it."
    examples = sheet(
        "examples",
        "Examples",
        "Each is an ordinary study, computed like your own.",
        html.H3("Networks"),
        box("offers", *presets),
        html.Div([html.H3("The paper's ten experiments"), html.P(paper, className="quiet")]),
        box("offers small", *experiments),
    )
    content = panel("formulas", html.Div(id="formulas"), needs="view.step", after=None, style="inline")
    return [examples, sheet("formulas", "Formulas", "The mathematics of this step.", content, narrow=True)]


def formulas(text: str) -> Component:
    # Dollars on lines of their own set a formula off from the text.
    return dcc.Markdown(text.replace("$$", "\n$$\n"), mathjax=True, className="typeset")


def tour() -> Component:
    words = panel("guide", html.Div(id="guide", className="row tour"), needs="local.tour", after=None, style="inline")
    return box("", words, when="local.tour")


def stop(index: int) -> list[Component]:
    here = STOPS[index]
    heading = html.H3([here.title, html.Small(f"  {index + 1} of {len(STOPS)}")])
    leave = {"set": {"local.tour": None}}
    back = [button("Back", action="tour", args={"stop": index - 1})] if index else []
    onward = button("Next", "primary", action="tour", args={"stop": index + 1})
    last = index + 1 == len(STOPS)
    return [
        html.Div([heading, html.P(here.text)], role="status"),
        box(
            "row",
            *back,
            button("Finish", "primary", **leave) if last else onward,
            icon("close", "Leave the tour", **leave),
        ),
    ]
