"""The full network's true locked state, as a periodic orbit of the forced system; and calibration from it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import tau

import numpy as np

from netphase_core.arrays import Complexes, Floats
from netphase_core.control.forced import Drive, ForcedNetwork
from netphase_core.control.methods import method_of
from netphase_core.control.waveform import LockedState, Waveform, check_rhythm, delayed
from netphase_core.errors import NetphaseError, suppress_refusal
from netphase_core.integrate.curve import Curve, merge, wrap
from netphase_core.integrate.stepper import Monitor, Stepper
from netphase_core.progress import Progress, part
from netphase_core.reduction.asymptotic import Locator
from netphase_core.reduction.cycle import DENSE_UP_TO, make_cycle
from netphase_core.reduction.krylov import BlockArnoldi, RecyclingSolver
from netphase_core.reduction.linear import LinearFlow
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.scales import difference

CALIBRATED = 1e-4  # rad of mean error, at most
_MOST_PERIODS = 2048
_FAR = 0.3  # rad: a shift this large has not corrected a bias, but moved to another locking point

Linear = Callable[[Floats], Floats]


def locked_state(reduction: Reduction, waveform: Waveform, *, progress: Progress | None = None) -> LockedState:
    """The stable orbit, of the input's own period, that the full network reaches from the target.

    Raises NetphaseError if the network slips, loses its rhythm, or settles to no such orbit.
    """
    check_rhythm(reduction, waveform)
    return waveform.locked_state or _Orbit(reduction, waveform, progress).measure()


def calibrated(reduction: Reduction, waveform: Waveform, progress: Progress | None) -> Waveform:
    """Delaying an input lowers the locked phase by exactly as much. The result is measured afresh all the same."""
    before = _Orbit(reduction, waveform, part(progress, 0.0, 0.6))
    shift = before.measure().mean_error
    shifted = delayed(waveform, shift)
    after = _Orbit(reduction, shifted, part(progress, 0.6, 1.0)).measure(before.states(before.section - shift))
    if not abs(after.mean_error) < CALIBRATED:
        raise NetphaseError(
            "unresolved",
            f"Calibration fails its check: a mean error of {after.mean_error:.2g} rad is left. Try less power.",
        )
    notes = [
        f"Calibrated by a delay of {shift:.4g} rad, which was its mean error over a period. A run shows the error at "
        f"whole periods, which is now {after.whole_period_error:.2g} rad."
    ]
    if abs(shift) > _FAR:
        notes.append(
            "So large a delay means that Gamma no longer describes this input. Check its basin, or use less power."
        )
    return replace(shifted, shift=shift, locked_state=after, notes=(*waveform.notes, *notes))


class _Orbit:
    def __init__(self, reduction: Reduction, waveform: Waveform, progress: Progress | None) -> None:
        if method_of(waveform.method).feedback:
            raise NetphaseError(
                "infeasible",
                "The locked state and calibration are for inputs without feedback. Use phase, of the same shape.",
            )
        self.reduction, self.waveform, self.monitor = reduction, waveform, Monitor(progress)
        self.model, self.scales = reduction.inner.model, reduction.inner.cycle.scales
        self.monitor.report(0.0, f"Finding the locked state of {waveform.method}")
        self.locator = Locator(reduction, None, 1e-7, self.monitor)
        # The orbit is cut open at this psi. At 0 a cell often fires just then, and the period's map would jump.
        target = waveform.forcing.target
        self.section = 0.0 if self.locator.calm is None else float(wrap(self.locator.calm - target))
        drive = Drive(waveform.curve.delayed(-self.section), waveform.columns, waveform.frequency)
        self.network = ForcedNetwork(reduction, drive, target + self.section, self.monitor)
        self.stepper = Stepper(self.model, self.network.problem, 1e-12, self.monitor)
        self.states: Curve = reduction.inner.cycle.orbit  # over psi, once it is found

    def measure(self, near: Floats | None = None) -> LockedState:
        self.network.state = self.network.state if near is None else near
        with np.errstate(all="ignore"):  # a strong input may overflow the network
            state, multipliers = self._settle(0 if near is not None else 8)
            state = self.states(0.0) if self.section else state
            first, error = self._errors(state)
        mean = float(error.mean()[0])
        stability = -float(np.log(np.abs(multipliers[0]))) / self.network.period
        whole = float(wrap(first))
        state = self.reduction.inner.public_states(state)
        return LockedState(float(wrap(mean)), whole, stability, multipliers, state, error.raised(wrap(mean) - mean))

    def _settle(self, periods: int) -> tuple[Floats, Complexes]:
        """Newton's method from ever later points of a run, so that the orbit is the one that the run heads for."""
        network, total, unstable = self.network, 0, None
        slowest = min(self.reduction.inner.decay, max(self.waveform.stability, 1e-300)) * network.period
        patience = float(np.clip(30 / slowest, 256, _MOST_PERIODS))
        while total < patience:
            for _ in range(periods):
                network.advance()
                if not np.isfinite(network.state).all():
                    raise _not_locked("cannot go on" if network.halt else "blows up", network.halt or "Try less power.")
            total, periods = total + periods, max(8, total + periods)
            self.monitor.report(0.4 * min(total / patience, 1), f"Finding the locked state of {self.waveform.method}")
            if (found := self._newton(network.state)) is not None:
                multipliers = self._multipliers(found[1])
                if abs(multipliers[0]) < 1 - 1e-9:
                    return found[0], multipliers
                unstable = abs(multipliers[0])
        seen = f" It has such an orbit, but an unstable one (a multiplier of size {unstable:.4g})." if unstable else ""
        raise _not_locked(
            f"does not come to repeat with each period of the input within {total} periods",
            f"{seen} A run shows what it does. Try less detuning, or less power if the input is strong.".lstrip(),
        )

    def _newton(self, start: Floats) -> tuple[Floats, Linear] | None:
        state, units, period, before = start, self.scales.local(start), self.network.period, np.inf
        for _ in range(12):
            flow = self.stepper.run(state, 0.0, period, self.scales.floor, "pieces", 4 * self.network.most_steps)
            if not flow.reached:
                return None
            cycle = make_cycle(flow, self.scales, self.reduction.inner.cycle.precision)
            self.states = cycle.orbit.delayed(self.section)
            # The input is added to the rates, so it leaves the linearised equations as they are between events.
            tangent = LinearFlow(self.model, cycle, self.monitor, tolerance=1e-9)

            def monodromy(vectors: Floats, tangent: LinearFlow = tangent) -> Floats:
                return np.asarray(tangent.carry(vectors * units[:, None], 0.0, period) / units[:, None])

            gap = difference(self.model, flow.state, state) / units
            if (step := _newton_step(monodromy, gap)) is None:
                return None
            length = np.abs(step).max()
            if length < 1e-9 or (length < 1e-6 and length > 0.3 * before):  # or at the integrator's noise
                return state, monodromy
            state, before = state + units * step, length
            if not np.abs((state - start) / self.locator.units).max() < 0.3:
                return None
        return None

    def _multipliers(self, monodromy: Linear) -> Complexes:
        size = self.model.size
        if size <= DENSE_UP_TO:
            values = np.linalg.eigvals(monodromy(np.eye(size))).astype(complex)
            values = values[np.lexsort((-values.imag, -np.abs(values)))]
            return values[: max(1, int((np.abs(values) > 1e-6).sum()))]  # smaller ones are rounding error
        arnoldi = BlockArnoldi(monodromy, np.random.default_rng(0).standard_normal((size, 4)), 400)
        while arnoldi.count < arnoldi.most:
            arnoldi.grow()
            values, residuals, _ = arnoldi.ritz()
            if residuals[0] < max(1e-8, 1e-3 * abs(1 - abs(values[0]))):
                return values[:1]
        raise NetphaseError(
            "unresolved",
            "The locked state's leading multiplier could not be separated from the others. Try less power.",
        )

    def _errors(self, state: Floats) -> tuple[float, Curve]:
        """The true relative phase less the target: at psi = 0, and over the period."""
        target, done = self.waveform.forcing.target, 0
        first = float(self.locator(state[None])[0][0]) - target

        def lifted(psi: Floats) -> Floats:
            """Lifted by 1, so that the fit's tolerance is in radians."""
            nonlocal done
            changes = []
            for some in np.array_split(psi, 1 + len(psi) // 32):
                self.monitor.report(0.4 + 0.6 * done / (done + 200), "Measuring the true phase along the locked state")
                changes.append(wrap(self.locator(self.states(some))[0] - some - target - first))
                done += len(some)
                if np.isnan(changes[-1]).any():
                    raise _not_locked(
                        "repeats, but so far from its rhythm that it would not return to it", "Try less power."
                    )
                if np.abs(changes[-1]).max() > 3:
                    raise _not_locked("repeats, but not with one cycle to each period", "Try less power or detuning.")
            return np.asarray(1 + np.concatenate(changes))

        mesh = self.waveform.mesh
        error = Curve.fit(lifted, merge([np.linspace(0, tau, 9), mesh[:: 1 + len(mesh) // 12]]), 3e-5)
        return first, error.raised(first - 1)


def _newton_step(monodromy: Linear, gap: Floats) -> Floats | None:
    with suppress(np.linalg.LinAlgError), suppress_refusal("unresolved"):
        if len(gap) <= DENSE_UP_TO:
            return np.asarray(np.linalg.solve(np.eye(len(gap)) - monodromy(np.eye(len(gap))), gap))
        solver = RecyclingSolver(lambda vector: vector - monodromy(vector[:, None])[:, 0], len(gap))
        return np.asarray(solver.solve(gap, 1e-4, most=150)[0])
    return None


def _not_locked(what: str, advice: str) -> NetphaseError:
    return NetphaseError("infeasible", f"There is no locked state: started at the target, the network {what}. {advice}")
