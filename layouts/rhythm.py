"""Step 1: the cycle itself."""

from collections import Counter
from collections.abc import Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from layouts import controls
from layouts.cycle import headline
from layouts.parts import Step, box, button, exponent, invitation, number, opens, panel, plot, sheet, table
from netphase_core.formats.networks.result import counted
from netphase_service.page.request import Json

_FORMULAS = r"""
Each element $i$ follows its own equations $f_i$, its links $g_{ij}$ and an input $p_i$:

$$\frac{dx_i}{dt} = f_i(x_i) + \sum_j g_{ij}(x_i, x_j) + p_i(t).$$

Without input the network settles on a cycle $X(\theta)$ of period $T$. Its **phase** $\theta$ advances evenly:

$$\frac{d\theta}{dt} = \omega = \frac{2\pi}{T}.$$

A small deviation from the cycle is a sum of modes $e^{\lambda_m t}\, U_m(\theta)$, where $J$ is the Jacobian and

$$\frac{dU_m}{dt} = (J - \lambda_m)\, U_m, \qquad U_m(\theta + 2\pi) = U_m(\theta).$$

The $\lambda_m$ are the **Floquet exponents**. One is 0, a shift along the cycle. The cycle is stable if all others
have negative real parts, and the one nearest 0 is the slowest to fade.
"""
_MISSES = {
    "equilibrium": "came to rest",
    "divergence": "grew without bound",
    "aperiodic": "had not settled in the time that the search gives each",
    "neutral": "reached a cycle that does not attract",
}


def elements_on_view(name: str) -> Component:
    hint = "Which elements to draw, such as 1, 4 or 1-3."
    return controls.number(name, "Elements", "view.elements", kind="elements", placeholder="all", hint=hint)


def _content() -> list[Component]:
    variables = "facts.cycle.variables"
    bar = box(
        "controls",
        headline(),
        elements_on_view("rhythm-elements"),
        controls.select("variable", "Variable", "view.variable", variables, fallback="facts.cycle.main"),
        controls.select("against", "Against", "view.against", "facts.cycle.against", when=f"{variables}.2"),
        button("Other rhythms", "push", **opens("search")),
    )
    spectrum = plot(
        "spectrum",
        "Floquet spectrum",
        "How fast each kind of disturbance fades: the further left, the faster. Click a mode to see its ISF.",
        invitation(
            "On a network this large the slow modes take a while.", "Find them", "spectrum", "facts.outline.large"
        ),
        symbol="λ",
        click={"view.mode": None, "view.step": "sensitivity"},
    )
    plots = box(
        "plots",
        plot("traces", "Traces", "One variable of each element, through one period."),
        plot("space-time", "Space-time map", "The same variable as colour: a row for each element."),
        plot("portrait", "Phase portrait", "Two variables against each other. Each element draws a loop.", dots=True),
        panel("spectrum", spectrum, needs="network view.mode", manual="facts.outline.large"),
    )
    return [panel("rhythm", bar, plots, needs="network view.elements view.variable view.against")]


def search() -> Component:
    starts = {"kind": "whole", "default": 24, "limits": {"least": 1, "most": 1000}}
    found = panel(
        "search",
        box("controls", controls.number("starts", "Initial states", "view.starts", **starts)),
        html.Div(id="rhythms", className="result"),
        needs="network view.starts",
        after=None,
        style="inline",
    )
    lead = "A network can have several stable rhythms. This starts it from many random states and lists where it ends."
    return sheet("search", "Other rhythms", lead, found, narrow=True)


def rhythms(rhythms: Sequence[Json], misses: Mapping[str, int]) -> list[Component]:
    led, ends = sum(rhythm["count"] for rhythm in rhythms), Counter[str]()
    for kind, count in misses.items():
        ends[_MISSES.get(kind, "could not be followed to an end")] += count
    rest = ", ".join(f"{count} {end}" for end, count in ends.most_common())
    tally = f"{led} of {counted(led + ends.total(), 'start')} led to a stable rhythm."
    words = html.P(f"{tally} Of the rest, {rest}." if rest else tally)
    if not rhythms:
        return [words]

    def row(rhythm: Json) -> list[object]:
        show = button("Show it", "small", action="start-from", args={"initial": rhythm["initial"]}, sends="study")
        return [number(rhythm["period"], 8), rhythm["count"], exponent(rhythm["exponent"]), show]

    columns = {
        "Period": None,
        "Starts": "How many of the initial states ended on this rhythm.",
        "Slowest exponent": "The nearer to 0, the more slowly a disturbance fades.",
        "Rhythm": None,
    }
    return [table(columns, map(row, rhythms)), words]


STEP = Step(
    "rhythm",
    "Rhythm",
    "Left alone, the network settles into one repeating pattern. Its phase θ says how far round that cycle it is.",
    _content,
    _FORMULAS,
)
