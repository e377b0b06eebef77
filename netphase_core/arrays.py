"""The array types in signatures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Numbers = NDArray[Any]  # real or complex


def plain(values: Any) -> Floats:
    """The one kind of array that the kernels take: a read-only or strided one would compile them again."""
    array = np.asarray(values, dtype=np.float64, order="C")
    return array if array.flags.writeable else array.copy()
