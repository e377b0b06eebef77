"""Dormand and Prince's explicit Runge-Kutta method of order 8, with dense output of degree 7."""

import math

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.integrate.kernels.crossings import cut_step
from netphase_core.integrate.kernels.dormand_prince import DENSE, ERRORS, NODES, STAGES
from netphase_core.integrate.kernels.equations import Problem, Tracking, derivative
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
from netphase_core.model.native import combine8, inlined, kernel

# Rows of the work array: 16 stages, then these. Its width is a multiple of 8.
_START, _TRIAL, _END, _FIFTH, _THIRD = range(16, 21)
WORK_ROWS = 21

# All the linear combinations as one sparse matrix over those rows: stages, errors, dense output.
_TABLE = np.vstack([STAGES, ERRORS, DENSE])
_STARTS = np.searchsorted(np.nonzero(_TABLE)[0], np.arange(len(_TABLE) + 1))
_ROWS = np.nonzero(_TABLE)[1].astype(np.int32)
_WEIGHTS = _TABLE[np.nonzero(_TABLE)]
_ERROR_LINE, _DENSE_LINE = 16, 18


@inlined
def _combine(work: Floats, line: int, out: Floats) -> None:
    width = work.shape[1]
    for k in range(0, width, 8):
        combine8(out, k, work, width, k, _ROWS, _WEIGHTS, _STARTS[line], _STARTS[line + 1])


@inlined
def _error(leg: Leg, work: Floats, length: int, h: float) -> float:
    _combine(work, _ERROR_LINE, work[_FIFTH])
    _combine(work, _ERROR_LINE + 1, work[_THIRD])
    fifth, third, start, end = work[_FIFTH], work[_THIRD], work[_START], work[_END]
    for k in range(length):
        weight = h / (leg.absolute[k] + leg.relative[k] * max(abs(start[k]), abs(end[k])))
        fifth[k] = fifth[k] * weight + 0.0 * work[12, k]  # a step must not end where the rates are undefined
        third[k] *= weight
    high = low = 0.0
    for k in range(length):
        high += fifth[k] * fifth[k]
        low += third[k] * third[k]
    if not math.isfinite(high + low):
        return np.inf
    return high / math.sqrt((high + 0.01 * low) * length) if high > 0 else 0.0


@inlined
def _is_stiff(leg: Leg, work: Floats, length: int, h: float) -> bool:
    """Stages 11 and 12 are at the same time, so their difference shows the fastest rate."""
    slopes = states = 0.0
    for k in range(length):
        weight = 1 / (leg.absolute[k] + leg.relative[k] * abs(work[_END, k]))
        slopes += ((work[12, k] - work[11, k]) * weight) ** 2
        states += ((work[_END, k] - work[_TRIAL, k]) * weight) ** 2
    return h * h * slopes > 4 * states


@kernel
def advance_explicit(problem: Problem, tracking: Tracking, leg: Leg, work: Floats) -> tuple[int, int, int, int]:
    length, start, watching = problem.length, work[_START], len(leg.places) > 0
    dense = watching or leg.record.shape[1] == 8
    t, wanted = leg.clock[0], leg.clock[1]
    piece = piece_at(problem.breaks, t)
    for k in range(length):
        start[k] = leg.y[k]
    status, steps, stiff, evaluations = REACHED, 0, 0, 0
    fresh, rejected = True, False
    while t < leg.end:
        if steps == len(leg.times):
            status = PAUSED
            break
        stop = min(problem.breaks[piece + 1], leg.end)
        later, h, error = t, 0.0, 0.0
        # One loop for all stages keeps to one call of the right-hand side, which can then be inlined.
        for stage in range(0 if fresh else 1, 16 if dense else 13):
            if stage == 1:
                wanted = next_step(leg, wanted, work[0], length)
                later = step_end(t, wanted, stop)
                h = later - t
            state = work[_END if stage == 12 else _TRIAL]
            _combine(work, stage, state)
            for k in range(work.shape[1]):
                state[k] = start[k] + h * state[k]
            derivative(problem, tracking, piece, (t - problem.breaks[piece]) + NODES[stage] * h, state, work[stage])
            evaluations += 1
            if stage == 12:
                error = _error(leg, work, length, h)
                if error > 1:
                    break
                if steps % 4 == 0 and _is_stiff(leg, work, length, h):
                    stiff += 4
        change = 0.9 / math.sqrt(math.sqrt(math.sqrt(error + 1e-30)))
        fresh = False
        if error > 1:
            wanted, rejected = min(h, wanted) * max(0.2, change), True
            if too_short(t, wanted):
                status = STALLED
                break
            continue
        grown = h * min(1.0 if rejected else 6.0, change)
        wanted, rejected = max(grown, wanted) if later == stop and change > 1 else grown, False
        if dense:
            table = leg.record[steps] if leg.record.shape[1] == 8 else leg.table
            for power in range(8):
                _combine(work, _DENSE_LINE + power, work[_TRIAL])
                for k in range(length):
                    table[power, k] = h * work[_TRIAL, k] + (start[k] if power == 0 else 0.0)
            crossing = cut_step(problem, tracking, leg, table, work[_END], t, later) if watching else np.nan
            if crossing <= later:
                status, later, wanted = CROSSED, crossing, min(wanted, max(h, leg.clock[1]))
        escaped = False
        for k in range(length):
            start[k], work[0, k] = work[_END, k], work[12, k]
            escaped |= not abs(start[k]) < HUGE
        if leg.record.shape[1] == 1:
            for k in range(length):
                leg.record[steps, 0, k] = start[k]
        t = leg.times[steps] = later
        steps += 1
        if status == CROSSED and not escaped:
            break
        if escaped or (too_short(t, wanted) and t < leg.end):
            status = ESCAPED if escaped else STALLED
            break
        if t >= problem.breaks[piece + 1]:
            piece, fresh = piece_at(problem.breaks, t), True  # the input may jump here
    for k in range(length):
        leg.y[k] = start[k]
    leg.clock[0], leg.clock[1] = t, wanted
    return status, steps, stiff, evaluations
