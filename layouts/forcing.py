"""The fields of the study's forcing."""

import math
from dataclasses import replace

from layouts.fields import Field, setting
from layouts.state import Page
from netphase_core.control.methods import TABLE
from netphase_core.study.custom import MAX_PULSES, NARROWEST
from netphase_core.study.limits import MAX_HARMONICS
from netphase_core.study.schema import Forcing

_HINTS = {
    "elements": "The elements that receive the input, such as 1, 4 or 1-3. You can also click them in the graph.",
    "power": "The input's mean square. More locks faster, until the network is pushed too far off its cycle.",
    "detuning": "The network's own frequency minus the input's.",
    "target": "The phase that the network should keep, relative to the input.",
    "penalty_weight": "How much the penalty design avoids pushing the network off its cycle.",
    "harmonics": "The highest that the input may hold. Left empty, there is no limit unless the PSF jumps.",
    "peak_limit": "The most that the stimulator can give to any one variable, either way.",
    "zero_mean": "An input of zero mean leaves no charge behind.",
    "calibrate": "Delays the input until the full network's error, averaged over a period, is zero.",
    "penalty_form": "Penalise the summed push on the amplitude, or each element's own, as the printed paper does.",
    "margin": "How firmly global pushes every other phase to the target. 1 is as firmly as the best sine wave.",
    "shape": "Your own input. It is scaled to the power, and timed so that it locks at the target.",
    "width": "Of each pulse, or of a square wave's high part, as a fraction of the period.",
    "gap": "Between a pulse's two halves, as a fraction of the period.",
    "count": "In each period.",
    "invert": "Turns the input upside down.",
}
_CUSTOM = ("study", "forcing", "custom")


def _hinted(*fields: Field) -> list[Field]:
    return [replace(field, hint=_HINTS.get(str(field.at[-1]), "")) for field in fields]


def methods(page: Page) -> Field:
    choices, usual = {name: name for name in TABLE}, page.at("facts", "methods")
    return Field("methods", "Methods", ("view", "methods"), "several", choices=choices, default=usual)


def driven(page: Page) -> list[Field]:
    elements = page.at("study", "forcing", "elements", default=[1])
    variables = dict(page.at("facts", "driven_variables", default=()))
    return _hinted(
        Field("driven", "Driven elements", ("edit", "elements"), "elements", default=elements, required=True),
        setting("driven-variables", "Through", "variables", page, "several", choices=variables),
        methods(page),
    )


def sliders(page: Page) -> list[Field]:
    power, weight = (page.at("facts", "spans", key, default=(0.1, 10)) for key in ("power", "penalty_weight"))
    detuning = page.at("facts", "spans", "detuning", default=(-1, 1))
    band = ("study", "forcing", "harmonics")
    return _hinted(
        setting("power", "Power", "power", page, span=power, log=True, above=0, symbol="P"),
        setting("detuning", "Detuning", "detuning", page, span=detuning, symbol="Δ"),
        setting("target", "Target", "target", page, "phase", span=(-math.pi, math.pi), symbol="φ*"),
        setting("weight", "Penalty", "penalty_weight", page, "numbers", span=weight, log=True, least=0, symbol="W"),
        Field("harmonics", "Harmonics", band, "whole", least=1, most=MAX_HARMONICS, placeholder="auto", style="short"),
    )


def finer(page: Page) -> list[Field]:
    """The settings that most designs do without."""
    needed = {key for name in methods(page).value(page) for key in TABLE[name].options}
    forms = {"network": "whole network", "per-element": "per element"}
    return _hinted(
        setting("peak-limit", "Peak limit", "peak_limit", page, above=0, placeholder="none", style="short"),
        setting("zero-mean", "Mean", "zero_mean", page, "buttons", choices={False: "Free", True: "Zero"}),
        setting("calibrate", "Calibrate", "calibrate", page, "buttons", choices={False: "Off", True: "On"}),
        setting("penalty-form", "Penalty on", "penalty_form", page, "select", choices=forms),
        setting(
            "margin",
            "Margin",
            "margin",
            page,
            above=0,
            placeholder=f"{Forcing.margin:g}",
            style="short",
            hidden="margin" not in needed,
        ),
        *(replace(field, hidden=field.hidden or "custom" not in needed) for field in _custom(page)),
    )


def _custom(page: Page) -> list[Field]:
    shape = page.at(*_CUSTOM, "shape", default="biphasic")
    shapes = {"biphasic": "biphasic pulses", "pulses": "pulse train", "square": "square wave"}
    if shape == "samples":
        shapes["samples"] = "from a file"
    # Each shape has its own settings, so a new shape starts afresh.
    settings = [(*_CUSTOM, key) for key in ("width", "gap", "count", "invert", "samples", "times")]
    width, gap, count, invert, *_ = settings
    pulses = [
        Field("pulse-width", "Width", width, least=NARROWEST, most=1, placeholder="auto", hidden=shape == "samples"),
        Field("pulse-gap", "Gap", gap, least=0, most=1, placeholder="0", hidden=shape != "biphasic"),
        Field(
            "pulse-count", "Count", count, "whole", least=1, most=MAX_PULSES, placeholder="1", hidden=shape == "samples"
        ),
    ]
    return [
        Field("custom-shape", "Custom input", (*_CUSTOM, "shape"), "select", choices=shapes, clears=settings),
        *(replace(field, style="short") for field in pulses),
        Field("invert", "Sign", invert, "buttons", choices={False: "+", True: "−"}),
    ]
