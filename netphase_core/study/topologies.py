"""Standard shapes of networks. Links go both ways, and the cost grows with their number."""

import math
import random

import numpy as np

from netphase_core.arrays import Ints
from netphase_core.study.limits import MAX_LINKS, check_limit

TOPOLOGIES = {
    "ring": "Ring",
    "chain": "Chain",
    "star": "Star",
    "grid": "Grid",
    "all-to-all": "All to all",
    "random": "Random",
    "small-world": "Small world",
    "scale-free": "Scale-free",
}

_REWIRED = 0.2


def linked(kind: str, size: int, seed: float = 0.0, most: int = MAX_LINKS) -> tuple[Ints, Ints]:
    """The sources and targets of a connected network of at most `most` links."""
    if kind == "all-to-all":
        check_limit(size * (size - 1), most, "links")
    pairs = np.sort(_pairs(kind, size, random.Random(seed)), axis=1)
    first, second = np.divmod(np.unique(pairs[pairs[:, 0] != pairs[:, 1]] @ [size, 1]), size)
    check_limit(2 * len(first), most, "links")
    return np.r_[first, second], np.r_[second, first]


def _pairs(kind: str, size: int, chance: random.Random) -> Ints:
    def below(limit: int) -> int:
        return int(chance.random() * limit)  # random() alone is promised to repeat in every Python version

    nodes = range(size)
    if kind == "all-to-all":
        return np.column_stack(np.triu_indices(size, 1))
    if kind in ("ring", "small-world"):
        pairs = [(k, (k + 1) % size) for k in nodes]
        if kind == "small-world":  # only second neighbours are rewired, so the ring holds it together
            pairs += [(k, below(size) if chance.random() < _REWIRED else (k + 2) % size) for k in nodes]
    elif kind == "chain":
        pairs = [(k - 1, k) for k in nodes[1:]]
    elif kind == "star":
        pairs = [(0, k) for k in nodes[1:]]
    elif kind == "grid":
        width = math.ceil(math.sqrt(size))
        pairs = [(k - 1, k) for k in nodes if k % width] + [(k - width, k) for k in nodes[width:]]
    elif kind == "random":  # a random tree, then random pairs: about 8 neighbours each in a large network
        order = sorted(nodes, key=lambda _: chance.random())
        pairs = [(order[below(k)], order[k]) for k in nodes[1:]]
        pairs += [(below(size), below(size)) for _ in range(min(3 * size, size * size // 8))]
    else:  # preferential attachment: an end of a random link is a node drawn by its degree
        pairs = [(0, 1)] if size > 1 else []
        for k in nodes[2:]:
            chosen: set[int] = set()
            while len(chosen) < 2:
                chosen.add(pairs[below(len(pairs))][below(2)])
            pairs += [(other, k) for other in sorted(chosen)]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)
