"""Finding the cycle, which every step waits for."""

from dataclasses import replace

from callbacks.wiring import callback
from layouts import cycle as layout
from layouts.parts import notes, number
from netphase_core import figures
from netphase_core.errors import NetphaseError
from netphase_service.exports import tables
from netphase_service.page import work
from netphase_service.page.plots import Plot, shown
from netphase_service.page.reply import Reply
from netphase_service.page.request import Request


@callback("cycle")
def cycle(request: Request) -> Reply:
    try:
        found = work.result(request, "cycle", {key: request.raw(key) for key in ("study", "temp") if key in request})
    except NetphaseError as error:
        return _refused(request, error)
    facts = {key: found[key] for key in ("size", "frames", "initial", "variables", "buttons", "main")}
    if unit := found["time_unit"]:
        facts["units"] = {"period": f" {unit}", "omega": f" per {unit}"}
    facts["against"] = [[None, "automatic"], *found["variables"]]
    facts |= {"period": number(found["period"], 8), "omega": number(found["omega"], 6)}
    return Reply(
        # A jump in mid-drag must stay said after the later answers, so only the next edit clears it.
        set={"facts.cycle": facts, "facts.refused": None} | ({"facts.jump": found["jump"]} if found["jump"] else {}),
        children={"cycle-notes": notes(found["notes"])},
        props={"badge": layout.badge_props(found["checks"])},
    )


def _refused(request: Request, error: NetphaseError) -> Reply:
    plots = {}
    if (path := error.trajectory) is not None:
        plots["trajectory-plot"] = Plot(
            lambda: figures.refused(path, study=request.study, style=request.style),
            lambda: tables.trajectory(path, request.study),
        )
    reply = Reply.of(shown(request, plots))
    return (
        reply
        if reply.download
        else replace(
            reply,
            error=error,
            set={"facts.refused": {"trajectory": bool(plots)}},
            children={"refusal": layout.refusal(error), "cycle-notes": [], "checks": []},
            props={"badge": layout.badge_props([])},
        )
    )


@callback("checks")
def checks(request: Request) -> Reply:
    return Reply(children={"checks": layout.checks_table(work.result(request, "cycle")["checks"])})
