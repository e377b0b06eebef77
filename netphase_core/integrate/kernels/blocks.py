"""The block-diagonal matrices (shift - J) of an implicit step: filling, factoring and solving them."""

from typing import NamedTuple

from netphase_core.arrays import Complexes, Floats, Ints, Numbers
from netphase_core.model.native import inlined


class Blocks(NamedTuple):
    """J's entries outside the blocks are left out, which slows Newton's iteration but does not change its limit."""

    starts: Ints  # the first row of each block, and the end
    offsets: Ints  # where each block begins in `jacobian` and in a row of `factors`
    jacobian: Floats
    factors: Complexes  # a row for each shift
    pivots: Ints


@inlined
def fill(blocks: Blocks, row_starts: Numbers, columns: Numbers, entries: Floats) -> None:
    for k in range(len(blocks.jacobian)):
        blocks.jacobian[k] = 0.0
    for block in range(len(blocks.starts) - 1):
        first, last = blocks.starts[block], blocks.starts[block + 1]
        for row in range(first, last):
            for k in range(row_starts[row], row_starts[row + 1]):
                if first <= columns[k] < last and abs(entries[k]) < 1e300:  # as the slope of a root at 0 is not
                    place = blocks.offsets[block] + (row - first) * (last - first) + columns[k] - first
                    blocks.jacobian[place] += entries[k]


@inlined
def factor(blocks: Blocks, which: int, shift: complex) -> None:
    """LU with partial pivoting; the diagonal is kept inverted."""
    for block in range(len(blocks.starts) - 1):
        first, n = blocks.starts[block], blocks.starts[block + 1] - blocks.starts[block]
        lu, jacobian = blocks.factors[which][blocks.offsets[block] :], blocks.jacobian[blocks.offsets[block] :]
        for k in range(n * n):
            lu[k] = -jacobian[k]
        for k in range(n):
            lu[k * n + k] += shift
        for k in range(n):
            best, largest = k, 0.0
            for row in range(k, n):
                size = abs(lu[row * n + k].real) + abs(lu[row * n + k].imag)
                if size > largest:
                    best, largest = row, size
            blocks.pivots[which, first + k] = best
            top, other = lu[k * n :], lu[best * n :]
            for column in range(n if best != k else 0):
                top[column], other[column] = other[column], top[column]
            top[k] = top[k].conjugate() * (1 / (top[k].real ** 2 + top[k].imag ** 2))
            for row in range(k + 1, n):
                multiple = lu[row * n + k] = lu[row * n + k] * top[k]
                if multiple != 0:
                    rest, above = lu[row * n + k + 1 :], top[k + 1 :]
                    for column in range(n - k - 1):
                        rest[column] -= multiple * above[column]


@inlined
def solve(blocks: Blocks, which: int, values: Complexes, width: int) -> None:
    """In place, for each column of the (rows, width) matrix `values`."""
    if len(blocks.jacobian) * width == len(values) and width == 1:
        diagonal = blocks.factors[which]
        for k in range(len(values)):
            values[k] *= diagonal[k]
        return
    for block in range(len(blocks.starts) - 1):
        first, n = blocks.starts[block], blocks.starts[block + 1] - blocks.starts[block]
        lu = blocks.factors[which][blocks.offsets[block] :]
        for column in range(width):
            x = values[first * width + column :: width]
            for k in range(n):
                pivot = blocks.pivots[which, first + k]
                x[k], x[pivot] = x[pivot], x[k]
            for row in range(n):
                total = x[row]
                for k in range(row):
                    total -= lu[row * n + k] * x[k]
                x[row] = total
            for row in range(n - 1, -1, -1):
                total = x[row]
                for k in range(row + 1, n):
                    total -= lu[row * n + k] * x[k]
                x[row] = total * lu[row * n + row]
