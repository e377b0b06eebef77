"""No more points than a screen shows, and none of the spikes lost."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from netphase_core.arrays import Floats, Ints, Numbers

POINTS = 600  # per curve
_CHUNK = 2_000_000  # values evaluated at once
_LARGE_STEP = 0.03  # of a curve's range
_BESIDE = 1e-9  # rad
_MOST_SIDES = 4000


def phases(mesh: Floats, most: int, even: int = 256) -> Floats:
    """One closed period: an even grid, and up to `most` points of a mesh that is dense where curves are sharp."""
    ends = np.append(np.sort(np.mod(mesh, 2 * np.pi)), 2 * np.pi)
    # A coarse mesh spans a whole bend with one interval, so its intervals are split.
    count = min(most, max(len(ends), min(4 * len(ends), POINTS)))
    dense = np.interp(np.linspace(0, len(ends) - 1, count), np.arange(len(ends)), ends)
    return np.union1d(np.linspace(0, 2 * np.pi, even + 1), dense)


def evaluate(curve: Callable[[Floats], Numbers], theta: Floats, columns: Sequence[int], width: int) -> Numbers:
    """Some of a curve's `width` columns, without ever holding them all at every phase."""
    step = max(1, _CHUNK // width)
    return np.concatenate([curve(theta[k : k + step])[:, columns] for k in range(0, len(theta), step)])


def with_edges(sample: Callable[[Floats], Numbers], theta: Floats, mesh: Floats) -> tuple[Floats, Numbers]:
    """The phases and the samples there, with a point either side of each jump to keep its edge upright.

    A curve jumps only on its mesh, and only those parts of the mesh are tried where the samples take a large step.
    """
    values = sample(theta)
    steps = np.abs(np.diff(values, axis=0))
    large = (steps > _LARGE_STEP * np.abs(values - values[0]).max(axis=0)).any(axis=1)
    sides = np.unique(np.clip(np.append(mesh - _BESIDE, mesh + _BESIDE), theta[0], theta[-1]))
    suspect = np.convolve(large, np.ones(3), "same") > 0  # a jump on a sample has a side in the next interval
    sides = sides[suspect[np.searchsorted(theta[1:-1], sides)]]
    if not 0 < len(sides) <= _MOST_SIDES:
        return theta, values
    merged, order = np.unique(np.append(theta, sides), return_index=True)
    return merged, np.concatenate([values, sample(sides)])[order]


def extremes(values: Floats, most: int = POINTS) -> Ints:
    """The indices of both ends and of the least and greatest value in each short stretch."""
    count = len(values)
    if count <= most:
        return np.arange(count)
    size = math.ceil(2 * count / most)
    stretches = np.append(values, np.full(-count % size, values[-1])).reshape(-1, size)
    starts = np.arange(len(stretches)) * size
    return _union(count, [0, count - 1], starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1))


def _union(count: int, *indices: Ints | list[int]) -> Ints:
    """Any past the end count as the last. `np.union1d` is slower, and a slider waits for this."""
    kept = np.zeros(count, dtype=bool)
    kept.put(np.concatenate(indices), True, mode="clip")
    return np.flatnonzero(kept)


def thin(x: Floats, y: Floats, most: int = POINTS) -> tuple[Floats, Floats]:
    """Extremes keep the spikes; points at even steps of x keep the slow stretches between them."""
    if len(x) <= most:
        return x, y
    even = np.searchsorted(x, np.linspace(x[0], x[-1], most // 3))
    kept = _union(len(x), extremes(y, most - most // 3), even)
    return x[kept], y[kept]


def wraps(angle: Floats) -> Ints:
    """The indices before which an angle passes from one end of its range to the other."""
    return np.flatnonzero(np.abs(np.diff(angle)) > np.pi) + 1


def liveliest(values: Floats, most: int) -> Ints:
    """At most `most` columns: from each run of neighbours, the one that swings widest."""
    size = math.ceil(values.shape[1] / most)
    swing = np.pad(np.ptp(values, axis=0), (0, -values.shape[1] % size), constant_values=-1).reshape(-1, size)
    return np.asarray(np.arange(len(swing)) * size + swing.argmax(axis=1))
