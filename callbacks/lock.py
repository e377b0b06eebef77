"""The Lock step."""

from typing import Any, Final

from dash import Input, Output, State, callback

from callbacks.changes import clicked
from callbacks.dependencies import children, inputs, plots
from callbacks.jobs import Jobs, Unfinished, finished, with_methods
from callbacks.panels import OF_STUDY, panel_callback
from callbacks.plots import drawn
from layouts import lock as layout
from layouts.parts import notes
from layouts.state import Json, Page
from netphase_core import Run, figures
from netphase_core.tables.data import Table
from netphase_service.exports import tables
from netphase_service.jobs.tasks.lock import LOCK

_PLOTS: Final = ("phase", "amplitude")


def _pinned(page: Page, jobs: Jobs) -> list[Run]:
    """The browser keeps only what was asked for. The runs come from the cache, or are made again."""
    if "pinned" not in page:
        return []
    job = jobs.status(LOCK, with_methods(Page(page.table("pinned").given)))
    return [] if job.error else list(finished(job).runs)


def _table(page: Page, jobs: Jobs) -> Table:
    runs = jobs.result(LOCK, with_methods(page)).runs
    return tables.runs(runs, [("pinned", run) for run in _pinned(page, jobs)])


@panel_callback(
    "lock",
    *plots(*_PLOTS),
    *children("runs", "lock-notes"),
    Output("pin", "disabled"),
    Output("unpin", "hidden"),
    stores=OF_STUDY | inputs("pinned"),
    options=("methods",),
    starts="on launch",
    data=dict.fromkeys(_PLOTS, _table),
)
def lock(page: Page, jobs: Jobs) -> list[Any]:
    made, running = jobs.so_far(LOCK, with_methods(page))
    pinned, style = _pinned(page, jobs), page.style
    more: Json = {"pinned": [("pinned", run) for run in pinned], "periods": page.study.forcing.periods, "style": style}
    both = [drawn(figures.locking(made.runs, show=[quantity], **more)) for quantity in _PLOTS]
    table = layout.runs(made.runs, made.refusals, pinned, style.dark, running is not None)
    outputs = [*both, table, notes(made.notes), running is not None, "pinned" not in page]
    if running:
        raise Unfinished(running, outputs)
    return outputs


@callback(
    Output("pinned", "data"),
    Input("pin", "n_clicks"),
    Input("unpin", "n_clicks"),
    State("launched", "data"),
    prevent_initial_call=True,
)
def pin(pins: int | None, unpins: int | None, launched: Json) -> Json | None:
    return launched.get("lock") if clicked() == "pin" else None
