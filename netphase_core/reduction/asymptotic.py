"""The true phase and amplitude of a state: let it relax freely, and only then project it onto the cycle."""

from math import tau

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.arrays import Complexes, Floats
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import SHORTEST, wrap
from netphase_core.integrate.stepper import Monitor, free_stepper
from netphase_core.integrate.switchboard import Switchboard
from netphase_core.model.events import Flags
from netphase_core.progress import Progress
from netphase_core.reduction.modes import Mode
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.scales import difference

_NEAR = 0.1  # of the cycle's diameter: further out, a projection means nothing
_LOOPS = 3  # a cycle may pass near a state more than once


class Locator:
    """Finds phases to about `tolerance` radians, and the amplitudes of `mode` if one is given."""

    def __init__(self, reduction: Reduction, mode: Mode | None, tolerance: float, monitor: Monitor) -> None:
        self.reduction, self.mode, self.tolerance = reduction, mode, tolerance
        self.model, self.cycle = reduction.inner.model, reduction.inner.cycle
        orbit, period, decay = self.cycle.orbit, reduction.period, reduction.inner.decay
        self._slope = orbit.derivative()
        self._phases = np.sort(np.append(orbit.breaks[:-1], (orbit.breaks[:-1] + orbit.breaks[1:]) / 2))
        states = orbit(self._phases)
        self.units = self.cycle.scales.size * min((np.ptp(states, axis=0) / self.cycle.scales.size).max(), 2.0)
        self._centre = states.mean(axis=0)
        self._marks = self._embed(states)
        # Each round shrinks the distance a few times: much more, and the amplitude would be lost in rounding.
        self._interval = period * max(1, round(0.7 / (decay * period)))
        if mode is not None and decay * period > 2:
            self._interval = max(2 / decay, period / 200)
        self._patience = 30 / decay + 40 * period
        self._noise = float(np.clip(1e-3 * tolerance * min(1.0, 3 * decay * period), 1e-12, 1e-9))
        self._floor = self.cycle.scales.typical if self._noise > 1e-10 else self.cycle.scales.floor
        self._last: tuple[Floats, float, Complexes] | None = None
        self._stepper = free_stepper(self.model, self._noise, monitor)
        # Beside a jump a projection may be made on the wrong side of it, so phases are read well between them.
        self._jumps = orbit.breaks[self.cycle.jumps(self.model)]
        gaps = np.diff(self._jumps, append=self._jumps[:1] + tau)
        self.calm = float((self._jumps + gaps / 2)[gaps.argmax()]) if len(gaps) else None
        self._margin = min(0.2, gaps.max(initial=0.0) / 4)

    def __call__(self, states: Floats) -> tuple[Floats, Complexes]:
        """For (n, M) states: their phases, and (n, multiplicity) amplitudes. NaN for those that do not return."""
        count, states = len(states), np.array(states, dtype=float)
        phases, changes, errors = np.full(count, np.nan), np.full(count, np.inf), np.full(count, np.inf)
        amplitudes = np.full((count, self.mode.count if self.mode else 1), np.nan, dtype=complex)
        active, times = np.flatnonzero(np.isfinite(states).all(axis=1)), np.zeros(count)
        enough = self.tolerance * -np.expm1(-2 * self.reduction.inner.decay * self._interval)
        while len(active) and (time := times[active]).min() <= self._patience:
            theta, gaps = self.project(states[active])
            clear = self.is_clear(theta)
            distance = np.abs(gaps / self.units).max(axis=1)
            phase = np.where(distance < _NEAR, wrap(theta - self.reduction.omega * time), np.nan)
            change = np.nan_to_num(np.abs(wrap(phase - phases[active])), nan=np.inf)
            if self.mode and (growth := -self.mode.exponent * time).real.min() < 300:
                isfs = self.mode.isfs(theta) * np.exp(growth)[:, None, None]
                miss = np.where(clear, distance**2, 1.0) + 10 * self._noise
                error = np.abs(isfs * self.units[:, None]).max(axis=(1, 2)) * miss
                better = (error < errors[active]) & (distance < _NEAR)
                errors[active[better]] = error[better]
                amplitudes[active[better]] = np.einsum("nmk,nm->nk", isfs, gaps)[better]
            steady = (np.maximum(change, changes[active]) < enough) & (distance < 3 * self.tolerance**0.5)
            steady &= time >= self.reduction.period
            near = (distance < 0.1 * self.tolerance**0.5) & (change < 100 * self.tolerance**0.5)
            done = steady | near | (distance < 1e-8)
            phases[active], changes[active] = phase, change
            landing = theta + self.reduction.omega * self._interval
            to_calm = np.where(self.is_clear(landing), 0.0, ((self.calm or 0.0) - landing) % tau)
            lengths = self._interval + to_calm / self.reduction.omega
            times[active] += lengths
            going = zip(active[~(done & clear)], lengths[~(done & clear)], strict=True)
            active = np.array([k for k, length in going if self._relax(states, phases, k, length)], dtype=int)
        phases[active] = np.nan
        amplitudes[np.isnan(phases)] = np.nan
        return phases, amplitudes

    def follow(self, states: Floats) -> tuple[Floats, Complexes]:
        """The same for the successive states of a run, which need not be relaxed again once they repeat."""
        if self._last is not None:
            state, phase, amplitudes = self._last
            moves = np.abs(difference(self.model, states, state))
            shift, distance = (moves @ np.abs(self.reduction.inner.psf(phase))).max(), (moves / self.units).max()
            if shift < 0.3 * self.tolerance and distance < 0.3 * self.tolerance:
                return np.full(len(states), phase), np.tile(amplitudes, (len(states), 1))
        phases, amplitudes = self(states)
        self._last = states[-1], phases[-1], amplitudes[-1]
        return phases, amplitudes

    def is_clear(self, theta: Floats) -> Flags:
        return np.asarray(~(np.abs(wrap(theta[:, None] - self._jumps)) < self._margin).any(axis=1))

    def _relax(self, states: Floats, phases: Floats, k: int, length: float) -> bool:
        steps = int(200 * len(self._phases) * max(1.0, length / self.reduction.period))
        start = np.where(self.model.angles, wrap(states[k]), states[k]) if self.model.angles.any() else states[k]
        flow = self._stepper.run(start, 0.0, length, self._floor, steps=steps)
        states[k] = flow.state
        if not flow.reached:
            phases[k] = np.nan
        return flow.reached

    def _embed(self, states: Floats) -> Floats:
        angles, scaled = self.model.angles, (states - self._centre) / self.units
        return np.hstack([scaled[:, ~angles], np.cos(states[:, angles]), np.sin(states[:, angles])])

    def project(self, states: Floats) -> tuple[Floats, Floats]:
        """theta with Z(theta) . (x - X(theta)) = 0, and x - X(theta)."""
        orbit, psf = self.cycle.orbit, self.reduction.inner.psf
        distances = (self._marks**2).sum(axis=1) - 2 * self._embed(states) @ self._marks.T
        dips = (distances <= np.roll(distances, 1, axis=1)) & (distances <= np.roll(distances, -1, axis=1))
        nearest = np.argsort(np.where(dips, distances, np.inf), axis=1)[:, :_LOOPS]
        theta = self._phases[nearest]
        neighbours = (self._phases[(nearest + side) % len(self._phases)] for side in (-1, 1))
        reach = np.maximum(*(np.abs(wrap(neighbour - theta)) for neighbour in neighbours))
        low, high = self._stretch(theta)
        for _ in range(3):
            gaps, slopes = difference(self.model, states[:, None], orbit(theta)), self._slope(theta) / self.units
            theta = theta + np.clip((gaps / self.units * slopes).sum(axis=2) / (slopes**2).sum(axis=2), -reach, reach)
            theta = np.clip(theta, low, high)
        gaps = difference(self.model, states[:, None], orbit(theta)) / self.units
        theta = theta[np.arange(len(states)), np.nan_to_num((gaps**2).sum(axis=2), nan=np.inf).argmin(axis=1)]
        low, high = self._stretch(theta)
        for _ in range(4):  # Z . X' = 1, so this converges as fast as the state is near
            step = (psf(theta) * difference(self.model, states, orbit(theta))).sum(axis=1)
            theta = np.clip(theta + np.clip(np.nan_to_num(step), -1, 1), low, high)
        return theta, difference(self.model, states, orbit(theta))

    def _stretch(self, theta: Floats) -> tuple[Floats | float, Floats | float]:
        """The phases between the jumps on either side."""
        if not len(self._jumps):
            return -np.inf, np.inf
        edges = np.concatenate([self._jumps - tau, self._jumps, self._jumps + tau, self._jumps[:1] + 2 * tau])
        after = np.clip(np.searchsorted(edges, theta + SHORTEST / 2), 1, len(edges) - 1)
        return edges[after - 1] + SHORTEST, edges[after] - SHORTEST


