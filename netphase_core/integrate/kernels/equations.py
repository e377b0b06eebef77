"""The right-hand sides that the integrators know, all built on one compiled model."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netphase_core.arrays import Floats
from netphase_core.model.native import call, combine1, combine4, combine8, inlined, kernel, subroutine

FREE, FORCED, FEEDBACK, TANGENT, ADJOINT = range(5)
POWERS = np.arange(8, dtype=np.int32)
PAD = 8  # vector instructions may run this far past the end of a row


class Narrowing(NamedTuple):
    """How a model with fewer variables than its study calls the study's functions. Empty for any other."""

    terms: int  # the first `pairs` add a weighted variable to the whole state: (place, variable)
    pairs: NDArray[np.int64]  # the rest pick and weight the rates, and then the Jacobian's entries: (place, 0)
    weights: Floats
    work: Floats  # the whole state's constant part, the whole state, and the whole output


class Field(NamedTuple):
    rates: int  # addresses of the model's functions
    jacobian: int
    switches: int
    held: int  # so many numbers at the end of `real` hold the switches, or are NaN
    real: Floats
    layout: NDArray[np.int32]
    size: int
    entries: int  # of the Jacobian
    fragile: bool  # a value may be undefined and yet have a meaning
    spare: Floats  # (3, the longest of size, entries and held)
    narrowing: Narrowing


class Problem(NamedTuple):
    """dy/dt for y of `length` numbers. Steps end on each of `breaks`, so none can miss a sharp feature."""

    kind: int
    field: Field
    length: int
    breaks: Floats
    pieces: Floats  # between the breaks: the input if forced, or the orbit (which the adjoint runs backwards)
    driven: NDArray[np.int32]  # the variable that each of the input's channels pushes
    row_starts: NDArray[np.int32]  # of J, or of its transpose
    columns: NDArray[np.int32]
    order: NDArray[np.int32]  # from the entries of J to those of its transpose
    width: int  # y is a (size, width) matrix; 1 or a multiple of 4
    shift: complex  # subtracted from J; if it is not real, neighbouring columns are real and imaginary parts
    scratch: Floats  # (6, max(size, entries) + PAD)


class Tracking(NamedTuple):
    """What feedback needs. Its y is (x - X(theta), theta, the input's energy)."""

    orbit_breaks: Floats
    orbit: Floats
    psf_breaks: Floats
    psf: Floats
    gains: Floats
    hints: NDArray[np.int64]  # the pieces used last
    closed: bool  # else the curves are a stretch between two events, and go straight on past its ends


@subroutine
def _call_narrowed(field: Field, address: int, x: Floats, out: Floats) -> None:
    terms, pairs, weights, work = field.narrowing
    whole, raw = work[1], work[2]
    for k in range(len(whole)):
        whole[k] = work[0, k]
    for k in range(terms):
        whole[pairs[k, 0]] += weights[k] * x[pairs[k, 1]]
    for k in range(terms):  # what is left of a total must not be negative by rounding alone
        if -1e-14 * work[0, pairs[k, 0]] < whole[pairs[k, 0]] < 0:
            whole[pairs[k, 0]] = 0.0
    picked = address in (field.rates, field.jacobian)
    call(address, whole, raw if picked else out, field.real, field.layout)
    first, count = (terms, field.size) if address == field.rates else (terms + field.size, field.entries)
    for k in range(count if picked else 0):
        out[k] = weights[first + k] * raw[pairs[first + k, 0]]


@inlined
def call_model(field: Field, address: int, x: Floats, out: Floats) -> None:
    if field.narrowing.terms:
        _call_narrowed(field, address, x, out)
    else:
        call(address, x, out, field.real, field.layout)


@inlined
def evaluate(field: Field, address: int, x: Floats, out: Floats, count: int) -> None:
    call_model(field, address, x, out)
    if field.fragile:
        total = 0.0
        for k in range(count):
            total += out[k]
        if not math.isfinite(total):
            _take_limit(field, address, x, out, count)


