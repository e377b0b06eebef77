"""The network: its graph, its two sliders, and the generator."""

from dash import dcc, html
from dash.development.base_component import Component

from layouts.controls import bar, control, select
from layouts.fields import Field
from layouts.outline import labelled
from layouts.panels import panel, presses
from layouts.parts import Section, aria, box, button, icon, opens
from layouts.state import Json, Page
from netphase_core.formats.load import load
from netphase_core.study.catalogue import PRESETS
from netphase_core.study.library import MODELS
from netphase_core.study.limits import MAX_ELEMENTS
from netphase_core.study.parameter import coupling_scale, parameters, usual_range
from netphase_core.study.topologies import TOPOLOGIES

_CURRENTS = ("I", "i", "I_app", "Iapp", "iapp", "I_ext", "Iext", "I0")


def edits(change: object) -> Json:
    """The id of a button of callbacks/inspector.py."""
    return {"type": "graph-edit", "change": change}


def network(page: Page) -> Component:
    header = html.Header(
        [
            html.H2("Network"),
            html.Span(id="summary", className="quiet"),
            icon("undo", "Undo", "undo", disabled=True),
            icon("redo", "Redo", "redo", disabled=True),
            icon("reset", "Reset to the study as it was opened", "reset", disabled=True),
        ]
    )
    presets = select({name: load(name).title or name for name in PRESETS}, id="preset", placeholder="Pick a preset…")
    stage = box(
        "stage",
        html.Div(id="linking", className="banner"),
        html.Div(id="graph"),
        html.Div(id="verdict", className="verdict"),  # a sheet hides the steps, and what an edit did to the rhythm
        *(dcc.Store(name) for name in ("drawing", "frames", "pointed", "selection")),
    )
    marks = (html.Span(word, className=word) for word in ("positive", "negative", "driven"))
    edit = box(
        "row even",
        button("+ Element", edits("add-element"), "small"),
        button("+ Link", edits("add-link"), "small"),
        button("Tables", opens("tables"), "small"),
        button("Equations", {"type": "editor", "among": "network"}, "small"),
    )
    scale, shift, parameter = (control(field, page) for field in knobs(page))
    content = [
        header,
        box("row", box("field wide", presets), button("Generate", opens("generate"))),
        stage,
        box("key", *marks, html.Span(id="graph-caption")),
        box("player", icon("play", "Play or pause the cycle", "playing"), html.Div(id="scrubber")),
        box("knobs", scale, box("knob", shift, parameter), html.Div(id="inspector")),
        edit,
        panel("outline", style="unseen"),
    ]
    return html.Section(content, "side", **aria(label="Network"))


def knobs(page: Page) -> list[Field]:
    """The two sliders that each stand for many numbers of the study. Without a study they are hidden."""
    study = page.study if "study" in page else None
    known = parameters(study) if study else {}
    means = {name: each.value for name, each in known.items() if each.kind == "parameter"}
    choices = dict(labelled(study, sorted(means, key=lambda name: name not in _CURRENTS))) if study else {}
    which = Field(
        "parameter",
        "Parameter to shift",
        ("view", "parameter"),
        "select",
        choices=choices,
        style="unlabelled",
        hidden=not means,
    )
    name = which.value(page)
    scale = Field(
        "scale",
        "Coupling scale",
        ("edit", "scale"),
        default=coupling_scale(study) if study else None,
        span=(0, 2),
        required=True,
        hint="Multiplies the weight of every link.",
        hidden=not (study and study.couplings),
    )
    shift = Field(
        "shift",
        "Shift all",
        ("edit", "mean", name),
        default=means.get(name),
        span=usual_range(page.at("facts", "centres", name, default=means.get(name, 0.0)), 1),
        required=True,
        hint="Adds the same amount to this parameter in every element. The number is its mean.",
        hidden=not means,
    )
    return [scale, shift, which]


def _generator(page: Page) -> list[Field]:
    kind, model, size, strength, seed = (
        ("form", "generate", key) for key in ("kind", "model", "size", "strength", "seed")
    )
    weight = "The weight of each link. Weak links between unlike elements may give no common rhythm."
    same = "The same seed gives the same links."
    models = {"open": "the model that is open", **{key: f"{each.title} oscillators" for key, each in MODELS.items()}}
    return [
        Field("generate-kind", "Shape", kind, "buttons", choices=TOPOLOGIES),
        Field("generate-model", "Made of", model, "select", choices=models, default=page.at("facts", "model")),
        Field("generate-size", "Elements", size, "whole", default=10, least=1, most=MAX_ELEMENTS),
        Field("generate-strength", "Strength", strength, default=0.1, hint=weight),
        Field("generate-seed", "Seed", seed, "whole", default=0, least=0, most=2**32 - 1, hint=same),
    ]


def _generate(page: Page) -> list[Component]:
    kind, model, *numbers = _generator(page)
    last = bar(numbers, page, button("Generate", presses("generate"), "primary push"))
    return [control(kind, page), control(model, page), panel("generate", last, style="inline")]


GENERATE = Section("generate", "Generate a network", "Undo brings the present network back.", _generate, _generator)
