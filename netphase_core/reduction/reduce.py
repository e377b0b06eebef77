"""Study -> Reduction: find, check, and refine if a check fails."""

from dataclasses import replace

import numpy as np

from netphase_core.arrays import Complexes
from netphase_core.errors import NetphaseError, suppress_refusal
from netphase_core.integrate.stepper import Monitor
from netphase_core.model.build import Model
from netphase_core.progress import Progress
from netphase_core.reduction import checks, refusals
from netphase_core.reduction.cycle import DENSE_UP_TO, Cycle, precisions
from netphase_core.reduction.find import find_cycle
from netphase_core.reduction.inner import NOT_SEPARATED, find_mode, first_equal
from netphase_core.reduction.modes import Mode, scale_psf
from netphase_core.reduction.newton import polish
from netphase_core.reduction.origin import find_origin
from netphase_core.reduction.recurrence import Guess
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.settle import Floquet, StableCycle, floquet_analysis
from netphase_core.reduction.spectrum import logarithms
from netphase_core.study.frozen import frozen_notes
from netphase_core.study.schema import Study

_SENSITIVE = 1e4  # radians of phase for a push of a variable's own size
_SURE = 1e-7  # of the period
_WHY_SENSITIVE = "This happens on a canard, and when a variable's swing is tiny beside its value."


def reduce(study: Study, *, modes: int = 1, progress: Progress | None = None) -> Reduction:
    """The stable rhythm that the study's initial state leads to, with its PSF and the ISFs of `modes` modes.

    Other modes are computed when they are first used. Raises NetphaseError if there is no such rhythm.
    """
    if modes < 0:
        raise NetphaseError("input", f"modes must be 0 or more, not {modes}.")
    monitor = Monitor(progress)
    monitor.report(0.0, "Compiling the equations")
    with np.errstate(all="ignore"):  # trial states overflow; every result is checked instead
        try:
            model, found = find_cycle(study, monitor)
        except NetphaseError as error:
            raise refusals.with_advice(error, study) from None
    return reduce_cycle(study, model, found, modes, monitor)


def reduce_cycle(study: Study, model: Model, found: StableCycle, modes: int, monitor: Monitor) -> Reduction:
    """The reduction of a stable cycle that is already known."""
    with np.errstate(all="ignore"):
        reduction = _assemble(study, model, found.cycle, found.floquet, modes, monitor)
        doubt = 0.0
        if not all(check.passed for check in reduction.checks) or _sensitivity(reduction) > _SENSITIVE:
            reduction, doubt = _refine(reduction, model, found.cycle, modes, monitor)
    failed = [check for check in reduction.checks if not check.passed]
    for check in failed:
        if not check.value <= checks.REFUSED_PAST:
            raise NetphaseError(
                "unresolved",
                f"A cycle of period {reduction.period:.6g} was found, but its check {check.name} fails by "
                f"{check.value:.1e}, even after refining. ({check.meaning}) The cycle may be very near a bifurcation "
                "or a canard, or the equations may not be smooth: try slightly different parameters.",
            )
    warnings = [
        f"The check {check.name} reached only {check.value:.1e} (wanted {check.tolerance:.0e}), even after refining. "
        f"Trust about {int(-np.log10(check.value))} digits of the curves."
        for check in failed
    ]
    if doubt > checks.REFUSED_PAST:
        raise NetphaseError(
            "unresolved",
            f"A cycle of period {reduction.period:.3g} was found, but the integrator's errors decide its period. "
            f"{_WHY_SENSITIVE} Try slightly different parameters, or measure such a variable from its mean.",
        )
    if doubt > _SURE:
        warnings.append(
            f"The integrator's errors may move the period by {doubt:.0e} of itself, so trust about "
            f"{int(-np.log10(doubt))} digits of it. {_WHY_SENSITIVE}"
        )
    monitor.report(1.0, "Done")
    reduction = replace(reduction, notes=(*frozen_notes(study), *found.notes, *warnings, *reduction.notes))
    vars(reduction.inner)["model"] = model  # spare the cached property its work
    return reduction


def _sensitivity(reduction: Reduction) -> float:
    """If it is great, an orbit can close to the last digit on the integrator's errors, which no check would show."""
    cycle, psf = reduction.inner.cycle, reduction.inner.psf
    sizes = cycle.scales.local(cycle.orbit(psf.breaks[:-1])) if cycle.scales.relative.any() else cycle.scales.size
    return float(np.abs(psf.starts() * sizes).max())


