"""Convex programs over periodic inputs, solved by Clarabel."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import tau
from typing import Any, Literal

import numpy as np
from scipy import sparse

from netphase_core.arrays import Floats
from netphase_core.control.optimum import Goal
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, gauss, merge, split
from netphase_core.integrate.stepper import Monitor

_MOST_UNKNOWNS = 100_000


@dataclass(frozen=True, eq=False)
class Constraint:
    """On as many of the unknowns x as the matrix has columns: matrix x = bound, <= bound, or |matrix x| <= bound."""

    kind: Literal["equal", "at most", "norm"]
    matrix: Any
    bound: Floats | float


def maximise(gain: Floats, constraints: Sequence[Constraint], monitor: Monitor, squared: int = 0) -> Floats | None:
    """The x with the largest gain . x less the squares of its last `squared` entries; None if no x is feasible."""
    import clarabel  # few designs need it

    kinds = {"equal": clarabel.ZeroConeT, "at most": clarabel.NonnegativeConeT, "norm": clarabel.SecondOrderConeT}
    matrices, bounds, cones = [], [], []
    for constraint in constraints:
        matrix = sparse.coo_array(constraint.matrix)
        bound = np.broadcast_to(constraint.bound, matrix.shape[0])
        rows = matrix.row + (constraint.kind == "norm")
        if constraint.kind == "norm":
            bound = np.append(constraint.bound, np.zeros(matrix.shape[0]))
        matrices.append(sparse.coo_array((matrix.data, (rows, matrix.col)), shape=(len(bound), len(gain))))
        bounds.append(bound)
        cones.append(kinds[constraint.kind](len(bound)))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.direct_solve_method = False, "qdldl"
    squares = sparse.diags_array(2.0 * (np.arange(len(gain)) >= len(gain) - squared))
    whole = sparse.csc_matrix(sparse.vstack(matrices))
    solver = clarabel.DefaultSolver(sparse.csc_matrix(squares), -gain, whole, np.concatenate(bounds), cones, settings)
    raised: list[BaseException] = []

    def cancelled(_: object) -> bool:
        try:
            monitor.spend(200.0 * whole.nnz)
        except BaseException as error:  # Clarabel would swallow it
            raised.append(error)
        return bool(raised)

    solver.set_termination_callback(cancelled)
    solution = solver.solve()
    if raised:
        raise raised[0]
    status = str(solution.status)
    if status.endswith("PrimalInfeasible"):
        return None
    if not status.endswith("Solved"):
        raise NetphaseError(
            "unresolved",
            f"The convex solver gave up ({status}). The design is probably on the edge of what is possible: "
            "try more power, less detuning or looser limits.",
        )
    return np.array(solution.x)


class Cubics:
    """Inputs made of joined cubic pieces. The unknowns are Bezier control points, which bound the whole curve."""

    def __init__(self, goal: Goal, like: Curve, intervals: int) -> None:
        """The pieces are short where `like` is sharp."""
        self.goal, self.channels = goal, like.pieces.shape[2]
        self.unit = min(float(np.sqrt(goal.power)), goal.peak or np.inf)
        self.breaks = _mesh(like, goal.peak, intervals)
        self.points = 3 * (len(self.breaks) - 1)
        self.size = self.points * self.channels
        if self.size > _MOST_UNKNOWNS:
            raise NetphaseError(
                "limit",
                f"Holding this design to its limits takes {self.size:,} unknowns, and {_MOST_UNKNOWNS:,} are the most. "
                "Drive fewer elements, or use the method sinusoid.",
            )
        nodes, weights = np.polynomial.legendre.leggauss(4)  # exact for the square of a cubic
        half = np.diff(self.breaks)[:, None] / 2
        values, weights = self._basis((self.breaks[:-1, None] + half * (1 + nodes)).ravel()), half * weights / tau
        self._root, self._mean = values * np.sqrt(weights).reshape(-1, 1), weights.ravel() @ values

    def _basis(self, theta: Floats) -> Any:
        which = np.clip(np.searchsorted(self.breaks, theta, side="right") - 1, 0, len(self.breaks) - 2)
        t = (theta - self.breaks[which]) / np.diff(self.breaks)[which]
        values = np.column_stack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]).ravel()
        columns = ((3 * which[:, None] + np.arange(4)) % self.points).ravel()
        return sparse.csr_array((values, columns, 4 * np.arange(len(t) + 1)), shape=(len(t), self.points))

    def _each_channel(self, matrix: Any) -> Any:
        return sparse.kron(matrix, sparse.eye_array(self.channels), format="csr")

    def sampler(self, theta: Floats) -> Any:
        """The matrix from the unknowns to the input at these phases, channel by channel within each."""
        return self._each_channel(self._basis(theta)) * self.unit

    def product(self, curve: Curve) -> Floats:
        """The row that gives [curve . p]."""
        theta, weights = gauss(merge([self.breaks, curve.breaks]))
        return np.asarray(self._basis(theta).T @ (curve(theta) * (self.unit * weights)[:, None])).ravel()

    def products(self, curve: Curve, phases: Floats) -> Floats:
        """A row for each phi, which gives [curve(phi + psi) . p(psi)]."""
        return np.array([self.product(curve.delayed(-phase)) for phase in phases])

    def constraints(self) -> list[Constraint]:
        goal, every = self.goal, sparse.eye_array(self.size)
        found = []
        if goal.peak is None or goal.peak**2 * self.channels > goal.power:
            found.append(Constraint("norm", self._each_channel(self._root), np.sqrt(goal.power) / self.unit))
        if goal.peak is not None:
            found.append(Constraint("at most", sparse.vstack([every, -every]), goal.peak / self.unit))
        if goal.zero_mean:
            found.append(Constraint("equal", self._each_channel(self._mean[None]), 0.0))
        return found

    def tighten(self, unknowns: Floats, spare: float = 0.0) -> bool:
        """Whether the constraints had to be added to, which control points never need."""
        return False

    def curve(self, unknowns: Floats) -> Curve:
        """The solver meets the limits to its tolerance; this meets them to rounding."""
        points = unknowns[: self.size].reshape(self.points, self.channels) * self.unit
        points = points - self.goal.zero_mean * (self._mean @ points)
        excess = np.linalg.norm(self._root @ points) / np.sqrt(self.goal.power)
        points /= max(1.0, float(excess), (1 + 1e-12) * np.abs(points).max() / (self.goal.peak or np.inf))
        return Curve.through(self.breaks, self._basis(gauss(self.breaks)[0]) @ points)


def _mesh(like: Curve, peak: float | None, intervals: int) -> Floats:
    """Made by halving, since a sliver between two merged meshes would weigh too little to be determined."""
    breaks, marks = np.linspace(0, tau, intervals + 1), np.sort(like.breaks[:-1] % tau)
    while (crowded := np.diff(np.searchsorted(marks, breaks)) > max(3, len(marks) // intervals + 1)).any():
        if np.diff(breaks)[crowded].min() < 1e-9:
            break
        breaks = split(breaks, crowded)
    if peak is None:
        return breaks
    # A low limit makes the input switch quickly wherever it changes sign.
    soft = max(2 * peak, 0.02 * float(np.abs(like.at_gauss()).max()))
    return Curve.fit(lambda theta: np.tanh(like(theta) / soft), breaks, 1e-2).breaks
