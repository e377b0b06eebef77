"""One row of a sweep: a whole reduction, and how far its numbers hold."""

from dataclasses import dataclass, replace

import numpy as np

from netphase_core.analyses.continuation.branch import Branch
from netphase_core.analyses.continuation.solution import Solution, measure_solution
from netphase_core.arrays import Complexes, Floats
from netphase_core.control.defaults import driven_psf
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import uniform
from netphase_core.reduction.cycle import DENSE_UP_TO, NEUTRAL
from netphase_core.reduction.events import ambiguous_order, refuse_grazing
from netphase_core.reduction.reduce import reduce_cycle
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.settle import StableCycle
from netphase_core.study.schema import Origin

SAMPLES = 256
EXPONENTS = 4

_NO_PSF = "At some values the cycle fails a check or attracts too weakly to be reduced: the PSF is left out there."
_MOVED = "At some values the study's theta = 0 is not on the cycle: there it is the first variable's peak."
_ROUGH_PSF = "At some values a check of the reduction is not quite met: trust only 3 digits of the PSF there."
_UNSETTLED = (
    "At some values the cycle could not be found again with tighter tolerances, so its period and exponents are not "
    "confirmed. They have no uncertainty, and tables mark them with ~."
)


@dataclass(frozen=True, eq=False)
class ReducedCycle:
    value: float
    period: float
    period_uncertainty: float
    exponents: Complexes
    exponent_uncertainties: Floats
    psf: Floats
    state: Floats
    notes: tuple[str, ...]


def reduced_cycle(branch: Branch, solution: Solution, columns: tuple[int, ...]) -> ReducedCycle:
    """The cycle is found again with tighter tolerances. The change bounds the error, which is some ten times less."""
    model, finer = branch.model(solution.value), branch.again(solution, finely=True)
    best = measure_solution(model, solution.value, finer, solution.ruler) if finer else solution
    exponents = _exponents(best)
    period_error = 3 * abs(solution.period - best.period) + 1e-10 * best.period if finer else np.nan
    errors = 3 * np.abs(exponents - _exponents(solution)) + 1e-8 * np.abs(exponents) + best.noise / best.period
    errors[~np.isfinite(errors) | (finer is None or model.size > DENSE_UP_TO)] = np.nan
    notes = [] if finer else [_UNSETTLED]
    found = finer or branch.again(solution, finely=False)
    if found and best.margin > NEUTRAL and (reduction := _reduce(branch, solution.value, found)):
        psf, state = driven_psf(reduction, np.array(columns))(uniform(SAMPLES)), reduction.orbit_at(0.0)
        psf = psf if model.frame is None else reduction.psf_at(uniform(SAMPLES))[:, list(columns)]
        notes += [_MOVED] if reduction.study.origin != branch.study.origin else []
        notes += [] if all(check.passed for check in reduction.checks) else [_ROUGH_PSF]
    else:
        psf, notes = np.full((SAMPLES, len(columns)), np.nan), [*notes, _NO_PSF]
        state = best.state if model.frame is None else model.frame.whole(best.state)[model.frame.columns]
    return ReducedCycle(solution.value, best.period, period_error, exponents, errors, psf, state, tuple(notes))


def _reduce(branch: Branch, value: float, found: StableCycle) -> Reduction | None:
    """So that every PSF shown has passed the usual checks."""
    study, model = branch.parameter.at(branch.study, value), branch.model(value)
    for origin in dict.fromkeys([study.origin, Origin()]):
        try:
            refuse_grazing(model, found.cycle)
            if ambiguous_order(model, found.cycle, branch.monitor):
                return None
            return reduce_cycle(replace(study, origin=origin), model, found, 0, branch.monitor)
        except NetphaseError as error:
            if error.kind == "limit":
                raise
    return None


def _exponents(solution: Solution) -> Complexes:
    """The leading ones, and NaN for those that are not known."""
    known = solution.logs.real / solution.period + 1j * (solution.logs.imag / solution.period)
    return np.append(known, np.full(EXPONENTS, complex(np.nan, np.nan)))[: min(EXPONENTS, len(solution.state) - 1)]
