"""n:m locking in the reduced model, and the power up to which the full network bears it out."""

from dataclasses import dataclass
from math import tau

import numpy as np

from netphase_core.analyses.base.points import MapPoints, run_points
from netphase_core.analyses.entrainment.forced_run import SharedInput, Trial, run_forced
from netphase_core.analyses.entrainment.stopping import RunResult
from netphase_core.control.defaults import driven_psf
from netphase_core.control.gamma import correlate, locking_range
from netphase_core.control.outcome import AT_TARGET
from netphase_core.integrate.curve import Curve, gauss, wrap
from netphase_core.progress import Progress, part

EDGE_ERROR = 0.1  # of the tongue's half-width
_PROBES = (0.0, EDGE_ERROR - 1, 1 - EDGE_ERROR, -1 - EDGE_ERROR, 1 + EDGE_ERROR)  # half-widths from the centre
_RUNGS = 6  # of a factor of 4 in power, either way
_HALVINGS = 3


@dataclass(frozen=True, eq=False)
class Resonance:
    """n cycles for m periods of an input of power 1. With phi = theta - (n / m) Omega t and the detuning
    Delta = omega - (n / m) Omega, an input of power P gives dphi/dt = Delta + sqrt(P) Gamma(phi)."""

    ratio: tuple[int, int]
    omega: float
    gamma: Curve  # of phi / n
    centre: float  # of the detunings that lock
    half_width: float
    reach: float  # no input of power 1 moves the phase faster

    @property
    def flat(self) -> bool:
        return self.half_width == 0

    def frequency(self, detuning: float) -> float:
        return (self.omega - detuning) * self.ratio[1] / self.ratio[0]

    def rest(self, detuning: float, power: float) -> tuple[float, float]:
        """The most stable phase, or else the slowest, and a small fraction of the width of Gamma's features."""
        slope, points = self.gamma.derivative(), gauss(self.gamma.breaks)[0]
        phases, rising = self.gamma.crossings(-detuning / np.sqrt(power))
        if (falling := phases[~rising]).size:
            best = falling[slope(falling)[:, 0].argmin()]
        else:
            best = points[np.abs(detuning + np.sqrt(power) * self.gamma(points)[:, 0]).argmin()]
        nudge = 0.02 * self.half_width / (np.abs(slope.at_gauss()).max() + 1e-300)
        return float(wrap(self.ratio[0] * best)), float(self.ratio[0] * nudge)

    def trial(self, detuning: float, power: float, periods: int) -> Trial:
        """From just off the predicted lock, so that a run leaves it soon if it is unstable."""
        return Trial(power, self.frequency(detuning), sum(self.rest(detuning, power)), self.ratio, periods)


def resonance(shared: SharedInput, ratio: tuple[int, int]) -> Resonance:
    z = driven_psf(shared.reduction, shared.drive.columns)
    reach = float(np.sqrt(z.mean_square()))
    # Gamma may be zero, and then has no size of its own to measure its error against. A constant channel lends it one.
    lifted = correlate(
        _repeated(_with_constant(z, reach), ratio[0]), _repeated(_with_constant(shared.drive.push, 1), ratio[1])
    )
    gamma = lifted.raised(-reach)
    low, high = locking_range(gamma)
    half_width = (high - low) / 2 if high - low > 1e-6 * reach else 0.0
    return Resonance(ratio, shared.reduction.omega, gamma, (low + high) / 2, half_width, reach)


def _with_constant(curve: Curve, value: float) -> Curve:
    constant = np.broadcast_to(value * np.eye(8, 1), (len(curve.pieces), 8, 1))
    return Curve(curve.breaks, np.concatenate([curve.pieces, constant], axis=2))


def _repeated(curve: Curve, times: int) -> Curve:
    """theta -> curve(times * theta)."""
    breaks = np.append(np.add.outer(tau * np.arange(times), curve.breaks[:-1]), curve.breaks[0] + tau * times)
    return Curve(breaks / times, np.tile(curve.pieces, (times, 1, 1))).delayed(0.0)


def trusted_power(
    drive: SharedInput, tongue: Resonance, periods: int, map_points: MapPoints | None, progress: Progress | None
) -> tuple[float | None, str]:
    """The highest power found at which the full network locks just inside both predicted edges, slips just
    outside them, and locks at the predicted phase midway between; and what goes wrong above it, in words."""
    rounds = iter(range(99))

    def fault(power: float) -> str:
        detunings = [float(np.sqrt(power) * (tongue.centre + k * tongue.half_width)) for k in _PROBES]
        if max(map(abs, detunings)) > 0.5 * tongue.omega:
            return "the predicted tongue reaches half the rhythm's frequency"
        done = 1 - 0.75 ** next(rounds)
        report, doing = part(progress, done, 0.25 + 0.75 * done), f"Testing the reduction at power {power:.3g}"
        trials = [tongue.trial(detuning, power, periods) for detuning in detunings]
        found = dict(run_points(run_forced, drive, trials, map_points, report, doing))
        return _fault([found[k] for k in range(len(trials))], tongue.rest(detunings[0], power)[0], tongue.ratio[1])

    # Averaging needs the phase to move little in a period, and more slowly than the amplitudes decay.
    slope = np.abs(tongue.gamma.derivative().at_gauss()).max() / tongue.ratio[0]
    pace = min(0.1 * tongue.omega / tongue.ratio[0], drive.reduction.inner.decay)
    power = float(f"{(pace / slope) ** 2:.1g}")
    good, bad, reason = 0.0, np.inf, ""
    for _ in range(_RUNGS):
        if (found := fault(power)) == _UNDECIDED and not good:
            break
        good, bad, reason = (good, power, found) if found else (power, bad, reason)
        if good and bad < np.inf:
            break
        power *= 0.25 if found else 4
    if not good:
        why = f"at {bad:.3g} {reason}" if reason else f"at {power:.3g} {_UNDECIDED}"
        return None, f"No power was found at which the full network bears out the predicted tongue: {why}."
    if bad == np.inf:
        return good, f"The full network bears out the predicted tongue at every power tried, up to {good:.3g}."
    for _ in range(_HALVINGS):
        found = fault(power := float(f"{np.sqrt(good * bad):.3g}"))
        good, bad, reason = (good, power, found) if found else (power, bad, reason)
    return good, f"Trust the reduction up to a power of about {good:.3g}. At {bad:.3g} {reason}."


_UNDECIDED = "the runs that test it were undecided; allow more periods"


def _fault(runs: list[RunResult], phase: float, cycles: int) -> str:
    verdicts = [found.verdict for found in runs]
    if "rhythm lost" in verdicts:
        return "the input destroys the rhythm"
    if verdicts[0] not in ("locked", "undecided"):
        return "the network does not lock steadily in the middle of the predicted tongue"
    if (error := abs(wrap(cycles * (runs[0].phase - phase))) / cycles) > AT_TARGET:
        return f"the network locks {error:.2g} rad from the predicted phase"
    if {*verdicts[1:3]} - {"locked", "undecided"} or {*verdicts[3:]} & {"locked", "trapped"}:
        return f"an edge of the network's tongue is off by more than {EDGE_ERROR:.0%} of the half-width"
    return _UNDECIDED if "undecided" in verdicts else ""
