"""Step 2: how the rhythm answers to a small push."""

import math

from dash import html
from dash.development.base_component import Component

from layouts import controls
from layouts.parts import Step, box, button, invitation, number, panel, plot
from layouts.rhythm import elements_on_view

_FORMULAS = r"""
Under a weak input $p$ the whole network reduces to its phase $\theta$ and a few amplitudes $r_m$:

$$\frac{d\theta}{dt} = \omega + Z(\theta)\cdot p, \qquad \frac{dr_m}{dt} = \lambda_m r_m + I_m(\theta)\cdot p.$$

The **phase sensitivity function** (PSF) $Z$ is the periodic solution of

$$\frac{dZ}{dt} = -J^{\mathsf T} Z, \qquad Z \cdot \frac{dX}{dt} = \omega,$$

and the amplitude, or **isostable, sensitivity function** (ISF) $I_m$ of mode $m$ that of

$$\frac{dI_m}{dt} = -(J^{\mathsf T} - \lambda_m)\, I_m, \qquad I_m \cdot U_m = 1,$$

with $\lVert U_m \rVert = 1$ at $\theta = 0$. A kick of size $\varepsilon$ to variable $k$ shifts the phase by

$$\delta\theta = \varepsilon\, Z_k(\theta) + O(\varepsilon^2).$$
"""
_LARGE = "facts.outline.large"


def _content() -> list[Component]:
    variables = {"several": True, "fallback": "facts.cycle.main"}
    drawn_as = {"auto": "Automatic", "curves": "Curves", "heatmap": "Heat map"}
    mode = "A way in which the network can leave its cycle. Mode 1 is the slowest to fade."
    bar = box(
        "controls",
        elements_on_view("sensitivity-elements"),
        controls.buttons("variables", "Variables", "view.variables", "facts.cycle.buttons", **variables),
        controls.select("drawn-as", "Drawn as", "view.drawn_as", drawn_as, default="auto"),
        controls.select("mode", "ISF of mode", "view.mode", "facts.modes", default=1, hint=mode, when="facts.modes"),
        controls.buttons("part", "ISF as", "view.part", {"parts": "Re, Im", "modulus": "Modulus"}, default="parts"),
    )
    shared = "network view.elements view.variables view.drawn_as"
    psf = plot("psf", "Phase sensitivity (PSF)", "How far a small push at each phase advances the rhythm.", symbol="Z")
    isf = plot(
        "isf",
        "Amplitude sensitivity (ISF)",
        "How far a small push at each phase throws the network off its cycle, along one mode.",
        invitation("On a network this large the ISF takes a while.", "Compute it", "isf", _LARGE),
        symbol="I",
    )
    note = html.Div(id="isf-notes", className="notes")
    plots = box(
        "plots tall",
        panel("psf", psf, needs=shared),
        panel("isf", isf, note, needs=f"{shared} view.mode view.part", manual=_LARGE),
    )
    return [bar, plots, _kick()]


def _kick() -> Component:
    element = {"kind": "whole", "default": 1, "limits": {"least": 1, "most": "size"}}
    phase = {"kind": "phase", "symbol": "θ", "fallback": "facts.kick.phase", "hint": "When the kick comes."}
    size = {"symbol": "ε", "fallback": "facts.kick.size", "hint": "How much is added to the variable, all at once."}
    variable = {"fallback": "facts.kick.variable", "when": "facts.kick"}
    form = box(
        "stack",
        html.H3("Kick it"),
        box(
            "controls",
            controls.number("kick-element", "Element", "view.kick_element", **element),
            controls.select("kick-variable", "Variable", "view.kick_variable", "facts.kick.variables", **variable),
            controls.buttons(
                "kick-round", "Kicks", "view.kick_round", {False: "One", True: "All round"}, default=False
            ),
        ),
        box(
            "controls",
            controls.slider("kick-phase", "Phase", "view.kick_phase", (0, 2 * math.pi), **phase),
            controls.slider("kick-size", "Size", "view.kick_size", "facts.kick.range", **size),
        ),
        html.P(id="kick-result", className="result"),
        button("Kick it", "primary", launch="kick", when=_LARGE),
    )
    hint = "The full network is kicked and left to settle. A small kick lands on the PSF; a large one leaves it."
    needs = "network view.kick_element view.kick_variable view.kick_phase view.kick_size view.kick_round"
    return panel("kick", box("kick", form, plot("kick", "Kicks against the PSF", hint)), needs=needs, manual=_LARGE)


def kick_result(measured: float, predicted: float) -> list[object]:
    shifts = html.B(f"{number(measured)} rad"), html.B(f"{number(predicted)} rad")
    return ["The full network's phase shifts by ", shifts[0], ". The PSF predicts ", shifts[1], "."]


STEP = Step(
    "sensitivity",
    "Sensitivity",
    "A small push advances or delays the rhythm, depending on where and when it comes. Larger elements matter more.",
    _content,
    _FORMULAS,
)
