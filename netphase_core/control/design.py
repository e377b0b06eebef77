"""One front door over the design methods."""

from collections.abc import Sequence
from dataclasses import replace

from netphase_core.control.defaults import driven_columns, forcing_values, with_defaults
from netphase_core.control.gamma import stability_of
from netphase_core.control.locked import calibrated
from netphase_core.control.methods import default_methods, method_named
from netphase_core.control.methods.method import Method
from netphase_core.control.optimum import Goal, Shape, effective_psf, within_band
from netphase_core.control.waveform import Waveform, forcing_frequency, make_waveform
from netphase_core.errors import NetphaseError
from netphase_core.integrate.stepper import Monitor
from netphase_core.progress import Progress, part
from netphase_core.reduction.result import Reduction
from netphase_core.study.resolve import check_forcing
from netphase_core.study.schema import Forcing

METHODS = default_methods()


def design(
    reduction: Reduction, forcing: Forcing | None = None, method: str = "phase", *, progress: Progress | None = None
) -> Waveform:
    """The method's input of the forcing's power, within its limits, that locks the rhythm at the forcing's target.

    The methods are those of METHODS, "global" (one locking point only) and "custom" (the forcing's own input).
    Without a forcing, the study's own is used. Raises NetphaseError if the method has no such input.
    """
    entry = method_named(method)
    return design_checked(reduction, check_forcing(reduction.study, forcing), entry, progress)


def design_all(
    reduction: Reduction, forcing: Forcing | None, methods: Sequence[str], progress: Progress | None = None
) -> tuple[dict[str, Waveform], dict[str, NetphaseError]]:
    """Each method's waveform, or why it has none: one may be refused and the others stand."""
    forcing = check_forcing(reduction.study, forcing)
    plain = not (_limited(forcing) or forcing.calibrate)
    waveforms: dict[str, Waveform] = {}
    refusals: dict[str, NetphaseError] = {}
    for k, (name, method) in enumerate(zip(methods, map(method_named, methods), strict=True)):
        twins = [waveform for other, waveform in waveforms.items() if method_named(other).solve is method.solve]
        if method.feedback and plain and twins:  # they differ only in the run, and a slider may be waiting
            waveforms[name] = replace(twins[0], method=name)
            continue
        report = part(progress, k / len(methods), (k + 1) / len(methods))
        try:
            waveforms[name] = design_checked(reduction, forcing, method, report)
        except NetphaseError as error:
            refusals[name] = error
    return waveforms, refusals


def design_checked(reduction: Reduction, forcing: Forcing, method: Method, progress: Progress | None) -> Waveform:
    """`design`, for a forcing that `check_forcing` gave."""
    columns = driven_columns(reduction, forcing)
    forcing_frequency(reduction, forcing.detuning)
    check_limits(forcing, method)
    z = effective_psf(reduction, columns)
    if method.needs_isf:
        reduction.inner.mode(1)  # the default weight depends on it
    given, forcing = forcing.harmonics, with_defaults(reduction, forcing, columns)
    highest, notes = harmonic_limit(method, given, forcing.harmonics)
    forcing, z = replace(forcing, harmonics=highest), within_band(z, highest)
    designing = part(progress, 0.0, 0.3 if forcing.calibrate else 1.0)
    monitor = Monitor(part(designing, 0.0, 0.2 if _limited(forcing) else 1.0))
    monitor.report(0.0, f"Designing {method.name}")
    power = forcing_values(reduction, forcing, columns).power
    goal = Goal(reduction, forcing, columns, z, power, forcing.detuning, highest, monitor)
    shape = free = method.solve(goal)
    monitor = Monitor(part(designing, 0.2, 1.0))
    goal = replace(goal, peak=forcing.peak_limit, zero_mean=forcing.zero_mean, free=free.curve, monitor=monitor)
    if not goal.allows(free.curve):
        monitor.report(0.0, f"Holding {method.name} to the limits")
        shape = method.solve(goal)
    waveform = make_waveform(method.name, goal, shape, notes)
    _verify(waveform, goal, shape)
    if _limited(forcing):
        unlimited = waveform.stability if shape is free else stability_of(z, free.curve) if free.locks else 0.0
        waveform = replace(waveform, stability_without_limits=unlimited)
    if waveform.power < (1 - 1e-4) * power:
        note = f"Held to its limits, it uses the power {waveform.power:.4g} of the {power:.4g} allowed."
        waveform = replace(waveform, notes=(*waveform.notes, note))
    return calibrated(reduction, waveform, part(progress, 0.3, 1.0)) if forcing.calibrate else waveform


def check_limits(forcing: Forcing, method: Method) -> None:
    if method.feedback and _limited(forcing):
        raise NetphaseError(
            "infeasible",
            "Feedback cannot be held to a peak limit or zero mean: it depends on the measured state. Use phase.",
        )


def harmonic_limit(method: Method, given: int | None, default: int | None) -> tuple[int | None, tuple[str, ...]]:
    """The method's highest harmonic, with a note if it is a default that matters."""
    if given is not None or default is None or method.may_jump:
        return given, ()
    note = (
        "The PSF jumps, so a sharper input is always more stable and none is best. "
        f"The input is held to harmonics 0 to {default}: set 'harmonics' to choose another limit."
    )
    return default, () if method.first_harmonic else (note,)


def _limited(forcing: Forcing) -> bool:
    return forcing.peak_limit is not None or forcing.zero_mean


def _verify(waveform: Waveform, goal: Goal, shape: Shape) -> None:
    """Every constraint, measured afresh on the finished curves. Only an input without a closed form may spare power."""
    low, high = waveform.locking_range
    miss = abs(goal.detuning + float(waveform.gamma_at(waveform.forcing.target))) / (high - low) if shape.locks else 0.0
    excess = waveform.power / goal.power - 1
    if not (excess < 1e-5 and (excess > -1e-5 or shape.nu is None) and miss < 1e-3 and goal.allows(waveform.curve)):
        raise NetphaseError(
            "unresolved",
            f"The {waveform.method} waveform fails its checks: its power is {waveform.power:.6g} for {goal.power:.6g}, "
            f"its peak {waveform.peak:.6g}, its mean {waveform.mean:.2g}, and Delta + Gamma at the target is "
            f"{miss:.1e} of Gamma's range. Try another method or a lower penalty weight.",
        )
