"""A cycle on a branch, and those of its measures from which steps are judged and ends are told."""

from dataclasses import dataclass, replace

import numpy as np

from netphase_core.arrays import Complexes, Floats
from netphase_core.integrate import problems
from netphase_core.integrate.curve import gauss
from netphase_core.model.build import Model
from netphase_core.reduction.checks import closure
from netphase_core.reduction.dense import DenseFloquet
from netphase_core.reduction.recurrence import Guess
from netphase_core.reduction.scales import Scales
from netphase_core.reduction.settle import StableCycle


@dataclass(frozen=True, eq=False)
class Solution:
    value: float
    state: Floats  # a calm place on it
    period: float
    scales: Scales  # for Newton's method and the integrators
    ruler: Floats  # each variable's recent size. Its present size is no measure for one that is passing through 0
    spread: Floats  # each variable's standard deviation
    diameter: float  # in units of the ruler
    slowest: float  # the least speed on the cycle, as a fraction of the greatest
    logs: Complexes  # of the multipliers but the trivial one, by falling modulus
    noise: float  # in the first of them; infinite if that is only an estimate
    closure: float  # the gap that Newton's method left, in the variables' sizes
    slope: Floats  # of the state and the period's logarithm, by the parameter; empty at first

    @property
    def multiplier(self) -> complex:
        return complex(np.exp(min(-self.margin, 50) + 1j * self.logs[0].imag)) if len(self.logs) else 0j

    @property
    def margin(self) -> float:
        """The e-folds by which the slowest mode decays in a period."""
        return -float(self.logs[0].real) if len(self.logs) else np.inf

    def guess(self, state: Floats, period: float) -> Guess:
        """Of a cycle about as large as this one."""
        width = 3 * float((self.spread / self.scales.size).max())
        return Guess(state, period, float(np.clip(width, self.diameter, 2.0)), miss=0.0)


def measure_solution(model: Model, value: float, found: StableCycle, ruler: Floats) -> Solution:
    """`ruler` is the least that the solution's own may be."""
    cycle, floquet = found.cycle, found.floquet
    orbit, state = cycle.orbit, cycle.calm_state()
    if orbit.pieces.size < 1_000_000:
        states, weights = orbit.at_gauss(), gauss(orbit.breaks)[1]
    else:
        states, weights = orbit.starts(), np.diff(orbit.breaks) / (2 * np.pi)
    ruler = np.max([ruler, cycle.scales.size, np.abs(states).max(axis=0) * ~model.angles], axis=0)
    diameter, own = min(float((np.ptp(states, axis=0) / ruler).max()), 2.0), cycle.scales
    least = ruler * min(diameter, 1.0)
    floor = np.where(own.relative, own.floor, np.maximum(own.floor, 1e-6 * least))
    speeds = np.linalg.norm(problems.rates(model, np.concatenate([orbit.starts(), orbit.ends()])) / ruler, axis=1)
    if isinstance(floquet, DenseFloquet):  # near a fold the multiplier and the trivial one share their error
        logs, noise = floquet.logs[1:], 10 * floquet.trivial_error + 10 * cycle.precision.linear
    else:
        logs, noise = np.log([floquet.multiplier + 1e-300]), 1e-6 if abs(floquet.multiplier) > 0.999 else np.inf
    return Solution(
        value=float(value),
        state=np.where(np.abs(state) < 1e-14 * cycle.scales.floor, 0.0, state),  # variables that have died out
        period=float(cycle.period),
        scales=replace(own, size=np.maximum(own.size, least), floor=floor),
        ruler=ruler,
        spread=np.sqrt(weights @ (states - weights @ states) ** 2),
        diameter=diameter,
        slowest=float(speeds.min() / speeds.max()),
        logs=logs,
        noise=noise,
        closure=max(closure(model, cycle), 10 * cycle.precision.orbit),
        slope=np.zeros(0),
    )
