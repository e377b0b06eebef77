"""The full network under each chosen method's input."""

from dataclasses import dataclass

import netphase_core as npc
from netphase_core import Run
from netphase_core.errors import NetphaseError
from netphase_core.progress import part
from netphase_core.tables import summary
from netphase_service.jobs.task import Context, Task, now_and_then
from netphase_service.jobs.tasks.design import Chosen, design, reduction_for


@dataclass(frozen=True, eq=False)
class Runs:
    runs: list[Run]
    refusals: dict[str, NetphaseError]
    notes: list[str]  # past those of the reduction


def lock(chosen: Chosen, context: Context) -> Runs:
    made, reduction, report = design(chosen, context), reduction_for(chosen, context), now_and_then(context)
    runs: list[Run] = []
    refusals = dict(made.refusals)

    def watch(so_far: Run) -> None:
        report(Runs([*runs, so_far], refusals, []))

    for k, waveform in enumerate(made.waveforms):
        progress = part(context.progress, k / len(made.waveforms), (k + 1) / len(made.waveforms))
        try:
            runs.append(npc.simulate(reduction, waveform, progress=progress, watch=watch))
        except NetphaseError as error:
            refusals[waveform.method] = error
    if not runs:
        raise next(iter(refusals.values()))
    return Runs(runs, refusals, summary.notes(reduction, *made.waveforms, *runs)[len(reduction.notes) :])


LOCK = Task(lock)
