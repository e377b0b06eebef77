"""What the Design step has past the paper: limits, the user's own input, the best elements and the locked state."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts import controls
from layouts.parts import box, button, invitation, number, panel, plot, table
from netphase_core.control.methods import TABLE
from netphase_core.errors import NetphaseError
from netphase_core.study.custom import MAX_PULSES, NARROWEST
from netphase_core.study.labels import with_label
from netphase_service.page.request import Json

_LARGE = "facts.outline.large"
_CUSTOM = "study.forcing.custom"


def _switch(name: str, label: str, path: str, off: str, on: str, hint: str, **options: Any) -> Component:
    return controls.buttons(name, label, path, {False: off, True: on}, default=False, hint=hint, **options)


def bar(*others: Component) -> Component:
    """The choice of view, and the settings that most designs do without."""
    views = {"inputs": "Inputs", "rank": "Best elements", "locked": "Locked state"}
    peak: dict[str, Any] = {"placeholder": "none", "limits": {"above": 0}, "style": "short"}
    peak["hint"] = "The most that the stimulator can give to any one variable, either way."
    margin: dict[str, Any] = {"placeholder": "0.3", "limits": {"above": 0}, "style": "short"}
    margin["hint"] = "How firmly global pushes every other phase to the target. 1 is as firmly as the best sine wave."
    mean = "An input of zero mean leaves no charge behind."
    calibrate = "Delays the input until the full network's error, averaged over a period, is zero."
    return box(
        "controls",
        controls.buttons("design-view", "Show", "view.design", views, default="inputs"),
        controls.number("peak-limit", "Peak limit", "study.forcing.peak_limit", **peak),
        _switch("zero-mean", "Mean", "study.forcing.zero_mean", "Free", "Zero", mean),
        _switch("calibrate", "Calibrate", "study.forcing.calibrate", "Off", "On", calibrate),
        *others,
        controls.number("margin", "Margin", "study.forcing.margin", when="view.methods=global", **margin),
        _custom(),
    )


def _custom() -> Component:
    shapes = {
        "biphasic": "biphasic pulses",
        "pulses": "pulse train",
        "square": "square wave",
        "samples": "from a file…",
    }
    shape = "Your own input. It is scaled to the power, and timed so that it locks at the target."
    pulsed: dict[str, Any] = {"style": "short", "when": "!knob.custom=samples"}
    width: dict[str, Any] = {"placeholder": "auto", "limits": {"least": NARROWEST, "most": 1}}
    width["hint"] = "Of each pulse, or of a square wave's high part, as a fraction of the period."
    gap: dict[str, Any] = {"placeholder": "0", "limits": {"least": 0, "most": 1}, "when": "knob.custom=biphasic"}
    gap["hint"] = "Between a pulse's two halves, as a fraction of the period."
    count: dict[str, Any] = {"kind": "whole", "placeholder": "1", "limits": {"least": 1, "most": MAX_PULSES}}
    return box(
        "controls",
        controls.select("custom-shape", "Custom input", "knob.custom", shapes, hint=shape),
        controls.number("pulse-width", "Width", f"{_CUSTOM}.width", **width, **pulsed),
        controls.number("pulse-gap", "Gap", f"{_CUSTOM}.gap", style="short", **gap),
        controls.number("pulse-count", "Count", f"{_CUSTOM}.count", hint="In each period.", **count, **pulsed),
        button("Other file", command="chooseSamples", when="knob.custom=samples"),
        _switch("invert", "Sign", f"{_CUSTOM}.invert", "+", "−", "Turns the input upside down."),
        when="view.methods=custom",
    )


def best_elements() -> Component:
    size: dict[str, Any] = {"kind": "whole", "default": 1, "limits": {"least": 1, "most": "size"}, "style": "short"}
    methods = {method: method for method in TABLE if method != "feedback"}
    form = box(
        "controls",
        controls.number(
            "rank-size", "How many", "view.rank_size", symbol="K", hint="Elements driven together.", **size
        ),
        controls.select("rank-method", "Judged by", "view.rank_method", methods, default="phase"),
        html.Div(id="rank-best", className="result push"),
    )
    side = box("stack", form, html.Div(id="ranking", className="result"), html.Div(id="rank-notes", className="notes"))
    hint = "How stably each set of elements would lock the rhythm, with the same total power."
    needs = "network study.forcing view.rank_size view.rank_method"
    made = panel("rank", box("plots", plot("rank", "Best elements", hint), side), needs=needs)
    return box("view", made, when="view.design=rank")


def _drive(label: str, style: str, elements: Sequence[int]) -> Component:
    return button(label, style, action="drive", args={"elements": list(elements)}, sends="study")


def ranking(choices: Sequence[Json], exact: bool) -> dict[str, object]:
    def cells(choice: Json) -> list[object]:
        elements = choice["elements"]
        labels = dict(zip(elements[:6], choice["labels"], strict=False))
        names = ", ".join(with_label(k, label[:30]) for k, label in labels.items()) + ", …" * (len(elements) > 6)
        share = f"{choice['stability'] / choices[0]['stability']:.0%}"
        return [names, number(choice["stability"]), share, _drive("Drive", "small", elements)]

    heading = "Elements (exact order)" if exact else "Elements (by a search)"
    columns = {heading: None, "Stability": None, "Of the best": None, "Try": None}
    best = choices[0]["elements"]
    return {
        "ranking": table(columns, map(cells, choices)),
        "rank-best": _drive(f"Drive the best {len(best)}" if len(best) > 1 else "Drive the best", "primary", best),
    }


def locked_state() -> Component:
    hint = "Once locked, the full network repeats with the input. This is its true phase error through one period."
    ask = invitation("On a network this large the locked state takes a while.", "Find it", "locked", _LARGE)
    drawing = box("plots single", plot("locked", "The full network's locked state", hint, ask))
    results = html.Div(id="locked-states", className="result")
    made = panel("locked", drawing, results, needs="network study.forcing view.methods", manual=_LARGE)
    return box("view", made, when="view.design=locked")


def locked_states(
    rows: Sequence[Json], refusals: Mapping[str, NetphaseError], name: Callable[[str], object]
) -> Component:
    columns = {
        "Method": None,
        "Mean error": "The true phase less the target, in rad, averaged over a period. Calibration removes it.",
        "Error at whole periods": "The same at the end of each period of the input, which is what the Lock step shows.",
        "True stability": "The slowest rate at which the full network returns to its locked state.",
        "By Γ": "The stability that the reduced model predicts.",
        "Delayed by": "What calibration did to the input, in rad.",
    }
    errors, rates = ("mean", "whole"), ("stability", "predicted", "shift")
    found = [[name(r["method"]), *(number(r[k], 3) for k in errors), *(number(r[k]) for k in rates)] for r in rows]
    refused = [[name(method), html.Span(error.message, className="missed")] for method, error in refusals.items()]
    return table(columns, [*found, *refused])
