"""Radau IIA collocation with 7 stages: order 13, L-stable, and its polynomial is the dense output."""

import math

import numpy as np
from numpy.polynomial import legendre

from netphase_core.arrays import Complexes, Floats
from netphase_core.integrate.kernels.blocks import Blocks, factor, fill, solve
from netphase_core.integrate.kernels.crossings import cut_step
from netphase_core.integrate.kernels.equations import (
    FEEDBACK,
    TANGENT,
    Problem,
    Tracking,
    along,
    derivative,
    fill_jacobian,
)
from netphase_core.integrate.kernels.steps import (
    CROSSED,
    ESCAPED,
    HUGE,
    PAUSED,
    REACHED,
    STALLED,
    Leg,
    next_step,
    piece_at,
    step_end,
    too_short,
)
from netphase_core.model.native import combine8, inlined, kernel, subroutine

_POINTS = np.append(np.sort(legendre.legroots([0, 0, 0, 0, 0, 0, -1, 1]).real)[:-1], 1.0)  # in u, from -1 to 1
_NODES = (_POINTS + 1) / 2
_GAPS = np.subtract.outer(np.append(0.0, _NODES), np.append(0.0, _NODES)) + np.eye(8)
_SLOPES = np.outer(_GAPS.prod(axis=1), 1 / _GAPS.prod(axis=1)) / _GAPS * (1 - np.eye(8))
# From the stages' increments to h y' at the start (row 0) and at the nodes, and to the polynomial.
_SLOPES = np.ascontiguousarray((_SLOPES - np.diag(_SLOPES.sum(axis=1)))[:, 1:])
_DENSE = np.ascontiguousarray(np.linalg.inv(np.vander(np.append(-1.0, _POINTS), increasing=True))[:, 1:])
# Its eigenvectors split Newton's equations into one real system and three conjugate pairs.
_VALUES, _VECTORS = np.linalg.eig(_SLOPES[1:])
_KEPT = np.argsort(_VALUES.imag)[3:]
_SHIFTS = _VALUES[_KEPT]
_SPLIT = np.linalg.inv(_VECTORS)[_KEPT]
_SPLIT = np.ascontiguousarray(np.vstack([_SPLIT.real, _SPLIT.imag]))
_JOIN = _VECTORS[:, _KEPT] * [1, 2, 2, 2]
_JOIN = np.ascontiguousarray(np.hstack([_JOIN.real, -_JOIN.imag]))

# Rows of the work array, whose width is a multiple of 8.
_INCREMENTS, _RESIDUALS, _PARTS, _LAST, _SLOPE, _TRIAL, _WEIGHT, _SPARE, _STIR = 0, 7, 14, 22, 30, 31, 32, 33, 34
WORK_ROWS = 35
_ROWS = np.arange(8, dtype=np.int32)
_MOST_ITERATIONS = 12


@inlined
def _combine(work: Floats, first_row: int, weights: Floats, out: Floats) -> None:
    width = work.shape[1]
    for k in range(0, width, 8):
        combine8(out, k, work[first_row], width, k, _ROWS, weights, 0, len(weights))


@subroutine
def _derivative(problem: Problem, tracking: Tracking, piece: int, t: float, y: Floats, out: Floats) -> None:
    derivative(problem, tracking, piece, t, y, out)


@inlined
def _linearise(
    problem: Problem, tracking: Tracking, leg: Leg, work: Floats, blocks: Blocks, piece: int, t: float
) -> int:
    length, trial = problem.length, work[_TRIAL]
    if problem.kind != FEEDBACK:
        if problem.kind >= TANGENT:
            along(problem, piece, t)
        fill_jacobian(problem, problem.scratch[0] if problem.kind >= TANGENT else leg.y)
        fill(blocks, problem.row_starts, problem.columns, problem.scratch[1])
        return 1
    if len(blocks.starts) > 2:
        for k in range(length):
            blocks.jacobian[k] = -tracking.gains[k] if k < length - 2 else 0.0
        return 0
    for column in range(length):
        for k in range(length):
            trial[k] = leg.y[k]
        step = 1e-7 * (abs(leg.y[column]) + leg.absolute[column] / leg.tolerance)
        trial[column] += step
        _derivative(problem, tracking, piece, leg.clock[0] - problem.breaks[piece], trial, work[_SPARE])
        for k in range(length):
            blocks.jacobian[k * length + column] = (work[_SPARE, k] - work[_SLOPE, k]) / step
    return length


@inlined
def _correct(work: Floats, blocks: Blocks, values: Complexes, width: int) -> float:
    """One simplified Newton correction of the increments; returns its size."""
    length, total = len(values), 0.0
    for which in range(4):
        real, imaginary = work[_PARTS + which], work[_PARTS + 4 + which]
        _combine(work, _RESIDUALS, _SPLIT[which], real)
        _combine(work, _RESIDUALS, _SPLIT[4 + which], imaginary)
        for k in range(length):
            values[k] = complex(real[k], imaginary[k])
        solve(blocks, which, values, width)
        for k in range(length):
            real[k], imaginary[k] = values[k].real, values[k].imag
    change, squares = work[_TRIAL], work[_SPARE]
    for stage in range(7):
        _combine(work, _PARTS, _JOIN[stage], change)
        for k in range(length):
            work[_INCREMENTS + stage, k] += change[k]
            squares[k] = (squares[k] if stage else 0.0) + (change[k] * work[_WEIGHT, k]) ** 2
    for k in range(length):
        total += squares[k]
    return math.sqrt(total / (7 * length))


