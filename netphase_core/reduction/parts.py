"""The parts of a network within which everything drives everything."""

import numpy as np

from netphase_core.arrays import Ints
from netphase_core.model.build import Model
from netphase_core.reduction.cycle import DENSE_UP_TO


def is_network(model: Model) -> bool:
    """Only then does advice on coupling, or on how alike the elements are, make sense."""
    return bool((model.whole or model).elements[-1] > 1)


def dependencies(model: Model) -> tuple[Ints, Ints]:
    """Which variable reads which. Through events, any may read any other of its own element or of a linked one."""
    if model.events is None:
        return model.rows, model.columns.astype(np.int64)
    every = np.arange(model.size)
    own, (targets, sources) = (
        np.searchsorted(model.elements, elements).clip(max=model.size - 1)
        for elements in (model.elements, model.events.links)
    )
    return np.concatenate([model.rows, every, own, targets]), np.concatenate([model.columns, own, every, sources])


def components(model: Model) -> Ints:
    """A label for each variable: the strongly connected components of the dependencies."""
    rows, columns = dependencies(model)
    if model.size <= DENSE_UP_TO:  # importing scipy.sparse would take longer than a small network's reduction
        reach = np.eye(model.size)
        reach[rows, columns] = 1
        for _ in range(model.size.bit_length()):
            reach = np.minimum(reach @ reach, 1)
        return np.asarray((reach * reach.T).argmax(axis=1))

    from scipy.sparse import csgraph, csr_array

    pattern = csr_array((np.ones(len(rows)), (rows, columns)), shape=(model.size, model.size))
    return np.asarray(csgraph.connected_components(pattern, connection="strong")[1], dtype=np.int64)
