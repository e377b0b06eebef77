"""NumPy's files and zipped formats. Sizes are checked before anything is unpacked, and nothing is unpickled."""

import io
import math
from typing import Any

import numpy as np

from netphase_core.formats.networks.brain import parts_named, read_brain
from netphase_core.formats.networks.objects import from_array, from_variables
from netphase_core.formats.networks.result import CouplingFile, Options, damaged, refusal
from netphase_core.formats.networks.sheets import is_workbook
from netphase_core.formats.networks.workbook import read_workbook
from netphase_core.formats.zips import checked_zip, member_bytes
from netphase_core.study.limits import MAX_ELEMENTS, MAX_LINKS, check_limit, check_unpacked

_PICKLED = "The array holds pickled Python objects, which could run code and are never loaded. Save plain numbers."


def read_npy(data: bytes, options: Options) -> CouplingFile:
    with damaged("NumPy"):
        array = _array(data)
    if array is None:
        raise refusal(_PICKLED)
    return from_array(array, options)


def read_zip(data: bytes, options: Options) -> CouplingFile:
    with damaged("zip"), checked_zip(data) as archive:
        if is_workbook(archive):
            return read_workbook(data, archive, options)
        members = (name for name in archive.namelist() if name.endswith(".npy"))
        arrays = {name.removesuffix(".npy"): _array(member_bytes(archive, name)) for name in members}
        if not arrays and parts_named(archive, "weight"):
            return read_brain(archive, options)
        if not arrays:
            message = "This archive is neither .xlsx nor .npz, and has no weights.txt."
            raise refusal(f"{message} Unpack it, or save the table as .xlsx or CSV.")
        plain = {name: array for name, array in arrays.items() if array is not None}
        if len(plain) < len(arrays) and not any(array.ndim == 2 for array in plain.values()):
            raise refusal(_PICKLED)
        if {"format", "shape", "data"} <= plain.keys():
            return from_array(_sparse(data, plain), options)
        return from_variables(plain, options)


def _array(data: bytes) -> Any:
    """None for an array of objects."""
    stream = io.BytesIO(data)
    version = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, by_columns, dtype = read_header(stream)
    if dtype.hasobject:
        return None
    count = math.prod(shape)
    check_unpacked(count * max(dtype.itemsize, 1))
    return np.frombuffer(data, dtype, count, stream.tell()).reshape(shape, order="F" if by_columns else "C")


def _sparse(data: bytes, arrays: dict[str, Any]) -> Any:
    from scipy import sparse

    check_limit(int(arrays["shape"].max()), MAX_ELEMENTS, "elements")
    check_limit(arrays["data"].size, MAX_LINKS, "links")
    matrix = sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):  # compiled code trusts the indices
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("its row pointers are out of order")
        matrix.check_format(full_check=True)
    return matrix
