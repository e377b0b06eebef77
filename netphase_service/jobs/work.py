"""A piece of work, named by its content."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from netphase_service.jobs.codec import encode
from netphase_service.jobs.version import version

# quick: a task that a slider waits for; stage: a reduction; slow: either of those once it has overrun;
# long: a task known to take long; point: one point of a map.
Lane = Literal["quick", "stage", "slow", "long", "point"]


@dataclass(frozen=True)
class Work:
    key: str
    function: str  # "module:name" of a function(payload, context)
    lane: Lane
    payload: bytes


def name_of(function: Callable[..., Any]) -> str:
    if "<" in function.__qualname__ or function.__module__ == "__main__":
        raise TypeError(f"Another process cannot import {function.__qualname__}: define it at the top of a module.")
    return f"{function.__module__}:{function.__qualname__}"


def work_for(function: str, payload: Any, lane: Lane) -> Work:
    data = encode(payload)
    digest = hashlib.sha256(f"{version()} {function} ".encode())
    digest.update(data)
    return Work(digest.hexdigest(), function, lane, data)