@subroutine
def _take_limit(field: Field, address: int, x: Floats, out: Floats, count: int) -> None:
    """Mend a removable 0/0 from both sides. The sides are unequal, so that a pole cannot pass for one."""
    for side in range(2):
        for k in range(field.size):
            step = 1e-6 * (1 + (0.618 * k) % 1) * (abs(x[k]) if x[k] != 0 else 1.0)
            field.spare[2, k] = x[k] + (1 - 3 * side) * step
        call_model(field, address, field.spare[2], field.spare[side])
    for k in range(count):
        near, far = field.spare[0, k], field.spare[1, k]
        if not math.isfinite(out[k]) and abs(near - far) <= 1e-2 * max(abs(near), 1.0):
            out[k] = (2 * near + far) / 3
    _at_zero(field, address, x, out, count)
    if field.held:
        _release(field, address, x, out, count)


@inlined
def _at_zero(field: Field, address: int, x: Floats, out: Floats, count: int) -> None:
    """A concentration that rounding has taken just below 0 has no root, and no power such as 2.5."""
    largest = 0.0
    for k in range(field.size):
        largest = max(largest, abs(x[k]))
    for k in range(field.size):
        field.spare[2, k] = 0.0 if -1e-12 * largest < x[k] < 0 else x[k]
    _mend(field, address, field.spare[2], out, count)


@subroutine
def _mend(field: Field, address: int, x: Floats, out: Floats, count: int) -> None:
    call_model(field, address, x, field.spare[0])
    for k in range(count):
        if not math.isfinite(out[k]):
            out[k] = field.spare[0, k]


@inlined
def _release(field: Field, address: int, x: Floats, out: Floats, count: int) -> None:
    """A branch such as sqrt(x) for x > 0 cannot be carried past its switch, so there the other one must serve."""
    held, saved = field.real[len(field.real) - field.held :], field.spare[1]
    for k in range(field.held):
        saved[k], held[k] = held[k], np.nan
    _mend(field, address, x, out, count)
    for k in range(field.held):
        held[k] = saved[k]


@kernel
def evaluate_all(field: Field, address: int, states: Floats, out: Floats, raw: bool) -> None:
    for k in range(len(states)):
        evaluate(field, address, states[k], out[k], 0 if raw else out.shape[1])


@inlined
def _polynomial(pieces: Floats, piece: int, u: float, out: Floats, powers: Floats) -> None:
    powers[0] = 1.0
    for k in range(1, 8):
        powers[k] = powers[k - 1] * u
    _combine_powers(pieces[piece], out, powers)


@inlined
def _combine_powers(table: Floats, out: Floats, powers: Floats) -> None:
    count = table.shape[1]
    wide = count - count % 4
    for k in range(0, wide, 4):
        combine4(out, k, table, count, k, POWERS, powers, 0, 8)
    for k in range(wide, count):
        combine1(out, k, table, count, k, POWERS, powers, 0, 8)


@inlined
def along(problem: Problem, piece: int, t: float) -> None:
    """Put the problem's curve into scratch[0]. Time counts from the piece's start, which keeps its digits."""
    u = 2 * t / (problem.breaks[piece + 1] - problem.breaks[piece]) - 1
    if problem.kind == ADJOINT:
        piece, u = len(problem.pieces) - 1 - piece, -u
    _polynomial(problem.pieces, piece, u, problem.scratch[0], problem.scratch[1])


@inlined
def fill_jacobian(problem: Problem, x: Floats) -> None:
    """Put the entries of J(x), or of its transpose, into scratch[1]."""
    field, entries, unordered = problem.field, problem.scratch[1], problem.scratch[2]
    evaluate(field, field.jacobian, x, unordered if problem.kind == ADJOINT else entries, field.entries)
    if problem.kind == ADJOINT:
        for k in range(field.entries):
            entries[k] = unordered[np.uint32(problem.order[k])]


