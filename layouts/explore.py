"""Step 5: maps of what works."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts import controls
from layouts.design import setting
from layouts.parts import Step, box, button, invitation, panel, plot, table
from netphase_core.analyses.weak_coupling.copies import TERMS
from netphase_core.control.methods import TABLE
from netphase_core.study.limits import MAX_PERIODS
from netphase_core.tables.summary import Rows
from netphase_service.jobs.tasks.explore import MOST_POINTS, MOST_SIDE, MOST_STARTS, RATIOS

_FORMULAS = r"""
**Basins.** The relative phase follows $d\varphi/dt = \Delta + \Gamma(\varphi)$ to the next stable point, so the
unstable points part the basins.

**Tongues.** For $n$ cycles of the rhythm in $m$ periods of the input, $\varphi = \theta - \tfrac nm \Omega t$ and
$\Delta = \omega - \tfrac nm \Omega$, and

$$\frac{d\varphi}{dt} = \Delta + \Gamma_{n:m}(\varphi), \qquad
\Gamma_{n:m}(\varphi) = [\,z(\varphi + n\psi)\cdot p(m\psi)\,].$$

It locks while $-\max\Gamma < \Delta < -\min\Gamma$, a range that grows as $\sqrt P$.

**Sweeps.** A rhythm is stable while every multiplier $e^{\lambda T}$ but the trivial one is inside the unit circle.

**Two networks.** If copy $a$ receives the weak input $G_{ab}$ from copy $b$, then

