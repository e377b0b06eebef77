"""The Lock step: the full network under each design, shown as it runs."""

import time

import netphase_core as npc
from netphase_core import Run
from netphase_core.errors import NetphaseError
from netphase_core.progress import part
from netphase_core.tables import summary
from netphase_service.jobs.task import Context
from netphase_service.jobs.tasks.design import Designs, designs
from netphase_service.page.request import Json, Request

_BETWEEN_VIEWS = 0.2  # seconds


def lock(payload: Json, context: Context) -> Json:
    return run_all(designs(Request(payload), context), context)


def run_all(made: Designs, context: Context) -> Json:
    runs: list[Run] = []
    refusals = dict(made.refusals)
    last_view = 0.0

    def watch(so_far: Run) -> None:
        nonlocal last_view
        if time.monotonic() - last_view > _BETWEEN_VIEWS:
            last_view = time.monotonic()
            context.partial({"runs": [*runs, so_far], "refusals": refusals})

    for k, waveform in enumerate(made.waveforms):
        progress = part(context.progress, k / len(made.waveforms), (k + 1) / len(made.waveforms))
        try:
            runs.append(npc.simulate(made.reduction, waveform, progress=progress, watch=watch))
        except NetphaseError as error:
            refusals[waveform.method] = error
    if not runs:
        raise next(iter(refusals.values()))
    notes = summary.notes(made.reduction, *made.waveforms, *runs)[len(made.reduction.notes) :]
    return {"runs": runs, "refusals": refusals, "notes": notes}
