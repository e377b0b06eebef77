"""One front door over the design methods."""

from dataclasses import replace

import numpy as np

from netphase_core.arrays import Ints
from netphase_core.control.bandwidth import limit_of
from netphase_core.control.custom import own_input
from netphase_core.control.defaults import donor_notes, driven_columns, mean_square, settings, with_defaults
from netphase_core.control.gamma import stability_of
from netphase_core.control.locked import calibrated
from netphase_core.control.optimum import Goal, Shape, effective_psf, phase_optimum, sine_optimum, within_band
from netphase_core.control.penalty import Penalty, penalised
from netphase_core.control.waveform import Waveform, forcing_frequency, make_waveform, peak_of
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, wrap
from netphase_core.integrate.stepper import Monitor
from netphase_core.progress import Progress, part
from netphase_core.reduction.result import Reduction
from netphase_core.study.custom import custom_table, read_custom
from netphase_core.study.schema import CustomInput, Forcing

METHODS = ("sinusoid", "phase", "penalty", "feedback")  # those that run by default
ALL_METHODS = (*METHODS, "global", "custom")


def design(
    reduction: Reduction, forcing: Forcing | None = None, method: str = "phase", *, progress: Progress | None = None
) -> Waveform:
    """The method's input of the forcing's power, within its limits, that locks the rhythm at the forcing's target.

    The methods are those of METHODS, "global" (one locking point only) and "custom" (the forcing's own input).
    Without a forcing, the study's own is used. Raises NetphaseError if the method has no such input.
    """
    check_method(method)
    forcing = reduction.study.forcing if forcing is None else forcing
    columns = driven_columns(reduction, forcing)
    forcing_frequency(reduction, forcing.detuning)
    check_limits(forcing, method)
    z = effective_psf(reduction, columns)
    if method == "penalty":
        reduction.inner.mode(1)  # the default weight depends on it
    given, forcing = forcing.harmonics, with_defaults(reduction, forcing, columns)
    highest, notes = limit_of(method, given, forcing.harmonics)
    forcing, z = replace(forcing, harmonics=highest), within_band(z, highest)
    limited = forcing.peak_limit is not None or forcing.zero_mean
    designing = part(progress, 0.0, 0.3 if forcing.calibrate else 1.0)
    monitor = Monitor(part(designing, 0.0, 0.2 if limited else 1.0))
    monitor.report(0.0, f"Designing {method}")
    goal = Goal(z, settings(reduction, forcing, columns).power, forcing.detuning, monitor, harmonics=highest)
    shape = free = _shape(reduction, forcing, columns, method, goal)
    goal = replace(
        goal, peak=forcing.peak_limit, zero_mean=forcing.zero_mean, monitor=Monitor(part(designing, 0.2, 1.0))
    )
    if not _within(free.curve, goal):
        goal.monitor.report(0.0, f"Holding {method} to the limits")
        shape = _shape(reduction, forcing, columns, method, goal, free.curve)
    curve = shape.curve.delayed(-wrap(forcing.target))
    notes += (*donor_notes(reduction, columns), *shape.notes)
    waveform = make_waveform(reduction, forcing, method, columns, curve, multipliers=(shape.mu, shape.nu), notes=notes)
    _verify(waveform, goal, shape)
    if not shape.locks:
        waveform = replace(waveform, stability=0.0)
    if limited:
        unlimited = waveform.stability if shape is free else stability_of(z, free.curve) if free.locks else 0.0
        waveform = replace(waveform, stability_without_limits=unlimited)
    if waveform.power < (1 - 1e-4) * goal.power:
        note = f"Held to its limits, it uses the power {waveform.power:.4g} of the {goal.power:.4g} allowed."
        waveform = replace(waveform, notes=(*waveform.notes, note))
    return calibrated(reduction, waveform, part(progress, 0.3, 1.0)) if forcing.calibrate else waveform


def check_method(method: str) -> None:
    if method not in ALL_METHODS:
        raise NetphaseError("input", f"There is no method {method!r}. The methods are {', '.join(ALL_METHODS)}.")


def check_limits(forcing: Forcing, method: str) -> None:
    if method == "feedback" and (forcing.peak_limit is not None or forcing.zero_mean):
        raise NetphaseError(
            "infeasible",
            "Feedback cannot be held to a peak limit or zero mean: it depends on the measured state. Use phase.",
        )


def _shape(
    reduction: Reduction, forcing: Forcing, columns: Ints, method: str, goal: Goal, free: Curve | None = None
) -> Shape:
    """`free` is the same method's input without the goal's limits, if it has any."""
    if method == "sinusoid":
        return sine_optimum(goal)
    if method == "custom":
        return own_input(goal, read_custom(custom_table(forcing.custom or CustomInput())))
    if method == "global":
        from netphase_core.control.one_locking_point import one_point  # the solver's modules are slow to import

        return one_point(goal, forcing.margin, free)
    penalty = Penalty(reduction, forcing, columns) if method == "penalty" else None
    if free is None and penalty and goal.harmonics is not None:
        from netphase_core.control.banded_penalty import banded

        return banded(goal, penalty, goal.harmonics)
    if free is None:  # feedback has the waveform of phase, and acts during the run
        return penalised(goal, penalty) if penalty else phase_optimum(goal)
    closed = phase_optimum(goal)
    if penalty is None and _within(closed.curve, goal):
        return closed
    from netphase_core.control.limited import limited_optimum

    return limited_optimum(goal, free, penalty)


def _within(curve: Curve, goal: Goal) -> bool:
    if goal.zero_mean and np.abs(curve.mean()).max() > 1e-9 * np.sqrt(mean_square(curve)):
        return False
    return goal.peak is None or peak_of(curve) <= goal.peak * (1 + 1e-9)


def _verify(waveform: Waveform, goal: Goal, shape: Shape) -> None:
    """Every constraint, measured afresh on the finished curves. Only an input without a closed form may spare power."""
    low, high = waveform.locking_range
    miss = shape.locks * abs(goal.detuning + float(waveform.gamma_at(waveform.forcing.target))) / (high - low)
    excess = waveform.power / goal.power - 1
    if not (excess < 1e-5 and (excess > -1e-5 or shape.nu is None) and miss < 1e-3 and _within(waveform.curve, goal)):
        raise NetphaseError(
            "unresolved",
            f"The {waveform.method} waveform fails its checks: its power is {waveform.power:.6g} for {goal.power:.6g}, "
            f"its peak {waveform.peak:.6g}, its mean {waveform.mean:.2g}, and Delta + Gamma at the target is "
            f"{miss:.1e} of Gamma's range. Try another method or a lower penalty weight.",
        )
