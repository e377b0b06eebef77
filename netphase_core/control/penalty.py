"""The most stable input when driving the slowest amplitude has a price: p = (nu + B)^-1 (mu z - z') / 2."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.control.defaults import driven_isf, element_weights
from netphase_core.control.optimum import Goal, Shape, phase_optimum
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, gauss, merge, roughness, split
from netphase_core.reduction.result import Reduction
from netphase_core.study.schema import Forcing

_SMOOTH = 1e-7
_MOST_NUMBERS = 60_000_000
SPIKY = (
    "nu is negative: the penalty alone would use less power, so the rest goes into spikes where the ISF is "
    "small. Lower the penalty weight or the power for a smoother waveform."
)


@dataclass(frozen=True, eq=False)
class _Part:
    """Blocks of B of one size, as B = axes diag(values) axes^T at each phase, with z and z' along those axes."""

    channels: Ints  # (blocks, size)
    axes: Floats  # (phases, blocks, size, rank)
    values: Floats  # (phases, blocks, rank)
    along: Floats  # (2, phases, blocks, rank)
    across: Floats | None  # (2, phases, blocks, size): what is left where B is 0


class Penalty:
    """B = factor factor^T, within each block of channels."""

    def __init__(self, reduction: Reduction, forcing: Forcing, columns: Ints) -> None:
        mode = reduction.inner.mode(1)
        self.isf = driven_isf(reduction, mode, columns)
        self.blocks = list(_blocks(reduction.elements[columns], forcing.penalty_form == "per-element"))
        self._roots = np.sqrt(element_weights(reduction, forcing, columns))[:, None]
        self.notes: tuple[str, ...] = ()
        if not mode.separated:
            self.notes = (
                "The slowest ISF could not be separated, "
                f"so the penalty is on a slow subspace of {mode.count} vectors.",
            )
        elif mode.count > 1:
            self.notes = (f"The slowest exponent is repeated, so the penalty is on all {mode.count} of its ISFs.",)

    def factor(self, theta: Floats) -> Floats:
        """(phases, channels, rank)."""
        return np.asarray(self.isf(theta).reshape(len(theta), len(self._roots), -1).view(np.float64) * self._roots)

    def block_of_each(self) -> Ints:
        """The number of each channel's block."""
        block = np.empty(len(self._roots), dtype=np.int64)
        for number, channels in enumerate(channels for same in self.blocks for channels in same):
            block[channels] = number
        return block

    def drives(self, theta: Floats, weights: Floats) -> Any:
        """The sparse matrix from the input at these phases to the weighted numbers whose squares sum to p B p."""
        from scipy import sparse

        factor, block = self.factor(theta) * weights[:, None, None], self.block_of_each()
        phase, channel, rank = np.indices(factor.shape).reshape(3, -1)
        rows = (phase * (block.max() + 1) + block[channel]) * factor.shape[2] + rank
        return sparse.csr_array((factor.ravel(), (rows, phase * len(block) + channel)))


def penalised(goal: Goal, penalty: Penalty) -> Shape:
    """Without the goal's limits."""
    guess, z, slope = phase_optimum(goal).nu or 1.0, goal.z, goal.z.derivative()
    breaks = merge([z.breaks, penalty.isf.breaks])
    for _ in range(60):
        theta, weights = gauss(breaks)
        factor, curves = penalty.factor(theta), np.array([z(theta), slope(theta)])
        goal.monitor.spend(300.0 * factor.size)
        parts = [_decompose(channels, factor, curves) for channels in penalty.blocks]
        mu, nu, values = _solve(parts, weights, goal.power, goal.detuning, guess)
        used = (weights @ values**2).sum()
        short = used < (1 - 1e-6) * goal.power
        # The waveform peaks where the ISF is small, far more sharply than either curve.
        rough = (roughness(values) > _SMOOTH * np.abs(values).max()) & (np.diff(breaks) > 1e-10)
        if short and (nu > 0 or not rough.any()):
            raise NetphaseError(
                "infeasible",
                "With so heavy a penalty the best input has no use for a power above "
                f"{used:.3g}. Lower the penalty weight or the power.",
            )
        if not rough.any():
            return Shape(Curve.through(breaks, values), mu, nu, (SPIKY, *penalty.notes) if nu < 0 else penalty.notes)
        if factor.size > _MOST_NUMBERS:
            break
        breaks = split(breaks, rough)
    raise NetphaseError(
        "unresolved", "The penalised waveform is too spiky to be resolved. Lower the penalty weight or the power."
    )


