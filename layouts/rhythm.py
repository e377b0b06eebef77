"""Step 1: the cycle itself, and the search for others."""

import json
from collections import Counter
from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from layouts.controls import bar, control
from layouts.fields import Field
from layouts.panels import invitation, panel, plot
from layouts.parts import Section, box, button, exponent, number, opens, table, term
from layouts.state import Json, Page
from netphase_core import Reduction
from netphase_core.formats.networks.result import counted
from netphase_core.reduction.search import Rhythm, Search

STARTS = 24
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


def elements_on_view(name: str) -> Field:
    hint = "Which elements to draw, such as 1, 4 or 1-3."
    return Field(name, "Elements", ("view", "elements"), "elements", placeholder="all", hint=hint)


def _fields(page: Page) -> list[Field]:
    variables = dict(page.at("facts", "variables", default=()))
    others = {None: "automatic", **variables}
    return [
        elements_on_view("rhythm-elements"),
        Field(
            "variable", "Variable", ("view", "variable"), "select", choices=variables, default=page.at("facts", "main")
        ),
        Field("against", "Against", ("view", "against"), "select", choices=others, hidden=len(variables) < 3),
    ]


def _content(page: Page) -> list[Component]:
    top = box(
        "controls",
        html.Dl(headline(None), "headline", className="figures result"),
        *(control(field, page) for field in _fields(page)),
        button("Other rhythms", opens("search"), "push"),
    )
    spectrum = plot(
        "spectrum",
        "Floquet spectrum",
        "How fast each kind of disturbance fades: the further left, the faster. Click a mode to see its ISF.",
        invitation("spectrum", "On a network this large the slow modes take a while.", "Find them"),
        symbol="λ",
    )
    plots = box(
        "plots",
        plot("traces", "Traces", "One variable of each element, through one period."),
        plot("space-time", "Space-time map", "The same variable as colour: a row for each element."),
        plot("portrait", "Phase portrait", "Two variables against each other. Each element draws a loop."),
        panel("spectrum", spectrum),
    )
    return [panel("rhythm", top, plots)]


def headline(reduction: Reduction | None) -> list[Component]:
    def figure(label: Json, value: str, unit: str) -> Component:
        return html.Div([html.Dt(**label), html.Dd([value, html.Span(f" {unit}", className="quiet")])])

    unit = reduction.study.time_unit if reduction else ""
    period = term("Period", "The time after which the whole network repeats itself.", "T")
    frequency = term("Frequency", "How fast the phase advances: 2π divided by the period.", "ω")
    return [
        figure(period, number(reduction.period if reduction else None, 8), unit),
        figure(frequency, number(reduction.omega if reduction else None, 6), f"per {unit}" if unit else ""),
    ]


def _search_fields(page: Page) -> list[Field]:
    return [Field("starts", "Initial states", ("view", "starts"), "whole", default=STARTS, least=1, most=1000)]


def _search(page: Page) -> list[Component]:
    return [
        panel("search", bar(_search_fields(page), page), html.Div(id="rhythms", className="result"), style="inline")
    ]


def rhythms(found: Search, initials: Sequence[list[Json]]) -> list[Component]:
    """`initials` has a state on each rhythm, as each group's `initial`."""
    led, ends = sum(rhythm.count for rhythm in found.rhythms), Counter[str]()
    for kind, count in found.misses.items():
        ends[_MISSES.get(kind, "could not be followed to an end")] += count
    rest = ", ".join(f"{count} {end}" for end, count in ends.most_common())
    tally = f"{led} of {counted(led + ends.total(), 'start')} led to a stable rhythm."
    words = html.P(f"{tally} Of the rest, {rest}." if rest else tally)

    def row(k: int, rhythm: Rhythm) -> list[object]:
        show = button("Show it", {"type": "start-from", "rhythm": k}, "small", value=json.dumps(initials[k]))
        return [number(rhythm.period, 8), rhythm.count, exponent(complex(rhythm.exponent)), show]

    columns = {
        "Period": None,
        "Starts": "How many of the initial states ended on this rhythm.",
        "Slowest exponent": "The nearer to 0, the more slowly a disturbance fades.",
        "Rhythm": None,
    }
    return [table(columns, (row(*each) for each in enumerate(found.rhythms))), words] if found.rhythms else [words]


STEP = Section(
    "rhythm",
    "Rhythm",
    "Left alone, the network settles into one repeating pattern. Its phase θ says how far round that cycle it is.",
    _content,
    _fields,
    _FORMULAS,
)
SEARCH = Section(
    "search",
    "Other rhythms",
    "A network can have several stable rhythms. This starts it from many random states and lists where it ends.",
    _search,
    _search_fields,
)
