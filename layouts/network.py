"""The network: its graph, its two sliders, and the generator."""

from dash import html
from dash.development.base_component import Component

from layouts import controls
from layouts.parts import aria, box, button, data, icon, opens, panel, sheet
from netphase_core.formats.load import load
from netphase_core.study.catalogue import PRESETS
from netphase_core.study.library import MODELS
from netphase_core.study.limits import MAX_ELEMENTS
from netphase_core.study.topologies import TOPOLOGIES


def network() -> Component:
    header = html.Header(
        [
            html.H2("Network"),
            html.Span(className="quiet", **data(text="facts.outline.summary")),
            icon("undo", "Undo", command="undo", enabled="temp.can.undo"),
            icon("redo", "Redo", command="redo", enabled="temp.can.redo"),
            icon("reset", "Reset to the study as it was opened", command="reset", enabled="temp.can.reset"),
        ]
    )
    presets = {"": "Pick a preset…", **{name: load(name).title or name for name in PRESETS}}
    start = box(
        "row",
        controls.select("preset", "Preset", None, presets, then="preset", unlabelled=True, style="wide"),
        button("Generate", **opens("generate")),
    )
    stage = box(
        "stage",
        html.Div(id="graph"),
        # A sheet hides the steps, so what an edit did to the rhythm is said here.
        box("verdict", "T = ", html.Span(**data(text="facts.cycle.period")), when="local.sheet temp.panels.cycle=done"),
        box(
            "verdict missed",
            "No rhythm now. ",
            button("Why?", "small", set={"local.sheet": None}),
            when="local.sheet facts.refused",
        ),
        box("banner", "Click the link's source", when="temp.linking !temp.linking.source"),
        box("banner", "Now click its target", when="temp.linking.source"),
    )
    key = box(
        "key",
        *(html.Span(word, className=word) for word in ("positive", "negative", "driven")),
        html.Span(id="graph-caption"),
    )
    player = box("player", icon("play", "Play or pause the cycle", toggle="local.playing"), html.Div(id="scrubber"))
    edit = box(
        "row even",
        button("+ Element", "small", command="addElement"),
        button("+ Link", "small", command="addLink"),
        button("Tables", "small", **opens("tables")),
        button("Equations", "small", action="equations", sends="followed local.draft"),
    )
    outline = panel("outline", needs="network", after=None, style="inline")
    content = [header, start, stage, key, player, _knobs(), edit, outline]
    return html.Section(content, id="network", **aria(label="Network"))


def _knobs() -> Component:
    scale = controls.slider(
        "scale",
        "Coupling scale",
        "knob.scale",
        (0, 2),
        hint="Multiplies the weight of every link.",
        when="facts.outline.coupled",
    )
    shift = box(
        "knob",
        controls.slider(
            "shift",
            "Shift all",
            "knob.mean",
            "knob.range",
            hint="Adds the same amount to this parameter in every element. The number is its mean.",
        ),
        controls.select(
            "parameter", "Parameter to shift", "knob.parameter", "facts.outline.parameters", unlabelled=True
        ),
        when="knob.parameter",
    )
    return box("knobs", scale, shift, html.Div(id="inspector"))


def sheets() -> list[Component]:
    form = "local.generate"
    size = {"kind": "whole", "limits": {"least": 1, "most": MAX_ELEMENTS}}
    seed = {"kind": "whole", "limits": {"least": 0, "most": 2**32 - 1}, "hint": "The same seed gives the same links."}
    strength = "The weight of each link. Weak links between unlike elements may give no common rhythm."
    models = {"open": "the model that is open", **{key: f"{each.title} oscillators" for key, each in MODELS.items()}}
    generate = sheet(
        "generate",
        "Generate a network",
        "Undo brings the present network back.",
        controls.buttons("generate-kind", "Shape", f"{form}.kind", TOPOLOGIES, default=next(iter(TOPOLOGIES))),
        controls.select("generate-model", "Made of", f"{form}.model", models, fallback="facts.outline.model"),
        box(
            "controls",
            controls.number("generate-size", "Elements", f"{form}.size", default=10, **size),
            controls.number("generate-strength", "Strength", f"{form}.strength", default=0.1, hint=strength),
            controls.number("generate-seed", "Seed", f"{form}.seed", default=0, **seed),
            button(
                "Generate",
                "primary push",
                action="generate",
                sends=" ".join(["study", *(f"{form}.{key}" for key in ("kind", "model", "size", "strength", "seed"))]),
            ),
        ),
        narrow=True,
    )
    return [generate]
