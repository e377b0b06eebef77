"""The penalised optimum among inputs with harmonics 0 to K. The ISF is kept whole, so B ties the harmonics together."""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import brentq

from netphase_core.arrays import Floats
from netphase_core.control.bandwidth import projected
from netphase_core.control.fourier import coordinates, from_coordinates
from netphase_core.control.optimum import Goal, Shape, phase_optimum
from netphase_core.control.penalty import SPIKY, Penalty
from netphase_core.errors import NetphaseError

_MOST_UNKNOWNS = 3000


def price(goal: Goal, penalty: Penalty, highest: int) -> Floats:
    """The matrix that gives [p B p] from an input's coordinates, flattened."""
    channels = goal.z.pieces.shape[2]
    size = (2 * highest + 1) * channels
    if size > _MOST_UNKNOWNS:
        raise NetphaseError(
            "limit",
            f"penalty with {highest} harmonics on {channels} driven variables takes {size:,} unknowns, and "
            f"{_MOST_UNKNOWNS:,} are the most. Ask for fewer harmonics, or drive fewer elements.",
        )
    block = penalty.block_of_each()

    def entries(theta: Floats) -> Floats:
        factor = penalty.factor(theta)
        goal.monitor.spend(30.0 * factor.size * channels)
        return np.where(block[:, None] == block, factor @ factor.transpose(0, 2, 1), 0.0).reshape(len(theta), -1)

    found = projected(entries, penalty.isf.breaks, 2 * highest, channels**2).reshape(-1, channels, channels)
    # The product of two waves is a wave at the sum of their orders and one at the difference.
    row, column = np.indices((highest + 1, highest + 1))
    added, apart = found[row + column], found[np.abs(row - column)]
    cosines, sines = (apart + added).real, (apart - added).real[1:, 1:]
    mixed = (np.sign(row - column)[:, :, None, None] * apart - added).imag[:, 1:]
    top, bottom = np.concatenate([cosines, mixed], axis=1), np.concatenate([mixed.swapaxes(0, 1), sines], axis=1)
    whole = np.concatenate([top, bottom])
    whole[0] /= np.sqrt(2)
    whole[:, 0] /= np.sqrt(2)
    return whole.swapaxes(1, 2).reshape(size, size)


def banded(goal: Goal, penalty: Penalty, highest: int) -> Shape:
    """Without the goal's peak limit or zero mean."""
    phase_optimum(goal)  # refuses if no input at all can lock
    matrix = price(goal, penalty, highest)
    z, gain = coordinates(goal.z, highest).ravel(), -coordinates(goal.z.derivative(), highest).ravel()
    # The part along z answers the detuning, and the rest of the power is spent at right angles to it.
    along, free = -goal.detuning * z / (z @ z), null_space(z[None])
    values, axes = np.linalg.eigh(free.T @ matrix @ free)
    pull = axes.T @ (free.T @ (gain / 2 - matrix @ along))
    margin, rest = _on_sphere(values - values[0], pull, float(np.sqrt(max(goal.power - float(along @ along), 1e-300))))
    found, nu = along + free @ (axes @ rest), margin - float(values[0])
    if not gain @ found > 0:
        raise NetphaseError(
            "infeasible",
            f"With so heavy a penalty the best input with harmonics 0 to {highest} leaves the target unstable. "
            "Lower the penalty weight or the detuning, or allow more harmonics.",
        )
    mu = float(z @ (2 * (nu * found + matrix @ found) - gain) / (z @ z))
    notes = (SPIKY, *penalty.notes) if nu < 0 else penalty.notes
    return Shape(from_coordinates(found.reshape(2 * highest + 1, -1)), mu, nu, notes)


def _on_sphere(excess: Floats, pull: Floats, radius: float) -> tuple[float, Floats]:
    """The margin at which pull / (margin + excess) has this length, and that vector."""

    def surplus(log_margin: float) -> float:
        return float(np.log(np.linalg.norm(pull / (np.exp(log_margin) + excess)) / radius))

    high = float(np.log(2 * np.linalg.norm(pull) / radius))
    low = high - 30
    margin = float(np.exp(brentq(surplus, low, high, xtol=1e-13) if surplus(low) > 0 else low))
    found = pull / (margin + excess)
    if surplus(low) <= 0:  # by symmetry nothing pulls along the cheapest direction, which takes what power is left
        found[0] = np.sqrt(max(radius**2 - float(found[1:] @ found[1:]), 0.0))
    return margin, found