$$H_{ab}(\varphi) = \big[\,Z(\psi + \varphi)\cdot G_{ab}(X(\psi + \varphi), X(\psi))\,\big], \qquad
\frac{d\varphi}{dt} = H_{12}(\varphi) - H_{21}(-\varphi), \qquad \varphi = \theta_1 - \theta_2.$$
"""
_MAPS = {"basins": "Basins", "tongue": "Tongue", "sweep": "Sweep", "pair": "Two networks"}


def _count(name: str, label: str, default: int | None, least: int, most: int, hint: str) -> Component:
    options = {"kind": "whole", "limits": {"least": least, "most": most}, "hint": hint, "style": "short"}
    path = f"view.{name.replace('-', '_')}"
    return controls.number(name, label, path, default=default, placeholder="auto" * (not default), **options)


def _method(name: str) -> Component:
    hint = "Which of the Design step's inputs is played."
    choices = {method: method for method in TABLE}
    return controls.select(f"{name}-method", "Input", "view.explore_method", choices, default="phase", hint=hint)


def _patience(name: str) -> Component:
    hint = "A run stops once it has locked or slipped. One that has done neither by then is undecided."
    return _count(f"{name}-periods", "Most periods", 3000, 1, MAX_PERIODS, hint)


def _map(name: str, fields: Sequence[Component], plots: Sequence[Component], needs: str, **more: str) -> Component:
    bar = box("controls", *fields, button("Compute", "primary push", launch=name))
    results = html.Div(id=f"{name}-result", className="result"), html.Div(id=f"{name}-notes", className="notes capped")
    made = panel(name, box("plots", *plots), *results, needs=f"network {needs}", manual="always", **more)
    return box("map", bar, made, when=f"view.explore={name}")


def _basins() -> Component:
    power: dict[str, Any] = {"log": True, "symbol": "P", "hint": "The input's mean square.", "limits": {"above": 0}}
    detuning = {"symbol": "Δ", "hint": "The network's own frequency minus the input's."}
    fields = [
        _method("basins"),
        controls.slider("basins-power", "Power", span="facts.design.power", **setting("power"), **power),
        controls.slider("basins-detuning", "Detuning", span="facts.design.detuning", **setting("detuning"), **detuning),
        _count("basins-starts", "Starts", 24, 1, MOST_STARTS, "How many starting phases, evenly spread."),
        _patience("basins"),
    ]
    ask = invitation("Start the network at phases all round the cycle, and see where each ends.", "Compute", "basins")
    colours = "Each path has the colour of the stable point that it ends at."
    plots = [
        plot("basins-predicted", "By the reduced model", colours, ask, symbol="Γ"),
        plot("basins-simulated", "By the full network", f"The true phase, with nothing left out. {colours}"),
    ]
    return _map("basins", fields, plots, "study.forcing view.explore_method view.basins_starts view.basins_periods")


def _tongue() -> Component:
    ratio = "n:m is n cycles of the rhythm in m periods of the input."
    auto = {"placeholder": "auto", "limits": {"above": 0}, "style": "short"}
    fields = [
        _method("tongue"),
        controls.select(
            "tongue-ratio", "Ratio", "view.tongue_ratio", {r: r for r in RATIOS}, default="1:1", hint=ratio
        ),
        controls.number("tongue-power", "Top power", "view.tongue_power", **auto),
        controls.number("tongue-detuning", "Detuning, ±", "view.tongue_detuning", **auto),
        _count("tongue-size", "Grid", 21, 2, MOST_SIDE, "How many points along each axis."),
        _patience("tongue"),
    ]
    ask = invitation("Find the detunings and powers at which this input's shape locks the rhythm.", "Compute", "tongue")
    region = "Each cell is a run of the full network. Between the solid lines the reduction predicts a lock."
    turns = "How many cycles the rhythm makes for each period of the input. It stands still across a tongue."
    plots = [plot("tongue", "Arnold tongue", region, ask), plot("rotation", "Rotation number", turns)]
    own = " ".join(f"view.tongue_{key}" for key in ("ratio", "power", "detuning", "size", "periods"))
    return _map("tongue", fields, plots, f"study.forcing view.explore_method {own}")


def _sweep() -> Component:
    def shown(key: str) -> dict[str, str]:
        return {"path": f"view.sweep_{key}", "fallback": f"facts.sweep.{key}"}

    which = "Where elements differ in it, its value is their mean and all shift together. scale is the coupling's."
    one = {"kind": "whole", "placeholder": "all", "limits": {"least": 1, "most": "size"}, "style": "short"}
    choice = {"choices": "facts.sweep.parameters", "hint": which, "then": "sweep-anew"}
    fields = [
        controls.select("sweep-parameter", "Parameter", **shown("parameter"), **choice),
        controls.number("sweep-element", "Of element", "view.sweep_element", when="facts.sweep.each", **one),
        controls.number("sweep-from", "From", **shown("from"), style="short"),
        controls.number("sweep-to", "To", **shown("to"), style="short"),
        _count("sweep-points", "Points", 41, 2, MOST_POINTS, "How many values, evenly spread."),
        controls.select("sweep-variable", "PSF of", choices="facts.swept.all", when="facts.swept", **_swept()),
        panel("sweepable", needs="network view.sweep_parameter view.sweep_element", style="silent"),
    ]
    ask = invitation("Follow this rhythm as a parameter changes, to where it ends.", "Compute", "sweep")
    plots = [
        plot("sweep", "Period and stability", "The rhythm is stable while every exponent is below 0.", ask),
        plot("sweep-psf", "Phase sensitivity (PSF)", "One variable's PSF, at each value.", symbol="Z"),
    ]
    own = " ".join(f"view.sweep_{key}" for key in ("parameter", "element", "from", "to", "points"))
    return _map("sweep", fields, plots, own, redraws="view.sweep_variable", sends="study.forcing")


def _swept() -> dict[str, str]:
    return {"path": "view.sweep_variable", "fallback": "facts.swept.variable"}


def _pair() -> Component:
    links = "1:4 lets element 1 of one copy act on element 4 of the other. 2 means 2:2, and 1-3 means 1, 2, 3."
    back = "The links from copy 2 to copy 1, if they differ. Write none for a one-way link."
    weight = {"symbol": "ε", "hint": "Each link's weight. Left empty, it is weak enough for the reduction."}
    through = {"fallback": "facts.cycle.main"}
    fields = [
        controls.text("pair-links", "Links", "view.pair_links", default="1:1", hint=links, style="short"),
        controls.text("pair-back", "Back", "view.pair_back", placeholder="same", hint=back, style="short"),
        controls.select("pair-terms", "Coupling", "view.pair_terms", {t: t for t in TERMS}, default=TERMS[0]),
        controls.select("pair-variable", "Through", "view.pair_variable", "facts.cycle.variables", **through),
        controls.number("pair-strength", "Strength", "view.pair_strength", placeholder="auto", style="short", **weight),
        _count("pair-starts", "Starts", 12, 1, MOST_STARTS, "How many starting phase differences."),
        _count("pair-periods", "Periods", None, 1, MAX_PERIODS, "The length of each run."),
    ]
    ask = invitation("Link two copies of this network, and see what phase difference they keep.", "Compute", "pair")
    drift = "What each copy does to the other's phase. The pair locks at the filled points."
    plots = [
        plot("interaction", "Interaction", drift, ask, symbol="H(φ)"),
        plot("pair", "The pair, simulated", "Solid: both full networks. Dotted: what H predicts."),
    ]
    keys = ("links", "back", "terms", "variable", "strength", "starts", "periods")
    return _map("pair", fields, plots, " ".join(f"view.pair_{key}" for key in keys))


def _content() -> list[Component]:
    words = html.Span(id="explore-input", className="quiet")
    driving = panel("explore-input", words, needs="network study.forcing", style="inline")
    chooser = controls.buttons("explore", "Map", "view.explore", _MAPS, default="basins", unlabelled=True)
    top = box("row", chooser, box("", driving, when="view.explore=basins|tongue"))
    return [top, _basins(), _tongue(), _sweep(), _pair()]


def ends(rows: Rows, verdict: str) -> list[Component]:
    hints = {
        "stability": "The rate at which a small phase error shrinks there.",
        "basin": "The share of all starting phases that the reduced model sends there.",
    }
    columns = {title.capitalize(): hints.get(title) for title in rows[0]}
    cells = [[cell.replace("-", "–" if cell == "-" else "−") for cell in row] for row in rows[1:]]
    return [html.P(verdict), table(columns, cells)]


def sentences(texts: Sequence[str]) -> list[Component]:
    return [html.P(text) for text in texts]


STEP = Step(
    "explore",
    "Explore",
    "One run proves one point. These maps show how far it holds, by the reduction and by the full network.",
    _content,
    _FORMULAS,
)
