"""What the judge asks of a forced network at the end of its run. The run itself is left as it was."""

from collections.abc import Callable
from math import ceil, tau

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.control.estimator import PhaseEstimator
from netphase_core.control.forced import ForcedNetwork
from netphase_core.control.judge import DisplacedRun, Fork, Look, desymmetrised
from netphase_core.integrate.curve import wrap

_MOST_PICKS = 256  # in one period


def forks(
    network: ForcedNetwork, estimator: PhaseEstimator, phases: Callable[[Floats], Floats], stride: int = 1
) -> Fork:
    """The input leaps, which displaces the relative phase and invents no state. A look is `stride` periods."""

    def fork(lead: float) -> DisplacedRun:
        end, omega = network.saved(), network.reduction.omega
        network.advance(-1.3 * lead / omega % network.period)
        further = network.state
        network.resume(end)
        whole, start = divmod(-lead / omega, network.period)
        network.advance(start)
        network.state = desymmetrised(network.state, further, estimator.locator.units)
        moment, owed = network.saved(), -1 - round(whole)
        network.resume(end)

        def displaced(looks: int) -> Look:
            nonlocal moment, owed
            network.resume(moment)
            for _ in range(owed + looks * stride):
                network.advance()
            state, moment, owed = network.state[None], network.saved(), min(0, owed + looks * stride)
            network.resume(end)
            return Look(float(phases(state)[0]), estimator.compared(state))

        return displaced

    return fork


def cycles_per_period(network: ForcedNetwork, estimator: PhaseEstimator, periods: int) -> Floats:
    """The rhythm's cycles in each of so many more periods. A strong input can add or remove one between two looks."""
    end, omega, angles = network.saved(), network.reduction.omega, []
    for _ in range(periods):
        times, states = network.course()
        picks = np.unique(np.linspace(0, len(times) - 1, 16 * ceil(omega * network.period / tau) + 1).astype(int))
        leads = estimator(states[picks]) - omega * times[picks]
        while len(picks) < _MOST_PICKS and (leaps := (np.abs(wrap(np.diff(leads))) > 1) & (np.diff(picks) > 1)).any():
            between, places = (picks[:-1] + picks[1:])[leaps] // 2, np.flatnonzero(leaps) + 1
            leads = np.insert(leads, places, estimator(states[between]) - omega * times[between])
            picks = np.insert(picks, places, between)
        angles.append(omega * network.period + wrap(np.diff(leads[np.isfinite(leads)])).sum())
    network.resume(end)
    return np.asarray(np.array(angles) / tau)