def _given(reduction: Reduction, state: ArrayLike) -> Floats:
    """A variable that follows from a total is not read, so a change of another member is taken from it."""
    values = np.asarray(state, dtype=float)
    if values.shape != (len(reduction.variables),) or not np.isfinite(values).all():
        raise NetphaseError(
            "input", f"A state is {len(reduction.variables)} finite numbers, in the order of `variables`."
        )
    return np.asarray(values[reduction.inner.columns])


def locate(
    reduction: Reduction, state: Floats, mode: Mode | None, progress: Progress | None, start: Floats | None = None
) -> tuple[float, Complexes]:
    """A state of the model is taken to have jumped there from `start`, by default the cycle's nearest point.

    So one that is past a threshold fires its reset.
    """
    monitor = Monitor(progress)
    monitor.report(0.0, "Letting the state relax")
    with np.errstate(all="ignore"):
        locator = Locator(reduction, mode, 1e-10, monitor)
        if locator.model.events:
            switchboard = Switchboard(locator.model)
            switchboard.settle(locator.cycle.orbit(locator.project(state[None])[0][0]) if start is None else start)
            state = switchboard.fire(state)[0]
        phases, amplitudes = locator(state[None])
    if np.isnan(phases[0]):
        raise NetphaseError(
            "unresolved",
            "The network does not return to this rhythm from that state, which so has no phase. Try a nearer one.",
        )
    return float(phases[0]), amplitudes[0]


def asymptotic_phase(reduction: Reduction, state: ArrayLike, *, progress: Progress | None = None) -> float:
    """The phase, from 0 to 2 pi, of the point on the cycle that the free run from `state` ends up following."""
    return locate(reduction, _given(reduction, state), None, progress)[0] % tau


def amplitude(reduction: Reduction, state: ArrayLike, *, progress: Progress | None = None) -> complex:
    """The slowest mode's amplitude r, which decays as exp(lambda t) in a free run and whose gradient is the ISF."""
    return complex(locate(reduction, _given(reduction, state), reduction.inner.separated(1)[0], progress)[1][0])
