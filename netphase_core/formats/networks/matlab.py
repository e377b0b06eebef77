"""MATLAB's .mat files.

Versions 5 to 7 are read here, because SciPy's compiled reader trusts the type codes and sizes at every level of a file:
in 1.17 one changed byte can end the process with a segmentation fault. A guard would have to walk the whole format too.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from netphase_core.formats.networks.objects import NO_MATRIX, from_cells, from_variables
from netphase_core.formats.networks.result import CouplingFile, Options, damaged, refusal
from netphase_core.study.limits import MAX_ELEMENTS, MAX_UNPACKED_BYTES, check_limit, check_unpacked

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TYPES |= {16: "u1", 17: "u2", 18: "u4"}  # UTF-8, UTF-16, UTF-32
_DOUBLE, _MATRIX, _COMPRESSED, _UTF8 = 9, 14, 15, 16
_CELL, _STRUCT, _CHAR, _SPARSE, _OPAQUE = 1, 2, 4, 5, 17
_NUMERIC = range(6, 16)
_COMPLEX, _LOGICAL = 0x800, 0x200
_MOST_VARIABLES = 10_000


def is_mat(data: bytes) -> bool:
    return data[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI") or _is_version_4(data)


def _is_version_4(data: bytes) -> bool:
    if len(data) < 22:
        return False
    order, first = (">", 1000) if data[:2] == b"\0\0" and data[2] else ("<", 0)
    kind, rows, columns, imaginary, name_length = struct.unpack(f"{order}5I", data[:20])
    return bool(first <= kind <= first + 52 and rows and columns and imaginary <= 1 and 1 < name_length <= 64)


def read_mat(data: bytes, options: Options) -> CouplingFile:
    if data[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise refusal("This is a MATLAB 7.3 (HDF5) file. Save it again with save(filename, 'K', '-v7').")
    with damaged("MATLAB"):
        if _is_version_4(data):
            from scipy.io import loadmat  # its reader of version 4 is plain Python

            return from_variables(loadmat(io.BytesIO(data)), options)
        order = "<" if data[126:128] == b"IM" else ">"
        variables: dict[str, Any] = {}
        unpacked = 0
        for count, (kind, body) in enumerate(_elements(memoryview(data)[128:], order)):
            check_limit(count, _MOST_VARIABLES, "variables")
            if kind == _COMPRESSED:
                check_unpacked(unpacked + struct.unpack(f"{order}2I", zlib.decompressobj().decompress(body, 8))[1])
                stream = zlib.decompressobj()
                content = stream.decompress(body, MAX_UNPACKED_BYTES - unpacked + 1)
                unpacked += len(content)
                check_unpacked(unpacked)
                kind, body = next(_elements(memoryview(content), order))
                if not stream.eof or len(content) > len(body) + 16:  # the checksum comes last
                    raise ValueError("a compressed variable has the wrong length")
            if kind == _MATRIX:
                # The block without a name is MATLAB's own, and holds the workings of functions and objects.
                variables.update(found for found in _variables(body, order) if found[0][:1] not in ("", ".", "{"))
        return from_variables(variables, options)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    position = 0
    while position + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, position)
        if kind >> 16:  # up to four bytes share the tag
            yield kind & 0xFFFF, data[position + 4 : position + 4 + (kind >> 16)]
            size = 0
        elif position + 8 + size > len(data):
            raise ValueError("it ends too soon")
        else:
            yield kind, data[position + 8 : position + 8 + size]
        position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _variables(body: memoryview, order: str, path: str = "") -> Iterator[tuple[str, Any]]:
    """The arrays in one variable by name; a struct gives `name.field`. Functions and objects are passed over."""
    parts = _elements(body, order)

    def numbers() -> Any:
        kind, content = next(parts)
        return np.frombuffer(content, order + _TYPES[kind])

    if not body:
        return
    flags = int(numbers()[0])
    kind = flags & 0xFF
    shape = () if kind == _OPAQUE else tuple(map(int, numbers()[:32]))
    name = path + numbers()[:200].tobytes().decode("latin-1")
    if kind in _NUMERIC and flags & _LOGICAL:  # Octave gives a logical sparse matrix the class of a full one
        rest = list(islice(parts, 3))
        kind, parts = _SPARSE if len(rest) == 3 else kind, iter(rest)
    if kind in _NUMERIC:
        values = numbers()
        yield name, (values + 1j * numbers() if flags & _COMPLEX else values).reshape(shape, order="F")
    elif kind == _SPARSE:
        from scipy.sparse import coo_array

        check_limit(max(shape), MAX_ELEMENTS, "elements")
        rows, counts, (code, content) = numbers(), np.diff(numbers()), next(parts)
        total = int(counts.sum())
        if total > len(rows):
            raise ValueError("a sparse matrix is cut short")
        # MATLAB labels the bytes of a logical sparse matrix as doubles.
        as_bytes = flags & _LOGICAL and code == _DOUBLE and (len(content) < 8 * total or len(content) == len(rows))
        values = np.frombuffer(content, "u1" if as_bytes else order + _TYPES[code], total).astype(float)
        values = values + 1j * numbers()[:total] if flags & _COMPLEX else values
        yield name, coo_array((values, (rows[:total], np.repeat(np.arange(len(counts)), counts))), shape=shape)
    elif kind == _CHAR and 0 < shape[0] <= MAX_ELEMENTS and math.prod(shape) <= 200 * shape[0]:
        code, content = next(parts)
        units = np.frombuffer(content, order + _TYPES[code])[: 800 * shape[0]]
        text = units.tobytes().decode(errors="replace") if code == _UTF8 else "".join(map(chr, units))
        yield name, np.array([text[row :: shape[0]][:200] for row in range(shape[0])])
    elif kind == _CELL and math.prod(shape) <= MAX_ELEMENTS:
        cells = [list(_variables(cell, order)) for _, cell in islice(parts, math.prod(shape))]
        yield from from_cells(name, cells)
    elif kind == _STRUCT and math.prod(shape) == 1:
        length, names = int(numbers()[0]), numbers().tobytes()
        for start, (_, field) in zip(range(0, len(names), length)[:_MOST_VARIABLES], parts, strict=False):
            key = names[start : start + length].partition(b"\0")[0].decode("latin-1")
            yield from _variables(field, order, f"{name}.{key[:200]}")
    else:
        yield name, NO_MATRIX
