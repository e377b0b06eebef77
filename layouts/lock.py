"""Step 4: the designs, tried on the full network."""

import math
from collections.abc import Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from layouts.controls import bar
from layouts.design import driving, method_name, refused_rows
from layouts.fields import Field, setting
from layouts.forcing import methods
from layouts.panels import invitation, panel, plot, presses
from layouts.parts import Section, box, button, number, table
from layouts.state import Page
from netphase_core import Run
from netphase_core.errors import NetphaseError
from netphase_core.study.limits import MAX_PERIODS

_FORMULAS = r"""
The full nonlinear network is integrated under each input. After every forcing period a copy of it is left to relax,
which gives its true asymptotic phase $\theta$, and so the **relative phase**

$$\varphi = \theta - \Omega t.$$

The dotted curves are what the reduced model predicts for $\varphi$ and for the slowest mode's amplitude $r$:

$$\frac{d\theta}{dt} = \omega + Z \cdot p, \qquad \frac{dr}{dt} = \lambda r + I \cdot p.$$

Where the solid curves leave them, the input is too strong for the reduction.

Feedback of gain $\alpha$ adds to the input, so the **power really applied** is

$$\big[\,|p - \alpha\,(X - X(\theta))|^2\big].$$
"""


def _fields(page: Page) -> list[Field]:
    start, periods = "The relative phase at which the run begins.", "How many periods of the input."
    gain = "How hard the feedback pulls the network to its cycle."
    reach = {"all": "all variables", "driven": "driven only"}
    where = "Feedback on the driven variables alone is easier to build, but may not hold the rhythm."
    return [
        setting("start", "Start", "start", page, "phase", span=(-math.pi, math.pi), symbol="φ₀", hint=start),
        setting("periods", "Periods", "periods", page, "whole", least=1, most=MAX_PERIODS, hint=periods, style="short"),
        setting("gain", "Gain", "gain", page, least=0, symbol="α", hint=gain, style="short"),
        setting("feedback-on", "Feedback on", "feedback_on", page, "select", choices=reach, hint=where),
        methods(page),
    ]


def _content(page: Page) -> list[Component]:
    actions = box(
        "row",
        button("Launch", presses("lock"), "primary"),
        button("Pin this run", "pin", disabled=True),
        button("Unpin", "unpin", hidden=True),
        driving(),
    )
    ask = invitation("lock", "Drive the full network with each design, and watch its phase.", "Launch")
    phase = "The network's phase minus the input's. Solid: the full network. Dotted: the reduced model."
    amplitude = "How far the input has pushed the network off its cycle, along the slowest mode."
    plots = box(
        "plots",
        plot("phase", "Relative phase", phase, ask, symbol="φ"),
        plot("amplitude", "Amplitude", amplitude, symbol="|r|"),
    )
    results = html.Div(id="runs", className="result"), html.Div(id="lock-notes", className="notes")
    return [bar(_fields(page), page), actions, panel("lock", plots, *results)]


def runs(
    made: Sequence[Run], refusals: Mapping[str, NetphaseError], pinned: Sequence[Run], dark: bool, running: bool
) -> Component:
    def cells(run: Run, suffix: str = "") -> list[object]:
        name = method_name(run.method, dark, suffix)
        if running and run is made[-1]:
            return [name, "running…"]
        return [name, run.outcome, number(run.final_error, 3), number(run.time_to_lock), number(run.applied_power, 3)]

    columns = {
        "Method": None,
        "Outcome": None,
        "Final error": "The last relative phase minus the target, in radians, at a whole period.",
        "Time to lock": "When the phase had settled, in the model's unit of time.",
        "Power applied": "The mean square of the whole input over the last period, feedback included.",
    }
    rows = [*map(cells, made), *refused_rows(refusals, dark), *(cells(run, ", pinned") for run in pinned)]
    return table(columns, rows, words=2, faded=len(pinned))


STEP = Section(
    "lock",
    "Lock",
    "The designs come from a reduced model. Here they are tried on the full network, with nothing left out.",
    _content,
    _fields,
    _FORMULAS,
)
