"""Picking, generating and editing the network."""

from callbacks.wiring import callback
from netphase_core.formats.load import load
from netphase_core.study.catalogue import PRESETS
from netphase_core.study.settings import forcing_table, read_forcing
from netphase_service.page import edits, typed, work
from netphase_service.page.outline import firsts, outline
from netphase_service.page.reply import Reply
from netphase_service.page.request import Request

CLOSE_SHEET = {"local.sheet": None}


@callback("outline")
def show_outline(request: Request) -> Reply:
    return Reply(set={"facts.outline": outline(request.study)})


@callback("preset")
def preset(request: Request) -> Reply:
    return Reply(load=load(request.args.choice("value", PRESETS)), set=CLOSE_SHEET)


@callback("generate")
def generate(request: Request) -> Reply:
    return Reply(load=work.result(request, "generate"), set=CLOSE_SHEET)


@callback("drive")
def drive(request: Request) -> Reply:
    elements = request.args.among("elements", range(1, firsts(request.study)[-1]))
    driven = edits.with_driven(request.study, read_forcing({"elements": elements}).elements)
    return Reply(set={"study.forcing": forcing_table(driven.forcing)})


@callback("edit")
def edit(request: Request) -> Reply:
    study, args = request.study, request.args

    def element(key: str) -> int:
        return args.whole(key, 1, firsts(study)[-1] - 1)

    match args.choice("change", ("parameter", "link", "add-link", "add-element", "remove-element")):
        case "parameter":
            name = args.choice("name", study.groups[edits.locate(study, element("element"))[0]].parameters)
            return Reply(edit=edits.with_parameter(study, element("element"), name, typed.number(args.text("text"))))
        case "link":
            coupling, weight = args.whole("coupling", 0, len(study.couplings) - 1), typed.number(args.text("text"))
            return Reply(edit=edits.with_link(study, coupling, element("source"), element("target"), weight))
        case "add-link":
            linked, coupling = edits.with_new_link(study, element("source"), element("target"))
            return Reply(edit=linked, value={"coupling": coupling})
        case "add-element":
            like = element("like")
            return Reply(edit=edits.with_copy(study, like), say=f"Added a copy of element {like}, with a link from it.")
        case _:
            return Reply(edit=edits.without_element(study, element("element")))
