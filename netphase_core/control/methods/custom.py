"""The method `custom`: the user's own input, scaled to the power and timed to lock at the target."""

from dataclasses import replace
from math import tau

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.control.bandwidth import cut
from netphase_core.control.gamma import correlate, fixed_points, locking_range, stability_of
from netphase_core.control.jumps import jumps
from netphase_core.control.methods.method import Method
from netphase_core.control.optimum import Goal, Shape, phase_optimum
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve
from netphase_core.study.custom import pulse_width
from netphase_core.study.fields import fault
from netphase_core.study.schema import CustomInput


def solve(goal: Goal) -> Shape:
    """An input that cannot lock is no error: its Gamma and its tongue are still of use."""
    custom = goal.forcing.custom or CustomInput()
    curve, notes = _drawn(custom, goal.z.pieces.shape[2]), []
    size = curve.mean_square()
    if goal.zero_mean:
        curve = curve.centred()
        notes.append("The input's mean was taken away from it.")
    if not curve.centred().mean_square() > 1e-24 * size:
        raise fault("forcing.custom", "The input is constant, so it cannot hold a phase.")
    if goal.harmonics is not None:
        whole, curve = curve.mean_square(), cut(curve, goal.harmonics)
        if not curve.centred().mean_square() > 1e-14 * size:
            raise NetphaseError(
                "infeasible",
                f"The custom input has no harmonic from 1 to {goal.harmonics}. Allow more, or use fewer pulses.",
            )
        share = curve.mean_square() / whole
        notes.append(f"The input was cut to harmonics 0 to {goal.harmonics}, which hold {share:.1%} of its power.")
    factor = min(float(np.sqrt(goal.power / curve.mean_square())), (goal.peak or np.inf) / curve.largest())
    if custom.samples is not None and abs(factor - 1) > 1e-5:
        notes.append(f"The samples were multiplied by {factor:.6g}. As given, their power is {size:.6g}.")
    curve = curve.scaled(factor)
    gamma = correlate(goal.z, curve)
    if np.ptp(gamma.at_gauss()) < 1e-8 * np.sqrt(curve.mean_square() * goal.z.mean_square()):
        raise NetphaseError(
            "infeasible",
            "The custom input shares no harmonic with the driven variables' PSF, so it cannot hold the phase. "
            "Change its shape or its count of pulses.",
        )
    stable = [point for point in fixed_points(gamma, goal.detuning) if point.stable]
    if not stable:
        low, high = locking_range(gamma)
        notes.append(f"This input cannot lock at the detuning {goal.detuning:g}, only from {low:.4g} to {high:.4g}.")
        return Shape(curve, notes=tuple(notes), locks=False)
    best = min(stable, key=lambda point: point.slope)
    if not len(jumps(goal.z)[0]):  # else there is no optimum to compare it with
        optimum = stability_of(goal.z, phase_optimum(replace(goal, power=curve.mean_square())).curve)
        notes.append(f"It has {-best.slope / optimum:.1%} of the stability of the optimum of its power, {optimum:.5g}.")
    return Shape(curve.delayed(best.phase), notes=tuple(notes))


def _drawn(custom: CustomInput, channels: int) -> Curve:
    """Straight lines between the corners; two corners at one time make a jump."""
    times, values = _pulses(custom) if custom.samples is None else _sampled(custom)
    if values.shape[1] not in (1, channels):
        message = f"The samples have {values.shape[1]} columns. Give one, or one for each of the {channels} driven."
        raise fault("forcing.custom.samples", message)
    times, values = np.append(times, times[0] + 1), np.vstack([values, values[:1]])
    values = values * (-1 if custom.invert else 1)
    if not 1e-100 < np.abs(values).max() < 1e100:
        raise fault("forcing.custom.samples", "The largest sample must be between 1e-100 and 1e100 in size.")
    # Each corner costs a step in every period of a run, so those within a level stretch are left out.
    level = (np.diff(values, axis=0) == 0).all(axis=1)
    corners = np.concatenate([[True], ~(level[:-1] & level[1:]), [True]])
    times, values = times[corners], values[corners]
    kept = np.diff(times) > 1e-12
    pieces = np.zeros((int(kept.sum()), 8, channels))
    pieces[:, 0], pieces[:, 1] = (values[1:] + values[:-1])[kept] / 2, np.diff(values, axis=0)[kept] / 2
    starts = tau * times[:-1][kept]
    return Curve(np.append(starts, starts[0] + tau), pieces)


def _sampled(custom: CustomInput) -> tuple[Floats, Floats]:
    values = np.array(custom.samples, dtype=float)
    times = np.arange(len(values)) / len(values) if custom.times is None else np.array(custom.times)
    return times, values.reshape(len(values), -1)


def _pulses(custom: CustomInput) -> tuple[Floats, Floats]:
    width, gap, slot = pulse_width(custom), custom.gap, 1 / custom.count
    edges, levels = {
        "pulses": ([0, width, slot], [1, 0]),
        "square": ([0, width, slot], [1, -1]),
        "biphasic": ([0, width, width + gap, 2 * width + gap, slot], [1, 0, -1, 0]),
    }[custom.shape]
    times = slot * np.arange(custom.count)[:, None] + np.repeat(edges, 2)[1:-1]
    return times.ravel(), np.tile(np.repeat(levels, 2), custom.count).astype(float)[:, None]


METHOD = Method(
    name="custom",
    description="Your own input: pulses, a square wave, or samples from a file.",
    formula=r"your own shape, scaled to $P$ and timed to lock at $\varphi^*$.",
    colours=("#333333", "#E6E6E6"),
    solve=solve,
    options=("custom",),
    may_jump=True,
)