@inlined
def _guess(work: Floats, ratio: float, powers: Floats) -> None:
    """Extrapolate the last step's polynomial, or start from nothing if `ratio` is 0."""
    for stage in range(7):
        if ratio == 0:
            for k in range(work.shape[1]):
                work[_INCREMENTS + stage, k] = 0.0
            continue
        u, power = 1 + 2 * ratio * _NODES[stage], 1.0
        for k in range(8):
            powers[k] = power - 1
            power *= u
        _combine(work, _LAST, powers[:8], work[_INCREMENTS + stage])


@inlined
def _error(work: Floats, blocks: Blocks, values: Complexes, width: int, h: float) -> float:
    """The polynomial's defect at the start, filtered so that stiff components count as little as they matter."""
    _combine(work, _INCREMENTS, _SLOPES[0], work[_TRIAL])
    for k in range(len(values)):
        values[k] = work[_SLOPE, k] - work[_TRIAL, k] / h
    solve(blocks, 0, values, width)
    total = 0.0
    for k in range(len(values)):
        total += (values[k].real * work[_WEIGHT, k]) ** 2
    return math.sqrt(total / len(values)) if math.isfinite(total) else np.inf


@kernel
def advance_implicit(
    problem: Problem, tracking: Tracking, leg: Leg, work: Floats, blocks: Blocks, values: Complexes
) -> tuple[int, int, int, int]:
    length, y, trial = problem.length, leg.y, work[_TRIAL]
    wanted, last, watching = leg.clock[1], 0.0, len(leg.places) > 0
    status, steps, evaluations, rejected = REACHED, 0, 0, False
    while leg.clock[0] < leg.end:
        if steps == len(leg.times):
            status = PAUSED
            break
        t = leg.clock[0]
        piece = piece_at(problem.breaks, t)
        stop = min(problem.breaks[piece + 1], leg.end)
        since = t - problem.breaks[piece]
        _derivative(problem, tracking, piece, since, y, work[_SLOPE])
        wanted = next_step(leg, wanted, work[_SLOPE], length)
        later = step_end(t, wanted, stop)
        h = later - t
        evaluations += 1 + _linearise(problem, tracking, leg, work, blocks, piece, since + h / 2)
        for which in range(4):
            factor(blocks, which, _SHIFTS[which] / h + problem.shift.real)
        for k in range(length):
            # The estimate is of order 7 and the step of order 13, hence the slack.
            work[_WEIGHT, k] = 0.1 / (leg.absolute[k] + leg.relative[k] * abs(y[k]))
        _guess(work, h / last if h < 3 * last else 0.0, work[_SPARE])

        error, before, iterations = np.inf, np.inf, 0
        while iterations < _MOST_ITERATIONS:
            iterations += 1
            for stage in range(7):
                residual = work[_RESIDUALS + stage]
                for k in range(length):
                    trial[k] = y[k] + work[_INCREMENTS + stage, k]
                _derivative(problem, tracking, piece, since + _NODES[stage] * h, trial, residual)
                for k in range(length if watching else 0):
                    work[_STIR, k] = (work[_STIR, k] if stage else 0.0) + abs(residual[k])
                _combine(work, _INCREMENTS, _SLOPES[stage + 1], trial)
                for k in range(length):
                    residual[k] -= trial[k] / h
            size = _correct(work, blocks, values, problem.width)
            rate = size / before if iterations > 1 else 0.5
            if size < 0.003 or (rate < 1 and size * rate < 0.003 * (1 - rate)) or (rate >= 1 and size < 0.1):
                error = _error(work, blocks, values, problem.width, h)
                break
            if not rate < 1 and (iterations > 2 or not math.isfinite(size)):
                break
            before = size
        evaluations += 7 * iterations

        change = (0.9 if iterations < _MOST_ITERATIONS - 2 else 0.7) / math.sqrt(math.sqrt(math.sqrt(error + 1e-30)))
        if error > 1:
            wanted, rejected = min(h, wanted) * (max(0.2, change) if math.isfinite(error) else 0.4), True
            last = last if math.isfinite(error) else 0.0
            if too_short(t, wanted):
                status = STALLED
                break
            continue
        grown = h * min(1.0 if rejected or iterations > _MOST_ITERATIONS - 3 else 2.9, change)
        wanted, rejected, last = max(grown, wanted) if later == stop and change > 1 else grown, False, h
        for k in range(length if watching else 0):  # a switch may compare a variable at rest with its exact value
            for stage in range(7 if work[_STIR, k] == 0 else 0):
                work[_INCREMENTS + stage, k] = 0.0
        table = leg.record[steps] if leg.record.shape[1] == 8 else leg.table
        for power in range(8):
            _combine(work, _INCREMENTS, _DENSE[power], work[_LAST + power])
            for k in range(length if watching or leg.record.shape[1] == 8 else 0):
                table[power, k] = work[_LAST + power, k] + (y[k] if power == 0 else 0.0)
        escaped = False
        for k in range(length):
            y[k] += work[_INCREMENTS + 6, k]
            escaped |= not abs(y[k]) < HUGE
        crossing = cut_step(problem, tracking, leg, table, y, t, later) if watching else np.nan
        if crossing <= later:
            status, later, wanted = CROSSED, crossing, min(wanted, max(h, leg.clock[1]))
        for k in range(length if leg.record.shape[1] == 1 else 0):
            leg.record[steps, 0, k] = y[k]
        leg.clock[0] = leg.times[steps] = later
        steps += 1
        if status == CROSSED and not escaped:
            break
        if escaped or (too_short(later, wanted) and later < leg.end):
            status = ESCAPED if escaped else STALLED
            break
    leg.clock[1] = wanted
    return status, steps, steps, evaluations
