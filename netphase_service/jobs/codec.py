"""Values to bytes and back, for the cache and the pool. Decoding runs no code, which pickle cannot promise.

The layout is the length of a JSON tree, the tree, then the buffers of its arrays. In the tree a scalar or a list
stands for itself, and all else is `{tag: content}`.
"""

import dataclasses
import importlib
import json
import math
import struct
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from netphase_core.errors import NetphaseError

_LENGTH = struct.Struct("<Q")
_ALIGNMENT = 16
_PLAIN = frozenset({type(None), bool, int, float, str})
_HOMES = ("netphase_core", "netphase_service.jobs.tasks")


def encode(value: Any) -> bytes:
    """Equal values give equal bytes, so the bytes can be hashed into a key."""
    buffers = bytearray()
    text = json.dumps(_tree(value, buffers), separators=(",", ":"), check_circular=False).encode()
    text += b" " * (-(_LENGTH.size + len(text)) % _ALIGNMENT)
    return b"".join([_LENGTH.pack(len(text)), text, buffers])


def decode(data: bytes) -> Any:
    """The inverse of `encode`; ValueError for any other bytes."""
    try:
        end = _LENGTH.size + _LENGTH.unpack_from(data)[0]
        buffers = memoryview(data)[end:]
        return json.loads(data[_LENGTH.size : end], object_hook=lambda node: _value(node, buffers))
    except (struct.error, TypeError, LookupError, AttributeError, ImportError, RecursionError) as error:
        raise ValueError("not an encoded value") from error


def _append(data: bytes, buffers: bytearray) -> int:
    buffers += bytes(-len(buffers) % _ALIGNMENT)
    start = len(buffers)
    buffers += data
    return start


def _tree(value: Any, buffers: bytearray) -> Any:
    if type(value) in _PLAIN:
        return value
    if isinstance(value, list | tuple):
        items = [item if type(item) in _PLAIN else _tree(item, buffers) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    if isinstance(value, Mapping):
        return {"dict": _tree([list(value), list(value.values())], buffers)}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufcU":
        return {"array": [value.dtype.str, value.shape, _append(value.tobytes(), buffers)]}
    if isinstance(value, np.generic):
        return _tree(value.item(), buffers)
    if isinstance(value, complex):
        return {"complex": [value.real, value.imag]}
    if isinstance(value, bytes):
        return {"bytes": [_append(value, buffers), len(value)]}
    if isinstance(value, NetphaseError):
        return {"error": _tree([value.kind, value.message, value.trajectory, value.details], buffers)}
    kind = type(value)
    if dataclasses.is_dataclass(kind) and _is_ours(kind.__module__):
        fields = [getattr(value, field.name) for field in dataclasses.fields(kind)]
        return {"record": [kind.__module__, kind.__name__, _tree(fields, buffers)]}
    raise TypeError(f"A {kind.__module__}.{kind.__name__} cannot be cached or sent between processes.")


def _value(node: dict[str, Any], buffers: memoryview) -> Any:
    match list(node.items()):
        case [("dict", [keys, values])]:
            return dict(zip(keys, values, strict=True))
        case [("tuple", items)]:
            return tuple(items)
        case [("array", [str(dtype), shape, start])]:
            # frombuffer refuses arrays of objects.
            return np.frombuffer(buffers, dtype, math.prod(shape), start).reshape(shape)
        case [("complex", [real, imaginary])]:
            return complex(real, imaginary)
        case [("bytes", [start, size])]:
            return bytes(buffers[start : start + size])
        case [("error", [kind, message, trajectory, details])]:
            return NetphaseError(kind, message, trajectory=trajectory, details=details)
        case [("record", [module, name, values])]:
            record: object = object.__new__(kind := _record_class(module, name))
            for field, value in zip(dataclasses.fields(kind), values, strict=True):
                object.__setattr__(record, field.name, value)
            return record
    raise ValueError("not an encoded value")


def _is_ours(module: str) -> bool:
    return "__" not in module and any(f"{module}.".startswith(f"{home}.") for home in _HOMES)


@cache
def _record_class(module: str, name: str) -> Any:
    kind = getattr(importlib.import_module(module), name) if _is_ours(module) else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind) and kind.__module__ == module):
        raise ValueError("not one of netphase's dataclasses")
    return kind
