"""The Sensitivity step."""

from callbacks.wiring import callback
from layouts import sensitivity as layout
from layouts.parts import exponent, notes
from netphase_service.page import work
from netphase_service.page.reply import Reply
from netphase_service.page.request import Request


@callback("psf")
def psf(request: Request) -> Reply:
    result = work.result(request, "psf")
    return Reply.of(result, set={"facts.marks.sensitivity": {"sizes": result["sizes"], "caption": "size: sensitivity"}})


@callback("isf")
def isf(request: Request) -> Reply:
    result = work.result(request, "isf")
    modes = [[mode, f"{mode}:  λ = {exponent(value)}"] for mode, value in enumerate(result["exponents"], 1)]
    repeats = result["multiplicity"]
    said = [f"This exponent occurs {repeats} times, so this ISF is one of many in a subspace."] * (repeats > 1)
    if not modes:
        said.append("This rhythm has no amplitude mode that could be found, and so no ISF.")
    return Reply.of(result, set={"facts.modes": modes}, children={"isf-notes": notes(said)})


@callback("kick")
def kick(request: Request) -> Reply:
    result = work.result(request, "kick")
    words = layout.kick_result(result["measured"], result["predicted"])
    return Reply.of(result, set={"facts.kick": result["facts"]}, children={"kick-result": words})
