"""The variable to show or to use where the user names none."""

from netphase_core.reduction.result import Reduction
from netphase_core.study.parameter import numbered_groups
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study


def main_variables(study: Study, otherwise: str = "") -> list[str]:
    """For each group, the variable that stands for an element's activity."""
    preferred = [study.origin.variable, *(key for coupling in study.couplings for key in coupling.terms), otherwise]
    states = [group.states for group in resolve(study).groups]
    return [next((name for name in preferred if name in own), own[0]) for own in states]


def variable_names(reduction: Reduction, element: int | None = None) -> list[str]:
    first, last = (0, None) if element is None else reduction.elements.searchsorted([element, element + 1])
    return list(dict.fromkeys(name.rpartition("_")[0] for name in reduction.variables[first:last]))


def moving_variables(reduction: Reduction) -> list[str | None]:
    """Each group's main variable, or another if the reduction left that out; None if it left out all."""
    study, chosen = reduction.study, list[str | None]()
    leading = reduction.inner.leading.rpartition("_")[0]  # marks theta = 0, so it swings
    for (_, _, first), main in zip(numbered_groups(study), main_variables(study, leading), strict=True):
        own = variable_names(reduction, first)
        chosen.append(main if main in own else next(iter(own), None))
    return chosen


def main_variable(reduction: Reduction) -> str:
    return next(filter(None, moving_variables(reduction)))
