"""Standard networks, in the form that a coupling file takes."""

import numpy as np

from netphase_core.formats.networks.result import CouplingFile, coupling_file
from netphase_core.study import fields
from netphase_core.study.limits import MAX_ELEMENTS
from netphase_core.study.topologies import TOPOLOGIES, linked


def generate(kind: str, size: int, strength: float = 0.1, seed: int = 0) -> CouplingFile:
    """A connected network whose links all have the weight `strength`."""
    kind = fields.choice(kind, "kind", TOPOLOGIES, "network")
    size, strength = fields.whole(size, "size", MAX_ELEMENTS), fields.number(strength, "strength")
    sources, targets = linked(kind, size, fields.number(seed, "seed"))
    return coupling_file(size, sources, targets, np.full(len(sources), strength), "edges")
