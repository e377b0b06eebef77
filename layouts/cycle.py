"""What every step shares: the cycle's notes and checks, or the reason why there is no cycle."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from layouts.panels import panel, plot, presses
from layouts.parts import Section, box, button, notes, number, opens, table, without_flags
from layouts.state import Json
from netphase_core.errors import NetphaseError
from netphase_core.reduction.checks import Check

_HEADLINES = {
    "input": "This study cannot be read",
    "equilibrium": "No rhythm: the network is at rest",
    "divergence": "No rhythm: the network blows up",
    "aperiodic": "No rhythm: the motion never repeats",
    "neutral": "The rhythm does not attract",
    "unresolved": "The numbers could not be trusted",
    "limit": "The work was stopped",
}


def cycle() -> Component:
    ways_out = box(
        "row",
        button("Undo the last change", "undo-last", "primary"),
        button("Edit the equations", {"type": "editor", "among": "refusal"}),
        button("Pick an example", opens("examples", "refusal")),
        button("Try again", presses("cycle")),
    )
    refused = box(
        "fill refused",
        html.Div(id="refusal", className="refusal stack", role="alert"),
        ways_out,
        html.Div(id="trajectory", className="plots one-column"),
    )
    said = html.Div(id="cycle-notes", className="notes capped", role="status", tabIndex=0)
    return panel("cycle", html.Div(id="jump", className="notes", role="status"), said, refused, style="bare")


def refusal(error: NetphaseError) -> list[Component]:
    more = [note for note in error.details.get("notes", ()) if note not in error.message]
    return [
        html.H2(_HEADLINES.get(error.kind, "No rhythm was found")),
        html.P(without_flags(error.message)),
        *notes(more),
    ]


def trajectory(figure: Json) -> Component:
    return plot("trajectory", "What the network did", "Its variables over time, from the initial state.", figure=figure)


def verdict(period: float | None) -> list[object]:
    if period is None:
        return [html.Span("No rhythm now. ", className="missed"), button("Why?", opens("", "verdict"), "small")]
    return ["T = ", html.Span(number(period, 8), "period")]


def badge(checks: Sequence[Check]) -> Component:
    if not checks:
        return html.Span("No checks", className="badge")
    if missed := sum(not check.passed for check in checks):
        return html.Span(f"{missed} of {len(checks)} checks failed", className="badge missed")
    return html.Span("Checks passed", className="badge passed")


def checks_table(checks: Sequence[Check]) -> Component:
    def row(check: Check) -> list[object]:
        verdict = html.Span("passed", className="passed") if check.passed else html.B("failed", className="missed")
        return [
            check.name.replace("_", " "),
            check.meaning,
            number(check.value, 2),
            number(check.tolerance, 2),
            verdict,
        ]

    columns = dict.fromkeys(("Check", "Meaning", "Residual", "Tolerance", "Result"))
    return table(columns, map(row, checks), words=2)


CHECKS = Section(
    "checks",
    "Numerical checks",
    "Identities that an exact result would satisfy, and how nearly this one does.",
    lambda page: [panel("checks", html.Div(id="checks", className="result"), style="inline")],
)
