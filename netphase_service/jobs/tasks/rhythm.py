"""Other rhythms of a network."""

from netphase_core import Study
from netphase_core.errors import NetphaseError
from netphase_core.reduction.search import Search, jumped, other_rhythms
from netphase_service.jobs.reductions import modes_for
from netphase_service.jobs.task import Context, Task


def search(payload: tuple[Study, int], context: Context) -> Search:
    study, starts = payload
    return other_rhythms(study, starts=starts, progress=context.progress)


def jump(studies: tuple[Study, Study], context: Context) -> tuple[float, float] | None:
    """The periods before and after an edit, if it has led to another rhythm."""
    try:
        before, after = (context.reduction(study, modes_for(study)) for study in studies)
    except NetphaseError:
        return None
    return (before.period, after.period) if before.variables == after.variables and jumped(before, after) else None


SEARCH, JUMPED = Task(search), Task(jump, quick=True)
