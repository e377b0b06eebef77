"""The editable tables."""

from callbacks.wiring import callback
from layouts import tables as layout
from netphase_core.study.limits import MAX_FILE_BYTES
from netphase_service.page import clipboard, grids
from netphase_service.page.reply import Reply
from netphase_service.page.request import Request


@callback("tables")
def tables(request: Request) -> Reply:
    keys = grids.keys(request.study)
    table = grids.grid(request.study, next(iter(request.table("knob").among("table", keys)), keys[0]))
    count = len(table.values)
    firsts = range(0, max(count, 1), layout.PAGE)
    pages = [[first, f"Rows {first + 1:,} to {min(first + layout.PAGE, count):,} of {count:,}"] for first in firsts]
    content = layout.grid_content(table, next(iter(request.local.among("page", firsts)), 0))
    facts = {"facts.pages": pages, "temp.grid": True}
    if "grid" in request.temp:
        return Reply(set=facts, children={"table-about": table.about}, props={"grid": content})
    return Reply(set=facts, children={"table-about": table.about, "table-holder": layout.new_grid(content)})


@callback("cells")
def cells(request: Request) -> Reply:
    args = request.args
    key = args.choice("table", grids.keys(request.study))
    table = grids.grid(request.study, key)
    corner = args.whole("row", 0, len(table.values)), args.whole("column", 0, len(table.columns) - 1)
    typed = clipboard.block(args.text("text", longest=MAX_FILE_BYTES // 8), *corner)
    study, refused = grids.written(table, typed, request.local.table("refused").table(key))
    return Reply(edit=study, set={f"local.refused.{key}": refused})