@inlined
def _linear(problem: Problem, y: Floats, out: Floats) -> None:
    fill_jacobian(problem, problem.scratch[0])
    width, entries, wide = problem.width, problem.scratch[1], problem.width - problem.width % 8
    for row in range(problem.field.size):
        first, last = problem.row_starts[row], problem.row_starts[row + 1]
        if width == 1:
            combine1(out, row, y, 1, 0, problem.columns, entries, first, last)
            continue
        for k in range(0, wide, 8):
            combine8(out, row * width + k, y, width, k, problem.columns, entries, first, last)
        if wide < width:
            combine4(out, row * width + wide, y, width, wide, problem.columns, entries, first, last)
    if problem.shift.real != 0:
        for k in range(problem.length):
            out[k] -= problem.shift.real * y[k]
    if problem.shift.imag != 0:
        for k in range(problem.length // 2):
            out[2 * k] += problem.shift.imag * y[2 * k + 1]
            out[2 * k + 1] -= problem.shift.imag * y[2 * k]


@inlined
def _on_cycle(
    breaks: Floats, pieces: Floats, closed: bool, hint: int, phase: float, value: Floats, slope: Floats, w: Floats
) -> int:
    if closed:
        theta = phase - math.tau * np.floor((phase - breaks[0]) / math.tau)
    else:
        theta = min(max(phase, breaks[0]), breaks[-1])
    while hint > 0 and theta < breaks[hint]:
        hint -= 1
    while hint < len(pieces) - 1 and theta > breaks[hint + 1]:
        hint += 1
    stretch = 2 / (breaks[hint + 1] - breaks[hint])
    _polynomial(pieces, hint, (theta - breaks[hint]) * stretch - 1, value, w)
    for k in range(7, 0, -1):
        w[k] = k * stretch * w[k - 1]
    w[0] = 0.0
    _combine_powers(pieces[hint], slope, w)
    for k in range(0 if closed else pieces.shape[2]):
        value[k] += (phase - theta) * slope[k]
    return hint


@inlined
def track(problem: Problem, tracking: Tracking, y: Floats) -> None:
    """Put the network's state under feedback into scratch[2], and X' into scratch[3]."""
    size, hints, x, dx = problem.field.size, tracking.hints, problem.scratch[2], problem.scratch[3]
    breaks, pieces = tracking.orbit_breaks, tracking.orbit
    hints[0] = _on_cycle(breaks, pieces, tracking.closed, hints[0], y[size], x, dx, problem.scratch[1])
    for k in range(size):
        x[k] += y[k]


@inlined
def _feedback(problem: Problem, tracking: Tracking, y: Floats, out: Floats) -> None:
    """theta moves so that Z(theta) . y stays 0; in these variables the stiff part is diagonal."""
    size, hints, gains = problem.field.size, tracking.hints, tracking.gains
    push, powers, x, dx = problem.scratch[0], problem.scratch[1], problem.scratch[2], problem.scratch[3]
    z, dz = problem.scratch[4], problem.scratch[5]
    track(problem, tracking, y)
    hints[1] = _on_cycle(tracking.psf_breaks, tracking.psf, tracking.closed, hints[1], y[size], z, dz, powers)
    evaluate(problem.field, problem.field.rates, x, out, size)
    for k in range(size):
        x[k] = -gains[k] * y[k]
    for k in range(len(problem.driven)):
        x[problem.driven[k]] += push[k]
    advance = bend = drift = energy = 0.0
    for k in range(size):
        out[k] += x[k]
        energy += x[k] * x[k]
        advance += z[k] * out[k]
        bend += dz[k] * y[k]
        drift += z[k] * y[k]
    # The term in drift pulls Z . y back to 0 at the feedback's own rate. Past a fold theta is undefined.
    speed = (advance + gains[size] * drift) / (1 - bend) if bend < 1 else np.nan
    for k in range(size):
        out[k] -= dx[k] * speed
    out[size], out[size + 1] = speed, energy


@inlined
def derivative(problem: Problem, tracking: Tracking, piece: int, t: float, y: Floats, out: Floats) -> None:
    if problem.kind != FREE:
        along(problem, piece, t)
    if problem.kind >= TANGENT:
        _linear(problem, y, out)
    elif problem.kind == FEEDBACK:
        _feedback(problem, tracking, y, out)
    else:
        evaluate(problem.field, problem.field.rates, y, out, problem.field.size)
        if problem.kind == FORCED:
            for k in range(len(problem.driven)):
                out[problem.driven[k]] += problem.scratch[0, k]
