"""Inputs with harmonics 0 to K, as coordinates on 1, sqrt(2) cos k theta and sqrt(2) sin k theta.

The coordinates have a column for each channel. Their squares sum to the power.
"""

from math import tau

import numpy as np
from scipy import sparse

from netphase_core.arrays import Complexes, Floats
from netphase_core.control.bandwidth import spectrum
from netphase_core.control.convex import Constraint
from netphase_core.control.gamma import from_harmonics
from netphase_core.control.optimum import Goal
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, uniform

_ROOM = 1e-5  # of the peak limit: aiming below it leaves room for the bulges between the places
_MOST_NUMBERS = 150_000  # channels times the square of the coordinates of each


def coordinates(curve: Curve, highest: int) -> Floats:
    return _real(spectrum(curve, highest))


def _real(found: Complexes) -> Floats:
    return np.vstack([found[:1].real, np.sqrt(2) * found[1:].real, -np.sqrt(2) * found[1:].imag])


def from_coordinates(values: Floats) -> Curve:
    cosines, sines = np.split(values[1:], 2)
    return from_harmonics(np.vstack([values[:1], (cosines - 1j * sines) / np.sqrt(2)]))


class Waves:
    """The twin of `Cubics`. A peak limit is imposed at some places, and `tighten` adds those where it is passed."""

    def __init__(self, goal: Goal, highest: int) -> None:
        self.goal, self.highest, self.channels = goal, highest, goal.z.pieces.shape[2]
        self.unit = min(float(np.sqrt(goal.power)), goal.peak or np.inf)
        self.size = (2 * highest + 1) * self.channels
        if goal.peak is not None and self.size * (2 * highest + 1) > _MOST_NUMBERS:
            raise NetphaseError(
                "limit",
                f"A peak limit cannot be held with {highest} harmonics on {self.channels} driven variables. "
                "Ask for fewer harmonics, or drive fewer elements.",
            )
        even = uniform(3 * highest + 3)
        # For each channel, rows that give the input at those places, signed so that each has an upper bound only.
        self._rows = [np.vstack([self._basis(even), -self._basis(even)])] * self.channels

    def _basis(self, theta: Floats) -> Floats:
        angles = np.outer(theta, np.arange(1, self.highest + 1))
        return np.column_stack([np.ones(len(theta)), np.sqrt(2) * np.cos(angles), np.sqrt(2) * np.sin(angles)])

    def product(self, curve: Curve) -> Floats:
        """The row that gives [curve . p]."""
        return self.unit * coordinates(curve, self.highest).ravel()

    def products(self, curve: Curve, phases: Floats) -> Floats:
        """A row for each phi, which gives [curve(phi + psi) . p(psi)]."""
        turns = np.exp(1j * np.outer(np.arange(self.highest + 1), phases))
        turned = _real(spectrum(curve, self.highest)[:, None, :] * turns[:, :, None])
        return self.unit * turned.swapaxes(0, 1).reshape(len(phases), self.size)

    def constraints(self) -> list[Constraint]:
        goal, every = self.goal, sparse.eye_array(self.size, format="csr")
        found = [Constraint("norm", every, np.sqrt(goal.power) / self.unit)]
        if goal.peak is not None:
            blocks = [sparse.kron(rows, np.eye(1, self.channels, k), format="csr") for k, rows in enumerate(self._rows)]
            found.append(Constraint("at most", sparse.vstack(blocks), (1 - _ROOM) * goal.peak / self.unit))
        if goal.zero_mean:
            found.append(Constraint("equal", every[: self.channels], 0.0))
        return found

    def tighten(self, unknowns: Floats, spare: float = 0.0) -> bool:
        """Whether this input passes the peak limit by more than `spare` of it. If so, `constraints` now forbid it."""
        if (peak := self.goal.peak) is None:
            return False
        values, passed = self._coordinates(unknowns), False
        curve, even = from_coordinates(values), 6 * self.highest + 6
        for k in range(self.channels):
            own = curve.channels([k])
            turns = own.derivative().crossings()[0]
            heights = own(turns)[:, 0] / peak
            if (over := np.abs(heights) > 1 + spare).any():
                # A peak moves as it is pressed down, by about as far as it takes to fall back to the limit.
                reach = np.sqrt(2 * (np.abs(heights[over]) - 1 + _ROOM)) / self.highest
                places = (turns[over, None] + reach[:, None] * np.array([-0.5, 0.0, 0.5])) % tau
                new = self._basis(places.ravel()) * np.repeat(np.sign(heights[over]), 3)[:, None]
                rows, passed = self._rows[k], True
                if spare:  # dropping slack places is quicker, but a search that must end could then go in circles
                    rows = rows[(np.arange(len(rows)) < even) | (rows @ values[:, k] > 0.9 * peak)]
                self._rows[k] = np.vstack([rows, new])
        return passed

    def _coordinates(self, unknowns: Floats) -> Floats:
        values = unknowns[: self.size].reshape(-1, self.channels) * self.unit
        if self.goal.zero_mean:
            values[0] = 0
        return values

    def curve(self, unknowns: Floats) -> Curve:
        """The solver meets the limits to its tolerance; this meets them to rounding."""
        values = self._coordinates(unknowns)
        curve, excess = from_coordinates(values), float(np.linalg.norm(values) / np.sqrt(self.goal.power))
        excess = max(1.0, excess, (1 + 1e-12) * curve.largest() / (self.goal.peak or np.inf))
        return Curve(curve.breaks, curve.pieces / excess)
