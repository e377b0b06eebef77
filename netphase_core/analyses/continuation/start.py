"""The rhythm from which a sweep begins."""

from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.progress import Progress
from netphase_core.reduction.reduce import reduce
from netphase_core.reduction.result import Reduction
from netphase_core.study.parameter import Parameter
from netphase_core.study.schema import Study


def first_rhythm(
    study: Study, known: Reduction | None, swept: Parameter, grid: Floats, progress: Progress
) -> tuple[float, Reduction, list[str]]:
    """At the study's own value if that is in range and has a rhythm; else at the first end, or the middle, that has."""
    own = [swept.value] if grid.min() <= swept.value <= grid.max() else []
    refusals = []
    for value in dict.fromkeys([*own, *grid[[0, -1, len(grid) // 2]].tolist()]):
        if value == swept.value and known:
            return value, known, []
        try:
            reduction = reduce(study if value == swept.value else swept.at(study, value), modes=0, progress=progress)
        except NetphaseError as error:
            if error.kind in ("input", "limit"):
                raise
            refusals.append((value, error))
            continue
        why = "has no stable rhythm" if own else "is out of range"
        note = (
            f"The study's own {swept.label} = {swept.value:g} {why}, so this is the rhythm that its initial state "
            f"leads to at {value:g}."
        )
        return value, reduction, [note] if value != swept.value else []
    value, refusal = refusals[0]
    tried = ", ".join(f"{value:g}" for value, _ in refusals)
    message = f"There is no rhythm to follow at {swept.label} = {tried}. At {value:g}: {refusal.message}"
    raise NetphaseError(refusal.kind, message, trajectory=refusal.trajectory)
