"""Step 3: the input that locks the rhythm."""

import math
from collections.abc import Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from layouts import controls, inputs
from layouts.parts import Step, box, button, number, opens, panel, plot, table, term
from netphase_core.control.methods import TABLE
from netphase_core.errors import NetphaseError
from netphase_core.figures import method_colour
from netphase_core.study.limits import MAX_HARMONICS
from netphase_service.page.request import Json

_FORMULAS = r"""
An input $p(\psi)$ of frequency $\Omega$ has the phase $\psi = \Omega t$. With the detuning $\Delta = \omega - \Omega$
and $[\,\cdot\,]$ for the mean over a period, the relative phase $\varphi = \theta - \Omega t$ drifts as

$$\frac{d\varphi}{dt} = \Delta + \Gamma(\varphi), \qquad \Gamma(\varphi) = [\,z(\varphi + \psi)\cdot p(\psi)\,],$$

where $z$ is the PSF of the driven variables. Every design has the power $[\,|p|^2] = P$, stops the drift at the target
$\varphi^*$, and makes the **stability** $-\Gamma'(\varphi^*)$ as large as it can:

$$p(\psi) = \tfrac12\,(\nu E + B)^{-1}\,(-z' + \mu z)\Big|_{\varphi^* + \psi}.$$

$E$ is the identity, and $\mu$ and $\nu$ are set by the two conditions.

METHODS

With a **peak limit**, $|p_i| \le A$, and $P$ becomes the most that may be used. **Zero mean** is $[\,p_i] = 0$.
"""


def setting(key: str) -> dict[str, str]:
    """A control's path for one key of the forcing, which shows the value in use while the study has none."""
    return {"path": f"study.forcing.{key}", "fallback": f"facts.design.forcing.{key}"}


def methods(name: str) -> Component:
    choices = {method: method for method in TABLE}
    return controls.buttons(name, "Methods", "view.methods", choices, several=True, fallback="facts.outline.methods")


def _sliders() -> Component:
    power = "The input's mean square. More locks faster, until the network is pushed too far off its cycle."
    detuning = "The network's own frequency minus the input's."
    target = "The phase that the network should keep, relative to the input."
    weight = "How much the penalty design avoids pushing the network off its cycle."
    positive: Json = {"log": True, "symbol": "P", "hint": power, "limits": {"above": 0}}
    weights: Json = {"log": True, "symbol": "W", "hint": weight, "limits": {"least": 0}, "kind": "numbers"}
    band: Json = {"kind": "whole", "style": "short", "limits": {"least": 1, "most": MAX_HARMONICS}}
    band["hint"] = "The highest that the input may hold. Left empty, there is no limit unless the PSF jumps."
    angle = {"kind": "phase", "symbol": "φ*", "hint": target}
    return box(
        "controls",
        controls.slider("power", "Power", span="facts.design.power", **setting("power"), **positive),
        controls.slider(
            "detuning", "Detuning", span="facts.design.detuning", **setting("detuning"), symbol="Δ", hint=detuning
        ),
        controls.slider("target", "Target", span=(-math.pi, math.pi), **setting("target"), **angle),
        controls.slider("weight", "Penalty", span="facts.design.weight", **setting("penalty_weight"), **weights),
        controls.number("harmonics", "Harmonics", "study.forcing.harmonics", placeholder="auto", **band),
    )


def _content() -> list[Component]:
    driven = "The elements that receive the input, such as 1, 4 or 1-3. You can also click them in the graph."
    form = "Penalise the summed push on the amplitude, or each element's own, as the printed paper does."
    forms = {"network": "whole network", "per-element": "per element"}
    penalty_form = controls.select("penalty-form", "Penalty on", choices=forms, hint=form, **setting("penalty_form"))
    bar = box(
        "controls",
        controls.number("driven", "Driven elements", "knob.driven", kind="elements", hint=driven),
        controls.buttons(
            "driven-variables", "Through", choices="facts.design.variables", several=True, **setting("variables")
        ),
        methods("methods"),
        button("Signal file", "push", **opens("download")),
    )
    gamma = "How the phase drifts against the input. It locks at the filled points and is repelled by the open ones."
    fed = "What each method feeds to each driven variable, over one period."
    plots = box(
        "plots",
        plot("waveforms", "Input", fed, symbol="p(ψ)", steady=True),
        plot("gamma", "Phase coupling", gamma, symbol="Γ(φ)", steady=True),
    )
    results = html.Div(id="designs", className="result"), html.Div(id="design-notes", className="notes capped")
    made = panel("design", plots, *results, needs="network study.forcing view.methods")
    views = box("view", made, when="view.design=inputs"), inputs.best_elements(), inputs.locked_state()
    return [bar, _sliders(), inputs.bar(penalty_form), *views]


def method_name(method: str, dark: bool, suffix: str = "") -> list[object]:
    swatch = html.Span(className="swatch", style={"background": method_colour(method, dark)})
    return [swatch, *term(method, TABLE[method].description), suffix]


def refused_rows(refusals: Mapping[str, NetphaseError], dark: bool) -> list[list[object]]:
    def reason(error: NetphaseError) -> list[object]:
        words: list[object] = [html.Span(f"{error.message} ", className="missed")]
        if least := error.details.get("least_power"):
            enough = float(f"{1.5 * least:.2g}")
            words.append(button(f"Use P = {number(enough)}", "small", set={"study.forcing.power": enough}))
        return words

    return [[method_name(method, dark), reason(error)] for method, error in refusals.items()]


def designs(rows: Sequence[Json], refusals: Mapping[str, NetphaseError], dark: bool) -> Component:
    limited = any(row["cost"] != "-" for row in rows)

    def cells(row: Json) -> list[object]:
        reach = " to ".join(number(end, 3) for end in row["range"])
        return [
            method_name(row["method"], dark),
            number(row["stability"]),
            reach,
            row["stable"],
            number(row["peak"], 3),
            number(row["mean"] if abs(row["mean"]) > 1e-9 * row["peak"] else 0.0, 2),
            *[row["cost"].replace("-", "−")] * limited,
        ]

    columns = {
        "Method": None,
        "Stability": "The rate at which a small phase error shrinks: minus the slope of Γ at the target.",
        "Locking range": "The detunings at which this same waveform still locks.",
        "Stable points": "With more than one, where the network locks depends on where it starts.",
        "Peak": "The largest value that the input takes.",
        "Mean": "The input's mean, on the variable where it is furthest from zero.",
    }
    if limited:
        columns["Limits cost"] = "The share of its stability that the design loses to the peak limit and the zero mean."
    return table(columns, [*map(cells, rows), *refused_rows(refusals, dark)])


STEP = Step(
    "design",
    "Design",
    "From the sensitivities follows the periodic input that locks the rhythm fastest, for a given power.",
    _content,
    _FORMULAS.replace("METHODS", "\n".join(f"- **{name}**: {method.formula}" for name, method in TABLE.items())),
)
