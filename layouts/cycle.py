"""What every step shares: the cycle's notes and checks, or the reason why there is no cycle."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from layouts.parts import box, button, data, notes, number, opens, panel, plot, sheet, table, term, without_flags
from netphase_core.errors import NetphaseError
from netphase_service.page.request import Json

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
        button("Undo the last change", "primary", command="undo", when="temp.can.undo"),
        button("Edit the equations", action="equations", sends="followed local.draft"),
        button("Pick an example", **opens("examples")),
        button("Try again", launch="cycle"),
    )
    trajectory = plot("trajectory", "What the network did", "Its variables over time, from the initial state.")
    refusal = box(
        "fill",
        html.Div(id="refusal", className="refusal stack result", role="alert"),
        ways_out,
        box("plots single", trajectory, when="facts.refused.trajectory"),
        when="facts.refused",
    )
    said = html.Div(id="cycle-notes", className="notes capped", role="status", tabIndex=0)
    jump = box("note", when="facts.jump !facts.refused", role="status", **data(text="facts.jump"))
    return panel("cycle", jump, said, refusal, needs="network", sends="temp.before", after=None, style="bare")


def refusal(error: NetphaseError) -> list[Component]:
    more = [note for note in error.details.get("notes", ()) if note not in error.message]
    return [
        html.H2(_HEADLINES.get(error.kind, "No rhythm was found")),
        html.P(without_flags(error.message)),
        *notes(more),
    ]


def badge() -> Component:
    look = "button plain small badge"
    return html.Button("Checks", id="badge", type="button", className=look, **data(**opens("checks")))


def badge_props(checks: Sequence[Json]) -> Json:
    missed = sum(not check["passed"] for check in checks)
    text, tone = (f"{missed} of {len(checks)} checks failed", "missed") if missed else ("Checks passed", "passed")
    return {"children": text if checks else "No checks", "className": f"button plain small badge {tone * bool(checks)}"}


def checks() -> Component:
    lead = "Identities that an exact result would satisfy, and how nearly this one does."
    return sheet(
        "checks", "Numerical checks", lead, panel("checks", html.Div(id="checks"), needs="network"), narrow=True
    )


def checks_table(checks: Sequence[Json]) -> Component:
    def row(check: Json) -> list[object]:
        verdict = html.Span("passed", className="passed") if check["passed"] else html.B("failed", className="missed")
        return [
            check["name"].replace("_", " "),
            check["meaning"],
            number(check["value"], 2),
            number(check["tolerance"], 2),
            verdict,
        ]

    columns = dict.fromkeys(("Check", "Meaning", "Residual", "Tolerance", "Result"))
    return table(columns, map(row, checks), words=2)


def headline() -> Component:
    def figure(path: str, *label: str) -> Component:
        value = html.Span(id=path, **data(text=f"facts.cycle.{path}"))
        unit = html.Span(className="quiet", **data(text=f"facts.cycle.units.{path}"))
        return html.Div([html.Dt(term(*label)), html.Dd([value, unit])])

    period = figure("period", "Period", "The time after which the whole network repeats itself.", "T")
    frequency = figure("omega", "Frequency", "How fast the phase advances: 2π divided by the period.", "ω")
    return html.Dl([period, frequency], className="figures result")
