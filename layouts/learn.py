"""For teaching: the examples, the guided tour and the formulas."""

from dash import dcc, html
from dash.development.base_component import Component

from layouts.parts import Section, box, button, icon, number, offer
from layouts.state import Page
from layouts.steps import step_on_view
from layouts.tour import STOPS
from netphase_core.formats.load import load
from netphase_core.study.catalogue import PRESETS
from netphase_service.exports.experiments import EXPERIMENTS


def _examples(page: Page) -> list[Component]:
    presets = [offer(load(key).title or key, about, {"type": "example", "key": key}) for key, about in PRESETS.items()]
    experiments = [
        offer(
            f"{each.preset.capitalize()}, P = {number(each.power)}",
            f"Figure {each.figure}: drives {', '.join(map(str, each.elements))}",
            {"type": "example", "key": each.key},
        )
        for each in EXPERIMENTS
    ]
    paper = "Mircheski, Zhu and Nakao, Chaos 33, 2023. One click sets each up and runs it."
    return [
        html.H3("Networks"),
        box("offers", *presets),
        html.Div([html.H3("The paper's ten experiments"), html.P(paper, className="quiet")]),
        box("offers small", *experiments),
    ]


def _formulas(page: Page) -> list[Component]:
    # Dollars on lines of their own set a formula off from the text.
    text = step_on_view(page).formulas.replace("$$", "\n$$\n")
    return [dcc.Markdown(text, id="formulas", mathjax=True, className="typeset")]


def goes_to(index: int, among: str = "") -> dict[str, object]:
    """The id of a button that goes to a stop of the tour. Any other index leaves it."""
    return {"type": "tour", "stop": index, "among": among}


def stop(index: int) -> list[Component]:
    here, last = STOPS[index], index + 1 == len(STOPS)
    heading = html.H3([here.title, html.Small(f"  {index + 1} of {len(STOPS)}")])
    back = [button("Back", goes_to(index - 1))] if index else []
    onward = button("Finish" if last else "Next", goes_to(index + 1), "primary")
    buttons = box("row", *back, onward, icon("close", "Leave the tour", goes_to(-1)))
    return [html.Div([heading, html.P(here.text)], role="status"), buttons]


EXAMPLES = Section("examples", "Examples", "Each is an ordinary study, computed like your own.", _examples, wide=True)
FORMULAS = Section("formulas", "Formulas", "The mathematics of this step.", _formulas)
