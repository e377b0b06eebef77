"""Independent points of a map. The caller decides where they run, and whether they are cached."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.progress import Progress, saying
from netphase_core.reduction.result import Reduction
from netphase_core.study.schema import Forcing

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

# map_points(function, shared, items) yields (index, function(shared, item, progress)) in any order.
MapPoints = Callable[[Callable[[Any, Any, Progress], Any], Any, Iterable[Any]], Iterator[tuple[int, Any]]]


def run_points(
    function: Callable[[Shared, Item, Progress], Result],
    shared: Shared,
    items: Sequence[Item],
    map_points: MapPoints | None,
    progress: Progress | None,
    doing: str,
) -> Iterator[tuple[int, Result]]:
    """Each item's index and result as it arrives. Without `map_points` they run here, in turn."""

    def report(done: int) -> Progress:
        count = f": {done} of {len(items)}" if len(items) > 2 else ""
        return saying(progress, done / max(len(items), 1), doing + count)

    report(0)(0.0, "")
    serial = ((k, function(shared, item, report(k))) for k, item in enumerate(items))
    for done, point in enumerate(map_points(function, shared, items) if map_points else serial, 1):
        report(done)(0.0, "")
        yield point


def without_forcing(reduction: Reduction) -> Reduction:
    """Without what no point depends on, so that a cached point serves under any title or forcing."""
    return replace(reduction, study=replace(reduction.study, forcing=Forcing(), title=""), _modes=())


def count(value: int, name: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise NetphaseError(
            "input", f"{name} must be a whole number from {least} to {most:,}, not {value!r}.", details={"key": name}
        )
    return int(value)


def finite(values: Any, name: str, most: int = 1) -> list[float]:
    """One number, or a list of up to `most`."""
    try:
        numbers = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        numbers = np.zeros(0)
    if numbers.ndim != 1 or not 0 < len(numbers) <= most or not np.isfinite(numbers).all():
        wanted = "a finite number" if most == 1 else f"a list of 1 to {most} finite numbers"
        raise NetphaseError("input", f"{name} must be {wanted}.", details={"key": name})
    return [float(number) for number in numbers]
