"""Independent points of a map. The caller decides where they run, and whether they are cached."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from netphase_core.progress import Progress, saying
from netphase_core.reduction.result import Reduction, without_modes
from netphase_core.study.schema import Forcing, Study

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


def undriven(study: Study) -> Study:
    """Without what no point depends on, so that a cached point serves under any title or forcing."""
    return replace(study, forcing=Forcing(), title="")


def without_forcing(reduction: Reduction) -> Reduction:
    return replace(without_modes(reduction), study=undriven(reduction.study))
