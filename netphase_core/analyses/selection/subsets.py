"""The best sets of elements: exactly where their merits add or all can be tried, else by exchanging members."""

import heapq
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import comb

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.control.bandwidth import bandwidth, spectrum
from netphase_core.control.defaults import driven_columns, driven_psf
from netphase_core.integrate.curve import gauss
from netphase_core.progress import Progress, silent
from netphase_core.reduction.result import Reduction
from netphase_core.study.schema import Forcing

Set = tuple[int, ...]  # rising indices into the candidates
Scores = dict[Set, float]  # stabilities; 0 for a set that cannot lock

_MOST_MEMBERS = 5_000_000  # over all the sets that a formula scores


class Strengths:
    """For each element that can be driven, the mean squares of its PSF, of the slope, and of the first harmonic.

    The PSF is cut to `harmonics`, which is the forcing's, or a default if any of these elements needs one.
    """

    def __init__(self, reduction: Reduction, forcing: Forcing) -> None:
        names = [name.rpartition("_")[0] for name in reduction.variables]
        self.elements = np.unique(reduction.elements[np.isin(names, forcing.variables or names)])
        every = replace(forcing, elements=tuple(self.elements.tolist()), penalty_weight=None)
        columns = driven_columns(reduction, every)
        self.harmonics = bandwidth(driven_psf(reduction, columns), forcing.harmonics)
        theta, weights = gauss(reduction.inner.psf.breaks)
        sums = np.zeros((3, len(self.elements)))
        for some in np.array_split(columns, 1 + len(columns) // 500):
            z = driven_psf(reduction, some)
            if self.harmonics is None:
                values = z.at_gauss() - z.mean() if forcing.zero_mean else z.at_gauss()
                first = 2 * np.abs((weights * np.exp(-1j * theta)) @ values) ** 2
                squares = np.array([weights @ values**2, weights @ z.derivative().at_gauss() ** 2, first])
            else:
                powers = 2 * np.abs(spectrum(z, self.harmonics)) ** 2
                powers[0] *= 0.0 if forcing.zero_mean else 0.5
                squares = np.array([powers.sum(axis=0), np.arange(len(powers)) ** 2 @ powers, powers[1]])
            np.add.at(sums.T, np.searchsorted(self.elements, reduction.elements[some]), squares.T)
        sums = np.array([_tied(row) for row in sums])
        self.square, self.slope = sums[:2]
        self.first = sums[2] * (sums[2] > 1e-16 * self.square)  # else it is rounding error


def _tied(values: Floats) -> Floats:
    """Elements that differ by rounding error alone, as in a symmetric network, are made equal, to keep their order."""
    order = np.argsort(values)
    starts = np.diff(values[order], prepend=-np.inf) > 1e-8 * values[order]
    return np.asarray(values[order][starts][np.cumsum(starts) - 1][np.argsort(order)])


def best_first(scores: Scores) -> list[Set]:
    return sorted(scores, key=lambda chosen: (-scores[chosen], chosen))


def by_formula(
    psfs: Strengths, size: int, top: int, power: float, detuning: float, progress: Progress | None, sine: bool = False
) -> tuple[Scores, bool]:
    """Scores that include the best `top`, and whether that is certain. stability^2 = [z'^2] (P - Delta^2 / [z^2])."""
    slope, square = (psfs.first, psfs.first) if sine else (psfs.slope, psfs.square)

    def stabilities(sets: Ints) -> Floats:
        spare = power - detuning**2 / (square[sets].sum(axis=1) + 1e-200)
        return np.asarray(np.sqrt(slope[sets].sum(axis=1) * np.maximum(spare, 0)))

    def scored(sets: Sequence[Set]) -> Scores:
        (progress or silent)(0.0, "Ranking the elements")
        return dict(zip(sets, stabilities(np.array(sets)).tolist(), strict=True))

    if detuning == 0 or sine:
        return scored(_largest_sums(slope, size, top)), True
    if comb(len(slope), size) * size <= _MOST_MEMBERS:
        members = itertools.chain.from_iterable(itertools.combinations(range(len(slope)), size))
        sets = np.fromiter(members, dtype=np.int64).reshape(-1, size)
        return scored([tuple(chosen) for chosen in sets[np.argsort(-stabilities(sets))[:top]].tolist()]), True
    # The best set is likely to be the best for some blend of the two merits.
    blends = [(1 - mix) * slope / slope.sum() + mix * square / square.sum() for mix in np.linspace(0, 1, 21)]
    starts = list(dict.fromkeys(chosen for blend in blends for chosen in _largest_sums(blend, size, min(top, 50))))
    return exchange(scored, starts, blends[10], len(starts) + min(20_000, _MOST_MEMBERS // size)), False


def _largest_sums(merits: Floats, size: int, top: int) -> list[Set]:
    """Every set but the best is a better one with a member moved one place down the order of merit."""
    order = np.argsort(-merits, kind="stable")
    ranked = merits[order]
    first = np.arange(size)
    heap: list[tuple[float, int, Ints, int]] = [(0.0, 0, first, size - 1)]
    found, ticket = list[Set](), itertools.count(1)
    while heap and len(found) < top:
        loss, _, places, moving = heapq.heappop(heap)
        found.append(tuple(np.sort(order[places]).tolist()))
        # The last member moves first, then the one before it, so that each set is reached once.
        for member in (moving, moving - 1):
            room = places[member + 1] if 0 <= member < size - 1 else len(ranked)
            if member >= 0 and places[member] + 1 < room:
                moved = places + (first == member)
                heapq.heappush(
                    heap, (loss + ranked[places[member]] - ranked[moved[member]], next(ticket), moved, member)
                )
    return found


def exchange(score: Callable[[Sequence[Set]], Scores], starts: Sequence[Set], merits: Floats, most: int) -> Scores:
    """Swaps one member of the best set so far, the most promising swaps first, until none helps or `most` are tried."""
    scores, order = score(starts), np.argsort(-merits, kind="stable").tolist()
    while len(scores) < most:
        best = max(scores, key=scores.__getitem__)
        members = set(best)
        inside, outside = [k for k in reversed(order) if k in members], [k for k in order if k not in members]
        pairs = sorted(
            itertools.product(inside[:100], outside[:300]), key=lambda pair: merits[pair[0]] - merits[pair[1]]
        )
        swapped = (tuple(sorted(members - {old} | {new})) for old, new in pairs)
        fresh = list(itertools.islice((s for s in swapped if s not in scores), min(most // 6, most - len(scores))))
        if not fresh:
            break
        scores |= score(fresh)
    return scores
