"""A later mode's ISF, and kicks to the full network."""

from netphase_core import Reduction, Study
from netphase_core.reduction.kick import kick
from netphase_service.jobs.reductions import modes_for
from netphase_service.jobs.task import Context, Task


def with_mode(payload: tuple[Study, int], context: Context) -> Reduction:
    study, mode = payload
    reduction = context.reduction(study)
    reduction.isf_at(0.0, mode)  # it keeps what it has worked out
    return reduction


def kicks(payload: tuple[Study, int, list[float], float], context: Context) -> list[float]:
    """The phase shift for a kick to one column at each of the phases."""
    study, column, phases, size = payload
    reduction, shifts = context.reduction(study, modes_for(study)), []
    for k, theta in enumerate(phases):
        context.progress(k / len(phases), "Kicking the full network")
        shifts.append(kick(reduction, column, theta, size) if size else 0.0)
    return shifts


WITH_MODE, KICKS = Task(with_mode, quick=True), Task(kicks, quick=True)
