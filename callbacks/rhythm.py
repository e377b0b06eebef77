"""The Rhythm step."""

from callbacks.network import CLOSE_SHEET
from callbacks.wiring import callback
from layouts import rhythm as layout
from netphase_core.study.document import from_document, to_document
from netphase_service.page import work
from netphase_service.page.reply import Reply
from netphase_service.page.request import Request


@callback("rhythm")
def rhythm(request: Request) -> Reply:
    return Reply.of(work.result(request, "rhythm"))


@callback("spectrum")
def spectrum(request: Request) -> Reply:
    return Reply.of(work.result(request, "spectrum"))


@callback("search")
def search(request: Request) -> Reply:
    return Reply(children={"rhythms": layout.rhythms(**work.result(request, "search"))})


@callback("start-from")
def start_from(request: Request) -> Reply:
    document = to_document(request.study)
    for group, initial in zip(document["group"], request.args.tables("initial"), strict=False):
        group["initial"] = initial.given
    return Reply(load=from_document(document), set=CLOSE_SHEET)
