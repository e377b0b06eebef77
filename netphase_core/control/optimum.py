"""What a design method is given and gives, and the optima in closed form on which the methods build."""

from dataclasses import dataclass, replace

import numpy as np

from netphase_core.arrays import Ints
from netphase_core.control.bandwidth import cut
from netphase_core.control.defaults import driven_psf
from netphase_core.control.gamma import from_harmonics
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, gauss
from netphase_core.integrate.stepper import Monitor
from netphase_core.reduction.result import Reduction
from netphase_core.study.schema import Forcing


@dataclass(frozen=True, eq=False)
class Goal:
    """What every method is given."""

    reduction: Reduction
    forcing: Forcing  # with the defaults filled in
    columns: Ints  # that are driven
    z: Curve  # their PSF, cut to `harmonics`
    power: float
    detuning: float
    harmonics: int | None
    monitor: Monitor
    peak: float | None = None
    zero_mean: bool = False
    free: Curve | None = None  # if either of those is set, the same method's input without them

    def allows(self, curve: Curve) -> bool:
        if self.zero_mean and np.abs(curve.mean()).max() > 1e-9 * np.sqrt(curve.mean_square()):
            return False
        return self.peak is None or curve.largest() <= self.peak * (1 + 1e-9)


@dataclass(frozen=True, eq=False)
class Shape:
    """An input as a function of theta = target + psi, with its Lagrange multipliers if it has a closed form."""

    curve: Curve
    mu: float | None = None
    nu: float | None = None
    notes: tuple[str, ...] = ()
    locks: bool = True


def effective_psf(reduction: Reduction, columns: Ints) -> Curve:
    """The driven variables' PSF, unless it is all rounding error: a design from that would only look right."""
    z, size = driven_psf(reduction, columns), reduction.inner.cycle.scales.size
    (moved, factors), noise = reduction.inner.pushes(columns), reduction.inner.psf_noise
    values = z.at_gauss() * (size[moved] / factors)
    if np.ptp(values, axis=0).max() <= noise:
        what = "zero" if np.abs(values).max() <= noise else "constant"
        raise NetphaseError(
            "infeasible",
            f"The PSF of the driven variables is {what}, so no input to them can hold the rhythm's phase. "
            "Drive other elements or variables.",
        )
    return z


def within_band(z: Curve, highest: int | None) -> Curve:
    """The PSF cut to the bandwidth, unless nothing of it is left."""
    if highest is None:
        return z
    band = cut(z, highest)
    if band.centred().mean_square() < 1e-14 * z.mean_square():
        raise NetphaseError(
            "infeasible",
            f"The driven variables' PSF has no harmonic from 1 to {highest}, so no input within that limit can lock. "
            "Allow more harmonics.",
        )
    return band


def phase_optimum(goal: Goal, what: str = "input") -> Shape:
    """In closed form, which leaves out the peak limit."""
    z, power, detuning = goal.z.centred() if goal.zero_mean else goal.z, goal.power, goal.detuning
    least = detuning**2 / z.mean_square()  # what the detuning takes; the rest buys stability
    if not power > least:
        raise NetphaseError(
            "infeasible",
            f"No {what}{' with zero mean' if goal.zero_mean else ''} of power {power:g} can lock at the detuning "
            f"{detuning:g}: that needs more than {least:.6g}. "
            "Raise the power, lessen the detuning, or drive more elements.",
            details={"least_power": least},
        )
    slope = z.derivative()
    nu = 0.5 * float(np.sqrt(slope.mean_square() / (power - least)))
    mu = -2 * nu * detuning / z.mean_square() + 0.0
    return Shape(Curve(z.breaks, (mu * z.pieces - slope.pieces) / (2 * nu)), mu, nu)


def sine_optimum(goal: Goal) -> Shape:
    theta, weights = gauss(goal.z.breaks)
    first = (weights * np.exp(-1j * theta)) @ goal.z.at_gauss()
    sizes = np.abs(first)
    if sizes @ sizes < 1e-16 * goal.z.mean_square():
        raise NetphaseError(
            "infeasible", "The driven variables' PSF has no first harmonic, so no sine wave of this frequency can lock."
        )
    best = phase_optimum(replace(goal, z=from_harmonics(np.array([0 * first, first])), zero_mean=False), "sine wave")
    amplitudes = sizes * np.sqrt(2 * goal.power / (sizes @ sizes))
    if goal.peak is None or amplitudes.max() <= goal.peak:
        return best
    # The power that the strongest channels cannot take goes to the others, in proportion to their PSFs.
    full = np.zeros(len(sizes), dtype=bool)
    while (amplitudes > goal.peak).any():
        full |= amplitudes > goal.peak
        rest = sizes * ~full * (sizes > 1e-8 * sizes.max())
        scale = np.sqrt((2 * goal.power - full.sum() * goal.peak**2) / (rest @ rest)) if rest.any() else 0.0
        amplitudes = np.where(full, goal.peak, scale * rest)
    reach = amplitudes @ sizes
    if not reach > abs(goal.detuning):
        raise out_of_reach(goal, "sine wave")
    waves = amplitudes / 2 * np.exp(1j * (np.angle(first) - np.arccos(-goal.detuning / reach))) * (1 - 1e-9)
    return Shape(from_harmonics(np.array([0 * waves, waves])))


def out_of_reach(goal: Goal, what: str = "input") -> NetphaseError:
    within = f" within the peak limit {goal.peak:g}" if goal.peak else ""
    remedy = "Raise the peak limit" if goal.peak else "Raise the power"
    return NetphaseError(
        "infeasible",
        f"No {what} of power {goal.power:g} or less can lock at the detuning {goal.detuning:g}{within}. "
        f"{remedy}, lessen the detuning, or drive more elements.",
    )
