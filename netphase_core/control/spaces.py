"""The families of inputs in which `global` searches. In each, Gamma is linear in the unknowns."""

import numpy as np

from netphase_core.arrays import Complexes, Floats, Numbers
from netphase_core.control.convex import Constraint, Cubics
from netphase_core.control.fourier import Waves
from netphase_core.control.gamma import correlate, from_harmonics, harmonics
from netphase_core.control.optimum import Goal
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve

MOST_HARMONICS = 512
_MOST_NUMBERS = 500_000  # harmonics times channels
_MOST_DENSE = 12_000  # unknowns, each of which is in every constraint


class Harmonics:
    """The cheapest input for each harmonic of Gamma has the PSF's own pattern over the driven variables, so the
    unknowns are those harmonics, scaled until the power is their squared length."""

    def __init__(self, goal: Goal, most: int = MOST_HARMONICS) -> None:
        z, channels = goal.z, goal.z.pieces.shape[2]
        most = int(np.clip(_MOST_NUMBERS // channels, 16, min(most, goal.harmonics or most)))
        chunks = np.array_split(np.arange(channels), 1 + channels // 128)
        spectrum = np.hstack([harmonics(z.channels(some), 8192)[: most + 1] for some in chunks])
        spectrum[0] *= not goal.zero_mean
        sizes = np.linalg.norm(spectrum, axis=1)
        slopes = np.cumsum(2 * (np.arange(most + 1) * sizes) ** 2)
        ample, enough = np.searchsorted(slopes, np.array([1 - 1e-7, 1 - 1e-4]) * slopes[-1])
        count = int(max(1, enough, min(ample, 160))) + 1  # each costs steps in every period of a run
        self.share = float(np.sqrt(slopes[-1] / z.derivative().mean_square()))  # of the stability that is in reach
        self.orders = np.arange(count)
        self._twice = np.where(self.orders > 0, 2.0, 1.0)
        self._sizes = sizes[:count]
        self._patterns = spectrum[:count] / np.maximum(self._sizes, 1e-300)[:, None]
        self._unit = np.sqrt(goal.power / self._twice)
        self.slope = self._real(1j * self.orders[None])[0]

    def _real(self, waves: Numbers) -> Floats:
        rows = waves * (self._twice * self._unit * self._sizes)
        return np.hstack([rows.real, -rows.imag])

    def _complex(self, unknowns: Floats) -> Complexes:
        count = len(self.orders)
        return np.asarray((unknowns[:count] + 1j * unknowns[count:]) * self._unit)

    def rows(self, phases: Floats) -> Floats:
        """Gamma at each phase from the target."""
        return self._real(np.exp(1j * np.outer(phases, self.orders)))

    def narrowed(self, rows: Floats) -> tuple[Floats, Floats | None, list[Constraint]]:
        """The rows in a basis of their own span, outside which power would be wasted; that basis; and the limits."""
        basis, triangle = np.linalg.qr(rows.T)
        return triangle.T, basis, [Constraint("norm", np.eye(len(triangle)), 1.0)]

    def tighten(self, unknowns: Floats, spare: float) -> bool:
        return False

    def gamma(self, unknowns: Floats) -> Curve:
        return from_harmonics((self._complex(unknowns) * self._sizes)[:, None])

    def curve(self, unknowns: Floats) -> Curve:
        length = float(np.linalg.norm(unknowns))
        scaled = unknowns / length if length > 1 - 1e-5 else unknowns
        return from_harmonics(self._patterns * self._complex(scaled).conj()[:, None])


class Bounded:
    """A peak limit ties the harmonics together, so the unknowns are the input itself."""

    share = 1.0

    def __init__(self, goal: Goal, like: Curve) -> None:
        self._z = goal.z
        self._inputs = Cubics(goal, like, 32) if goal.harmonics is None else Waves(goal, goal.harmonics)
        if self._inputs.size > _MOST_DENSE:
            raise NetphaseError(
                "limit",
                f"global cannot be held to a peak limit on {like.pieces.shape[2]} variables. "
                "Drive fewer, or lower the power until its peak is within the limit.",
            )
        self._limits = self._inputs.constraints()
        self.slope = self._inputs.product(goal.z.derivative())

    def rows(self, phases: Floats) -> Floats:
        return self._inputs.products(self._z, phases)

    def narrowed(self, rows: Floats) -> tuple[Floats, Floats | None, list[Constraint]]:
        return rows, None, self._limits

    def tighten(self, unknowns: Floats, spare: float) -> bool:
        """Whether the limits had to be added to."""
        if tightened := self._inputs.tighten(unknowns, spare):
            self._limits = self._inputs.constraints()
        return tightened

    def gamma(self, unknowns: Floats) -> Curve:
        return correlate(self._z, self.curve(unknowns))

    def curve(self, unknowns: Floats) -> Curve:
        return self._inputs.curve(unknowns)
