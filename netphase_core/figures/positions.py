"""Where a picture of the network puts each element: within the square from -1 to 1, with y running down."""

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csgraph, csr_array

from netphase_core.arrays import Floats, Ints

MOST_ON_A_CIRCLE = 40  # few enough to be numbered around it
_MOST_ON_SPRINGS = 150
_PIVOTS = 24


def positions(size: int, links: Ints) -> Floats:
    """A circle for few elements, else the network's own shape. A row of `links` has its two ends, counted from 0."""
    if size <= 2:
        return np.array([[0.0, 0.0]] if size == 1 else [[-0.55, 0.0], [0.55, 0.0]])
    ends = links[links[:, 0] != links[:, 1]].T
    graph = csr_array((np.ones(ends.shape[1]), (np.minimum(*ends), np.maximum(*ends))), shape=(size, size))
    pairs = np.column_stack(graph.nonzero())
    degrees, gaps = np.bincount(pairs.ravel(), minlength=size), pairs[:, 1] - pairs[:, 0]
    if 3 < size <= 60 and len(pairs) == size - 1 == degrees.max():  # a star
        return np.insert(_circle(size - 1), int(degrees.argmax()), 0.0, axis=0)
    if width := _grid_width(size, pairs, gaps):
        rows, columns = np.divmod(np.arange(size, dtype=float), width)
        return np.asarray(nx.rescale_layout(np.column_stack([columns, rows]), 0.9))
    in_order = len(gaps) > 0 and np.mean(np.minimum(gaps, size - gaps) <= 4) > 0.7
    if size <= MOST_ON_A_CIRCLE or (in_order and size <= 120):
        return _circle(size)
    if in_order:  # a long ring or chain, wound up so that neighbours stay side by side
        return np.array(list(nx.spiral_layout(range(size), resolution=1.2, equidistant=True).values()))
    places = _disc(degrees, _bearings(graph))
    return _sprung(graph, places) if size <= _MOST_ON_SPRINGS else places


def _sprung(graph: csr_array, places: Floats) -> Floats:
    """The same places, each given to the element that springs draw there. Springs alone would crowd the elements."""
    drawn = nx.spring_layout(nx.from_scipy_sparse_array(graph), pos=dict(enumerate(places)), weight=None, seed=0)
    return np.asarray(places[linear_sum_assignment(np.array(list(drawn.values())) @ places.T, maximize=True)[1]])


def _grid_width(size: int, pairs: Ints, gaps: Ints) -> int:
    steps = np.unique(gaps)
    if len(steps) != 2 or steps[0] != 1 or steps[1] > size / 2:
        return 0
    return 0 if np.any(pairs[gaps == 1, 1] % steps[1] == 0) else int(steps[1])


def _circle(size: int) -> Floats:
    """Clockwise from the top."""
    return np.array([(y, -x) for x, y in nx.circular_layout(range(size)).values()])


def _disc(degrees: Ints, bearings: Floats) -> Floats:
    """A sunflower's seeds, with the hubs in the middle and linked elements at like bearings.

    networkx has nothing for large networks: its springs take seconds for 1,000 elements, and its spectra pile them up.
    """
    seeds = np.arange(len(degrees))
    angles = seeds * np.pi * (3 - np.sqrt(5)) % (2 * np.pi)
    places = np.sqrt(seeds / seeds[-1])[:, None] * np.column_stack([np.sin(angles), -np.cos(angles)])
    order = np.argsort(-degrees, kind="stable")
    for band in np.array_split(seeds[1:], 4):
        members = order[band]
        order[band[np.argsort(angles[band])]] = members[np.argsort(bearings[members])]
    return np.asarray(places[np.argsort(order)])


def _bearings(graph: csr_array) -> Floats:
    """Directions in the plane that best keeps the distances to a few pivots."""
    pivots = np.linspace(0, graph.shape[0] - 1, _PIVOTS).astype(int)
    distances = csgraph.shortest_path(graph, directed=False, unweighted=True, indices=pivots).T
    distances[np.isinf(distances)] = distances[np.isfinite(distances)].max() + 1
    centred = distances - distances.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    plane = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -2:]
    return np.asarray(np.arctan2(plane[:, 0], plane[:, 1]))
