"""Step 3: the input that locks the rhythm, the best elements to give it to, and the state that it locks into."""

from collections.abc import Mapping, Sequence

from dash import dcc, html
from dash.development.base_component import Component

from layouts import forcing
from layouts.controls import bar, enters
from layouts.fields import Field
from layouts.options import option_fields, plot_cards
from layouts.panels import invitation, marks, panel, plot
from layouts.parts import Section, box, button, number, opens, table, term
from layouts.state import Page
from netphase_core import LockedState, Ranking, Waveform
from netphase_core.control.methods import TABLE, method_of
from netphase_core.errors import NetphaseError
from netphase_core.figures import method_colour
from netphase_core.study.elements import write_elements
from netphase_core.study.labels import label_of, with_label
from netphase_core.tables import summary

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
_VIEWS = {"inputs": "Inputs", "rank": "Best elements", "locked": "Locked state"}
_VIEW = Field("design-view", "Show", ("view", "design"), "buttons", choices=_VIEWS)
_LISTED = 6  # sets of elements, and elements of each


def _fields(page: Page) -> list[Field]:
    return [*forcing.sliders(page), *forcing.driven(page), _VIEW, *forcing.finer(page), *option_fields("rank", page)]


def _content(page: Page) -> list[Component]:
    own = dcc.Upload(button("From a file…", "choose-samples"), "samples-file")
    return [
        bar(forcing.driven(page), page, button("Signal file", opens("download", "design"), "push")),
        bar(forcing.sliders(page), page),
        bar([_VIEW, *forcing.finer(page)], page, panel("samples", own, style="inline")),
        {"inputs": _inputs, "rank": _best_elements, "locked": _locked_state}[_VIEW.value(page)](page),
    ]


def _inputs(page: Page) -> Component:
    gamma = "How the phase drifts against the input. It locks at the filled points and is repelled by the open ones."
    fed = "What each method feeds to each driven variable, over one period."
    plots = plot("waveforms", "Input", fed, symbol="p(ψ)"), plot("gamma", "Phase coupling", gamma, symbol="Γ(φ)")
    results = html.Div(id="designs", className="result"), html.Div(id="design-notes", className="notes capped")
    return panel("design", box("plots", *plots), *results, dcc.Store("held-axes", data={}))


def _best_elements(page: Page) -> Component:
    form = bar(option_fields("rank", page), page, html.Div(id="rank-best", className="result push"))
    side = box("stack", form, html.Div(id="ranking", className="result"), html.Div(id="rank-notes", className="notes"))
    return panel("rank", box("plots", *plot_cards("rank"), side), marks("rank"))


def _locked_state(page: Page) -> Component:
    hint = "Once locked, the full network repeats with the input. This is its true phase error through one period."
    ask = invitation("locked", "On a network this large the locked state takes a while.", "Find it")
    drawing = box("plots one-column", plot("locked", "The full network's locked state", hint, ask))
    return panel("locked", drawing, html.Div(id="locked-states", className="result"))


def driving() -> Component:
    """Says, on the later steps, what this one has set."""
    return panel("driving", html.Span(id="driving", className="quiet"), style="inline")


def method_name(method: str, dark: bool, suffix: str = "") -> Component:
    colour = {"--swatch": method_colour(method, dark)}
    return html.Span(**term(method + suffix, method_of(method).description, style="swatch"), style=colour)


def refused_rows(refusals: Mapping[str, NetphaseError], dark: bool) -> list[list[object]]:
    def reason(method: str, error: NetphaseError) -> list[object]:
        words: list[object] = [html.Span(f"{error.message} ", className="missed")]
        if least := error.details.get("least_power"):
            enough = number(1.5 * least, 2)
            words.append(button(f"Use P = {enough}", enters("power", enough, method), "small"))
        return words

    return [[method_name(method, dark), reason(method, error)] for method, error in refusals.items()]


def designs(waveforms: Sequence[Waveform], refusals: Mapping[str, NetphaseError], dark: bool) -> Component:
    limited = any(summary.cost(waveform) != "-" for waveform in waveforms)

    def cells(waveform: Waveform) -> list[object]:
        return [
            method_name(waveform.method, dark),
            number(waveform.stability),
            " to ".join(number(end, 3) for end in waveform.locking_range),
            sum(point.stable for point in waveform.fixed_points),
            number(waveform.peak, 3),
            number(waveform.mean if abs(waveform.mean) > 1e-9 * waveform.peak else 0.0, 2),
            *([summary.cost(waveform).replace("-", "−")] if limited else []),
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
    return table(columns, [*map(cells, waveforms), *refused_rows(refusals, dark)])


def ranking(found: Ranking) -> tuple[Component, Component]:
    """The table, and the button for its first row."""
    best = found.ranking[0]

    def cells(elements: Sequence[int], stability: float) -> list[object]:
        names = [with_label(k, label_of(found.labels, k)[:30]) for k in elements[:_LISTED]]
        drive = button("Drive", enters("driven", write_elements(elements)), "small")
        listed = ", ".join([*names, "…"] if len(elements) > _LISTED else names)
        return [listed, number(stability), f"{stability / best.stability:.0%}", drive]

    heading = "Elements (exact order)" if found.exact else "Elements (by a search)"
    columns = dict.fromkeys((heading, "Stability", "Of the best", "Try"))
    label = f"Drive the best {len(best.elements)}" if len(best.elements) > 1 else "Drive the best"
    rows = (cells(choice.elements, choice.stability) for choice in found.ranking[:_LISTED])
    return table(columns, rows), button(label, enters("driven", write_elements(best.elements), "best"), "primary")


def locked_states(
    states: Sequence[tuple[Waveform, LockedState]], refusals: Mapping[str, NetphaseError], dark: bool
) -> Component:
    def cells(waveform: Waveform, state: LockedState) -> list[object]:
        errors = number(state.mean_error, 3), number(state.whole_period_error, 3)
        rates = number(state.stability), number(waveform.stability)
        return [method_name(waveform.method, dark), *errors, *rates, number(waveform.shift or None)]

    columns = {
        "Method": None,
        "Mean error": "The true phase less the target, in rad, averaged over a period. Calibration removes it.",
        "Error at whole periods": "The same at the end of each period of the input, which is what the Lock step shows.",
        "True stability": "The slowest rate at which the full network returns to its locked state.",
        "By Γ": "The stability that the reduced model predicts.",
        "Delayed by": "What calibration did to the input, in rad.",
    }
    return table(columns, [*(cells(*each) for each in states), *refused_rows(refusals, dark)])


STEP = Section(
    "design",
    "Design",
    "From the sensitivities follows the periodic input that locks the rhythm fastest, for a given power.",
    _content,
    _fields,
    _FORMULAS.replace("METHODS", "\n".join(f"- **{name}**: {method.formula}" for name, method in TABLE.items())),
)