def _blocks(elements: Ints, per_element: bool) -> Iterator[Ints]:
    starts = np.flatnonzero(np.diff(elements, prepend=0)) if per_element else np.zeros(1, dtype=np.int64)
    sizes = np.diff(starts, append=len(elements))
    return (starts[sizes == size, None] + np.arange(size) for size in np.unique(sizes))


def _decompose(channels: Ints, factor: Floats, curves: Floats) -> _Part:
    factor, curves = factor[:, channels], curves[:, :, channels]
    size, rank = factor.shape[2:]
    if size == 1:
        axes, values = np.ones((*factor.shape[:3], 1)), (factor**2).sum(axis=3)
    elif rank == 1:
        values = (factor**2).sum(axis=2)
        axes = factor / np.sqrt(values + 1e-300)[:, :, None]
    else:
        axes, singular, _ = np.linalg.svd(factor, full_matrices=False)
        values = singular**2
    along = np.einsum("nbsr,cnbs->cnbr", axes, curves)
    across = curves - np.einsum("nbsr,cnbr->cnbs", axes, along) if size > rank else None
    return _Part(channels, axes, values, along, across)


def _solve(
    parts: list[_Part], weights: Floats, power: float, detuning: float, guess: float
) -> tuple[float, float, Floats]:
    from scipy.optimize import brentq  # slow to import, and the reduction has no need of it

    # Each direction at each phase is one term: its eigenvalue, and its weighted z z, z z' and z' z'.
    eigenvalues, products = [], []
    for part in parts:
        z, slope = part.along * np.sqrt(weights)[:, None, None]
        eigenvalues.append(part.values.ravel())
        products.append(np.array([z * z, z * slope, slope * slope]).reshape(3, -1))
        if part.across is not None:
            z, slope = part.across * np.sqrt(weights)[:, None, None]
            eigenvalues.append(np.zeros(1))
            products.append(np.array([[np.vdot(z, z)], [np.vdot(z, slope)], [np.vdot(slope, slope)]]))
    least = min(values.min() for values in eigenvalues)
    excess, moments = np.concatenate(eigenvalues) - least, np.concatenate(products, axis=1)

    def mu_and_power(margin: float) -> tuple[float, float]:
        inverse = 1 / (margin + excess)
        first, second = moments @ inverse, moments @ inverse**2
        mu = (first[1] - 2 * detuning) / first[0]
        return float(mu), float(mu * mu * second[0] - 2 * mu * second[1] + second[2]) / 4

    def surplus(log_margin: float) -> float:
        return float(np.log(max(mu_and_power(np.exp(log_margin))[1], 1e-300) / power))

    # The power falls as the margin nu + least grows, so there is one root at most.
    low = high = np.log(guess)
    while surplus(high) > 0:
        low, high = high, high + 1.5
    # With no root the least margin is taken: its spike then shows where the mesh is too coarse to hold the power.
    lowest = np.log(1e-12 * least if least > 0 else 1e-7 * guess)
    while (short := surplus(low) <= 0) and low > lowest:
        low, high = low - 1.5, low
    margin = float(np.exp(low if short else brentq(surplus, low, high, xtol=1e-13)))
    mu = mu_and_power(margin)[0]
    values = np.empty((len(weights), sum(part.channels.size for part in parts)))
    for part in parts:
        along = (mu * part.along[0] - part.along[1]) / (margin + (part.values - least))
        push = np.einsum("nbsr,nbr->nbs", part.axes, along)
        values[:, part.channels] = (
            push if part.across is None else push + (mu * part.across[0] - part.across[1]) / margin
        ) / 2
    return mu, margin - float(least), values
