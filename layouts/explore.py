"""Step 5: maps of what works. Each is made from its entry in the core's table of analyses."""

from dash import html
from dash.development.base_component import Component

from layouts import forcing
from layouts.controls import bar, control
from layouts.design import driving
from layouts.fields import Field
from layouts.options import option_fields, plot_cards
from layouts.panels import invitation, panel, presses
from layouts.parts import Section, box, button, table
from layouts.state import Page
from netphase_core.analyses import ANALYSES, analysis_named
from netphase_core.analyses.base.entry import Summary
from netphase_core.control.methods import TABLE

MAPS = {name: analysis for name in ANALYSES if (analysis := analysis_named(name)).in_explore}
MAP = Field(
    "explore", "Map", ("view", "explore"), "buttons", choices={k: v.title for k, v in MAPS.items()}, style="unlabelled"
)
METHOD = Field(
    "explore-method",
    "Input",
    ("view", "explore_method"),
    "select",
    choices={name: name for name in TABLE},
    default="phase",
    hint="Which of the Design step's inputs is played.",
)


def _fields(page: Page) -> list[Field]:
    return [MAP, METHOD, *forcing.sliders(page), *(field for name in MAPS for field in option_fields(name, page))]


def _content(page: Page) -> list[Component]:
    name = MAP.value(page)
    analysis = MAPS[name]
    played = [METHOD, *forcing.sliders(page)[:2]] if analysis.needs == "input" else []
    compute = button("Compute", presses(name), "primary push")
    plots = box("plots", *plot_cards(name, invitation(name, analysis.invitation, "Compute")))
    results = html.Div(id=f"{name}-result", className="result"), html.Div(id=f"{name}-notes", className="notes capped")
    return [
        box("row", control(MAP, page), *([driving()] if analysis.reads_forcing else [])),
        bar([*played, *option_fields(name, page)], page, compute),
        panel(f"{name}-offers", style="unseen"),
        panel(name, plots, *results),
    ]


def summary(found: Summary) -> list[Component]:
    sentences: list[Component] = [html.P(text) for text in found.sentences]
    if not found.rows:
        return sentences
    columns = {title.capitalize(): found.hints.get(title) for title in found.rows[0]}
    cells = [[cell.replace("-", "–" if cell == "-" else "−") for cell in row] for row in found.rows[1:]]
    return [*sentences, table(columns, cells)]


STEP = Section(
    "explore",
    "Explore",
    "One run proves one point. These maps show how far it holds, by the reduction and by the full network.",
    _content,
    _fields,
    "\n\n".join(analysis.formulas for analysis in MAPS.values()),
)
