"""Step 2: how the rhythm answers to a small push."""

import math

from dash import html
from dash.development.base_component import Component

from layouts.controls import bar
from layouts.fields import Field
from layouts.panels import invitation, marks, panel, plot
from layouts.parts import Section, box, number
from layouts.rhythm import elements_on_view
from layouts.state import Json, Page
from netphase_core.study.limits import MAX_ELEMENTS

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
DRAWN_AS = {"auto": "Automatic", "curves": "Curves", "heatmap": "Heat map"}
PARTS = {"parts": "Re, Im", "modulus": "Modulus"}


def _selection(page: Page) -> list[Field]:
    variables, modes = (dict(page.at("facts", key, default=())) for key in ("brief_variables", "modes"))
    main = page.at("facts", "main")
    mode = "A way in which the network can leave its cycle. Mode 1 is the slowest to fade."
    return [
        elements_on_view("sensitivity-elements"),
        Field("variables", "Variables", ("view", "variables"), "several", choices=variables, default=main),
        Field("drawn-as", "Drawn as", ("view", "drawn_as"), "select", choices=DRAWN_AS),
        Field("mode", "ISF of mode", ("view", "mode"), "select", choices=modes, hint=mode, hidden=not modes),
        Field("part", "ISF as", ("view", "part"), "buttons", choices=PARTS),
    ]


def _kick_fields(page: Page) -> list[Field]:
    usual, size = page.at("facts", "kick", default={}), page.at("facts", "size", default=MAX_ELEMENTS)
    variables, reach = dict(usual.get("variables", ())), usual.get("reach", 1)
    which: Json = {"choices": variables, "default": usual.get("variable"), "hidden": not variables}
    when: Json = {"default": usual.get("phase"), "symbol": "θ", "hint": "When the kick comes."}
    step: Json = {"default": reach / 100, "symbol": "ε", "hint": "How much is added to the variable, all at once."}
    return [
        Field("kick-element", "Element", ("view", "kick_element"), "whole", default=1, least=1, most=size),
        Field("kick-variable", "Variable", ("view", "kick_variable"), "select", **which),
        Field("kick-round", "Kicks", ("view", "kick_round"), "buttons", choices={False: "One", True: "All round"}),
        Field("kick-phase", "Phase", ("view", "kick_phase"), "phase", span=(0, 2 * math.pi), **when),
        Field("kick-size", "Size", ("view", "kick_size"), span=(-reach, reach), **step),
    ]


def _content(page: Page) -> list[Component]:
    psf = plot("psf", "Phase sensitivity (PSF)", "How far a small push at each phase advances the rhythm.", symbol="Z")
    isf = plot(
        "isf",
        "Amplitude sensitivity (ISF)",
        "How far a small push at each phase throws the network off its cycle, along one mode.",
        invitation("isf", "On a network this large the ISF takes a while.", "Compute it"),
        symbol="I",
    )
    note = html.Div(id="isf-notes", className="notes")
    plots = box("plots tall", panel("psf", psf, marks("psf")), panel("isf", isf, note))
    return [bar(_selection(page), page), plots, _kick(page)]


def _kick(page: Page) -> Component:
    fields, result = _kick_fields(page), html.P(id="kick-result", className="result")
    form = box("stack", html.H3("Kick it"), bar(fields[:3], page), bar(fields[3:], page), result)
    hint = "The full network is kicked and left to settle. A small kick lands on the PSF; a large one leaves it."
    ask = invitation("kick", "On a network this large a kick takes a while.", "Kick it")
    return panel("kick", box("kick", form, plot("kick", "Kicks against the PSF", hint, ask)))


def kick_result(measured: float, predicted: float) -> list[object]:
    shifts = html.B(f"{number(measured)} rad"), html.B(f"{number(predicted)} rad")
    return ["The full network's phase shifts by ", shifts[0], ". The PSF predicts ", shifts[1], "."]


STEP = Section(
    "sensitivity",
    "Sensitivity",
    "A small push advances or delays the rhythm, depending on where and when it comes. Larger elements matter more.",
    _content,
    lambda page: [*_selection(page), *_kick_fields(page)],
    _FORMULAS,
)
