"""The method `sinusoid`: the most stable sine wave."""

from dataclasses import replace

import numpy as np

from netphase_core.control.gamma import from_harmonics
from netphase_core.control.methods.method import Method
from netphase_core.control.optimum import Goal, Shape, out_of_reach, phase_optimum
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import gauss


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


METHOD = Method(
    name="sinusoid",
    description="The best plain sine wave of the same power: the baseline.",
    formula="$B = 0$, with $z$ cut to its first harmonic.",
    colours=("#C98A00", "#F0B429"),
    solve=sine_optimum,
    default=True,
    closed_form=True,
    first_harmonic=True,
)
