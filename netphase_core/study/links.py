"""A coupling's links: in one canonical order, and as a document's `matrix`, `edges` or `topology`."""

from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.arrays import Floats, Ints
from netphase_core.study import fields
from netphase_core.study.fields import fault
from netphase_core.study.limits import MAX_LINKS, MAX_TOPOLOGY_LINKS, check_limit
from netphase_core.study.schema import Coupling
from netphase_core.study.topologies import TOPOLOGIES, linked

Links = tuple[Ints, Ints, Floats]  # sources, targets, weights

_ALWAYS_A_MATRIX = 100 * 100  # cells


def canonical(sources: ArrayLike, targets: ArrayLike, weights: ArrayLike) -> Links:
    """Sorted by target and then source, with repeated links added up and zero weights dropped."""
    keys = np.asarray(targets, dtype=np.int64) << 32 | np.asarray(sources, dtype=np.int64)
    check_limit(len(keys), MAX_LINKS, "links")
    keys, position = np.unique(keys, return_inverse=True)
    summed = np.bincount(position, np.asarray(weights, dtype=float), len(keys)).astype(float)
    keys = keys[summed != 0]
    return keys & (2**32 - 1), keys >> 32, summed[summed != 0]


def from_dense(matrix: Floats) -> Links:
    check_limit(int(np.count_nonzero(matrix)), MAX_LINKS, "links")
    targets, sources = np.nonzero(matrix)
    return sources.astype(np.int64), targets.astype(np.int64), matrix[targets, sources].astype(float)


def read_matrix(value: object, place: str, sources: int, targets: int) -> Links:
    rows = [fields.items(row, f"{place}, row {k}") for k, row in enumerate(fields.items(value, place), 1)]
    shape = f"The matrix must be {targets} x {sources} (a row for each target, a column for each source)"
    if len(rows) != targets:
        found = f"{len(rows)} x {len(rows[0]) if rows else 0}"
        raise fault(place, f"{shape}, but it is {found}. Check it against the group's 'size'.")
    for k, row in enumerate(rows, 1):
        if len(row) != sources:
            raise fault(place, f"{shape}, but row {k} has {len(row)} entries.")
    return from_dense(_numbers(rows, place))


def read_edges(value: object, place: str, sources: int, targets: int) -> Links:
    rows = fields.items(value, place)
    check_limit(len(rows), MAX_LINKS, "links")
    for k, row in enumerate(rows, 1):
        if not fields.is_list(row) or len(row) != 3:
            raise fault(f"{place}, row {k}", "Each edge must be [source, target, weight].")
    edges = _numbers(rows, place).reshape(-1, 3)
    for ends, role, size in ((edges[:, 0], "source", sources), (edges[:, 1], "target", targets)):
        for row in np.flatnonzero((ends < 1) | (ends > size) | (ends % 1 != 0))[:1]:
            message = f"There is no {role} {ends[row]:g}: the group's elements are counted from 1 to {size}."
            raise fault(f"{place}, row {row + 1}", message)
    return canonical(edges[:, 0] - 1, edges[:, 1] - 1, edges[:, 2])


def read_topology(value: object, seed: float, place: str, size: int) -> Links:
    """Each link has the weight 1."""
    kind = fields.choice(value, place, TOPOLOGIES, "topology")
    with fields.located(place):
        sources, targets = linked(kind, size, seed, MAX_TOPOLOGY_LINKS)
    return canonical(sources, targets, np.ones(len(sources)))


def links_table(coupling: Coupling, sources: int, targets: int, as_edges: bool) -> dict[str, Any]:
    """A matrix where that is small or dense, else edges."""
    starts, ends, weights = canonical(coupling.sources, coupling.targets, coupling.weights)
    if as_edges or sources * targets > max(_ALWAYS_A_MATRIX, 4 * len(weights)):
        rows = zip((starts + 1).tolist(), (ends + 1).tolist(), weights.tolist(), strict=True)
        return {"edges": [list(row) for row in rows]}
    matrix = np.zeros((targets, sources))
    matrix[ends, starts] = weights
    return {"matrix": matrix.tolist()}


def _numbers(rows: list[Any], place: str) -> Floats:
    if set(map(type, chain.from_iterable(rows))) <= {int, float, np.float64}:
        with suppress(OverflowError):  # the slow way names the entry
            if np.isfinite(values := np.array(rows, dtype=float)).all():
                return values
    return np.array(
        [
            [fields.number(entry, f"{place}, row {r}, column {c}") for c, entry in enumerate(row, 1)]
            for r, row in enumerate(rows, 1)
        ]
    )
