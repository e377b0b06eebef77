"""The strength of a pair's links and the length of its runs, where the user leaves them open."""

from collections.abc import Callable
from math import ceil, tau

import numpy as np

from netphase_core.analyses.weak_coupling.interaction import Interaction
from netphase_core.analyses.weak_coupling.pair_run import difference_after
from netphase_core.control.prediction import predict_phase
from netphase_core.integrate.curve import uniform, wrap
from netphase_core.progress import Progress
from netphase_core.reduction.result import Reduction
from netphase_core.study.schema import Study

LOOKS = 80  # at each run, at least
_USUAL = 4000  # periods: the default strength is raised if the runs would need more,
_FIRMEST = 5  # by at most this factor
_LONGEST = 40_000  # periods, unless more are asked for
_PROBES = (-2.4, -0.9, 0.8, 2.3)  # phase differences


def weak_strength(reduction: Reduction, unit: Interaction) -> float:
    """One at which the phase moves far more slowly than the rhythm turns or the amplitudes decay."""
    # Over a few degrees: the slope at one point says nothing of how hard the links pull.
    values = unit.both(uniform(128))
    slope = np.abs(values - np.roll(values, 1, axis=0)).max() * 128 / tau
    return _rounded(min(0.05 * reduction.inner.decay, 0.01 * reduction.omega) / slope)


def default_strength(
    reduction: Reduction, unit: Interaction, linked: Callable[[float], Study], progress: Progress
) -> float:
    """Firm enough for the runs to be decided, and then halved until short runs bear out H.

    H may be small where the links push hard, if the element that they push has little say in the rhythm.
    """
    weak = weak_strength(reduction, unit)
    if unit.neutral:
        return weak
    strength = _rounded(np.clip(_time_to_decide(unit) / (_USUAL * reduction.period), weak, _FIRMEST * weak))
    for _ in range(3):
        drift = unit.drift.scaled(strength)
        periods = int(np.clip(0.3 / (np.abs(drift.at_gauss()).max() * reduction.period), 3, 100))
        times = np.array([0, periods * reduction.period])
        expected = np.array([predict_phase(drift, 0.0, start, times)[1] for start in _PROBES])
        found = [difference_after(reduction, linked(strength), start, periods, progress) for start in _PROBES]
        if np.abs(wrap(found - expected)).max() < 0.5 * np.abs(expected - _PROBES).max():
            break
        strength = _rounded(strength / 2)
    return strength


def default_periods(reduction: Reduction, unit: Interaction, strength: float) -> int:
    needed = _time_to_decide(unit) / abs(strength * reduction.period)
    return LOOKS * ceil(min(needed, _USUAL if unit.neutral else _LONGEST) / LOOKS)


def _time_to_decide(unit: Interaction) -> float:
    """For links of weight 1, of either sign."""
    speeds = np.abs(unit.drift(uniform(256))) + 1e-300
    # Each start must cross the slow stretches, leave the unstable points and close in on a stable one.
    crossing = tau * np.mean(1 / np.maximum(speeds, 0.05 * speeds.max() if unit.points else 0.0))
    settling = max((8 / abs(point.slope) for point in unit.points if point.slope), default=2 * crossing)
    return float(0.5 * crossing + settling)


def _rounded(value: float) -> float:
    return float(f"{value:.1g}")