def _refine(first: Reduction, model: Model, cycle: Cycle, modes: int, monitor: Monitor) -> tuple[Reduction, float]:
    """The better of two precisions, and the share of the period that is in doubt."""
    monitor.report(0.9, "Refining")
    guess = Guess(cycle.orbit(0.0), cycle.period, diameter=1.0, miss=0.0)
    doubt = _sensitivity(first) * cycle.precision.orbit  # unless it can be measured
    with suppress_refusal("unresolved"):
        if (finer := polish(model, guess, cycle.scales, precisions(model)[1], monitor)) is None:
            return first, doubt
        doubt = abs(finer.period / cycle.period - 1)
        if doubt < _SURE and all(check.passed for check in first.checks):
            return first, doubt
        second = _assemble(first.study, model, finer, floquet_analysis(model, finer, monitor), modes, monitor)
        if doubt > _SURE and all(check.value <= checks.REFUSED_PAST for check in second.checks):
            return second, doubt
        return min(first, second, key=lambda each: max(check.value / check.tolerance for check in each.checks)), doubt
    return first, doubt


def _assemble(study: Study, model: Model, cycle: Cycle, floquet: Floquet, modes: int, monitor: Monitor) -> Reduction:
    origin, leading, notes = find_origin(model, cycle, study.origin)
    monitor.report(0.45, "Finding the PSF")
    psf, seams = floquet.psf()
    psf, uneven = scale_psf(model, cycle, psf)
    cycle, psf = cycle.delayed(-origin), psf.delayed(-origin)
    modes = min(modes, model.size - 1)
    exponents = floquet.exponents(modes)
    logs = logarithms(exponents, cycle.period)
    found: list[Mode | str] = []
    for mode in range(1, min(modes, max(len(exponents) - 1, model.size > DENSE_UP_TO)) + 1):
        monitor.report(0.75 + 0.2 * (mode - 1) / modes, "Finding the ISF")
        shared = first_equal(logs, mode) < mode
        found.append("" if shared else find_mode(model, cycle, psf, floquet, mode, monitor))
    residuals = [mode.residual for mode in found if isinstance(mode, Mode) and mode.separated]
    slowest = exponents[1].real if len(exponents) > 1 else np.log(abs(floquet.multiplier) + 1e-16) / cycle.period
    if np.isinf(slowest):  # all is forgotten within a period
        slowest = np.log(1e-16) / cycle.period
    return Reduction(
        study=study,
        variables=model.column_names,
        elements=model.whole.elements[model.frame.columns] if model.whole and model.frame else model.elements,
        exponents=exponents,
        checks=checks.make_checks(
            closure=checks.closure(model, cycle),
            trivial_exponent=floquet.trivial_error,
            psf_normalisation=uneven,
            biorthogonality=max(residuals, default=None),
            liouville=floquet.liouville_error,
            resolution=max(seams, checks.defect(model, cycle)),
        ),
        notes=(*notes, *_remarks(model, floquet, exponents, found)),
        _cycle=cycle,
        _psf=psf,
        _decay=-float(slowest),
        _modes=tuple(found),
        _frame=model.frame,
        _leading=leading,
    )


def _remarks(model: Model, floquet: Floquet, exponents: Complexes, modes: list[Mode | str]) -> list[str]:
    notes = []
    if model.size <= DENSE_UP_TO and len(exponents) < model.size:
        notes.append(
            f"The {model.size - len(exponents)} fastest exponents are left out: they decay too fast to resolve."
        )
    elif model.size <= DENSE_UP_TO and floquet.liouville_error is None and np.isfinite(exponents).all():
        notes.append(
            "The cycle is very stiff: its last exponent comes from Liouville's formula, which is then no check."
        )
    for number, mode in enumerate(modes, 1):
        if isinstance(mode, str):
            notes += [mode] if mode else []
        elif not mode.separated:
            notes.append(NOT_SEPARATED)
        elif mode.count > 1:
            notes.append(
                f"The exponent of mode {number} is repeated {mode.count} times, as in a symmetric network. Its ISF is "
                "then a subspace, and the one shown is any member of it; the penalty method weighs them all."
            )
    return notes
