"""A periodic input, with what the reduced model says of it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.arrays import Complexes, Floats, Ints
from netphase_core.control.defaults import donor_notes
from netphase_core.control.gamma import FixedPoint, correlate, fixed_points, locking_range, stability_of
from netphase_core.control.optimum import Goal, Shape
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, merge, wrap
from netphase_core.reduction.result import Reduction
from netphase_core.study.fields import fault
from netphase_core.study.schema import Forcing


@dataclass(frozen=True, eq=False, repr=False)
class LockedState:
    """The periodic orbit of the full network under an input. Errors are the true relative phase less the target."""

    mean_error: float  # over one period
    whole_period_error: float  # at psi = 0, which is where a run reports its phase
    stability: float  # the slowest rate of return to this orbit
    multipliers: Complexes  # over one period of the input, largest first; only the leading one of a large network
    state: Floats  # at psi = 0
    _error: Curve

    def __repr__(self) -> str:
        return f"<LockedState, mean error {self.mean_error:.4g}, stability {self.stability:.6g}>"

    def error_at(self, psi: ArrayLike) -> Floats:
        return self._error(psi)[..., 0]


@dataclass(frozen=True, eq=False, repr=False)
class Waveform:
    """The input p(psi), psi = frequency * t, on the driven `variables`."""

    method: str
    forcing: Forcing  # with the defaults filled in
    variables: tuple[str, ...]
    columns: Ints  # where those are in the reduction
    frequency: float
    power: float
    stability: float  # -Gamma' at the target
    mu: float | None  # the Lagrange multipliers, for methods that have them
    nu: float | None
    peak: float  # the largest |p| on any one variable
    mean: float  # the mean of p on the variable where that is furthest from 0
    fixed_points: tuple[FixedPoint, ...]
    locking_range: tuple[float, float]  # of detunings, for this same waveform
    notes: tuple[str, ...]
    curve: Curve  # this and the next are for netphase's own code; users have `at` and `gamma_at`
    gamma: Curve
    stability_without_limits: float | None = None  # if the forcing has a peak limit or asks for zero mean
    shift: float = 0.0  # the delay, in psi, that calibration added
    locked_state: LockedState | None = None  # if it was calibrated

    def __repr__(self) -> str:
        return f"<Waveform {self.method}, power {self.power:.4g}, stability {self.stability:.6g}>"

    @property
    def mesh(self) -> Floats:
        """Values of psi from 0 to 2 pi, close together where the input is sharp. Any jump is on one of them."""
        return merge([np.zeros(1), self.curve.breaks])

    def at(self, psi: ArrayLike) -> Floats:
        """The driven variables are the last axis."""
        return self.curve(psi)

    def gamma_at(self, phi: ArrayLike) -> Floats:
        return self.gamma(phi)[..., 0]


def check_rhythm(reduction: Reduction, waveform: Waveform) -> None:
    names = tuple(reduction.variables[column] for column in waveform.columns if column < len(reduction.variables))
    omega = waveform.frequency + waveform.forcing.detuning
    if names != waveform.variables or abs(omega - reduction.omega) > 1e-6 * reduction.omega:
        raise NetphaseError(
            "input", "The waveform was designed for another rhythm. Design it again with this reduction."
        )


def delayed(waveform: Waveform, delay: float) -> Waveform:
    """The same input, `delay` later in psi. Every relative phase that it holds falls by as much."""
    points = [replace(point, phase=float(wrap(point.phase - delay))) for point in waveform.fixed_points]
    return replace(
        waveform,
        fixed_points=tuple(sorted(points, key=lambda point: point.phase)),
        curve=waveform.curve.delayed(delay),
        gamma=waveform.gamma.delayed(-delay),
    )


def forcing_frequency(reduction: Reduction, detuning: float) -> float:
    if not detuning < reduction.omega:
        raise fault(
            "forcing.detuning",
            f"{detuning:g} leaves the input no positive frequency. The detuning is omega - Omega, "
            f"and should be small beside omega = {reduction.omega:.6g}.",
        )
    return reduction.omega - detuning


def make_waveform(method: str, goal: Goal, shape: Shape, notes: tuple[str, ...]) -> Waveform:
    """Time the shape to the target, and measure it against the PSF."""
    reduction, forcing, columns, z = goal.reduction, goal.forcing, goal.columns, goal.z
    curve = shape.curve.delayed(-wrap(forcing.target))
    stability = stability_of(z, curve, forcing.target)
    gamma, means = correlate(z, curve), curve.mean()
    # At the target the quadrature is better than Gamma's interpolant.
    points = tuple(
        FixedPoint(float(wrap(forcing.target)), point.stable, -stability)
        if abs(wrap(point.phase - forcing.target)) < 1e-6
        else point
        for point in fixed_points(gamma, forcing.detuning)
    )
    return Waveform(
        method=method,
        forcing=forcing,
        variables=tuple(reduction.variables[column] for column in columns),
        columns=columns,
        frequency=forcing_frequency(reduction, forcing.detuning),
        power=curve.mean_square(),
        stability=stability if shape.locks else 0.0,
        mu=shape.mu,
        nu=shape.nu,
        peak=curve.largest(),
        mean=float(means[np.abs(means).argmax()]),
        fixed_points=points,
        locking_range=locking_range(gamma),
        notes=(*notes, *donor_notes(reduction, columns), *shape.notes),
        curve=curve,
        gamma=gamma,
    )
