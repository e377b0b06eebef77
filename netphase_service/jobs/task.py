"""What a task is, and what it can ask of the pool that runs it."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from netphase_core.progress import Progress
from netphase_core.study.schema import Study
from netphase_service.jobs.work import Work, name_of, work_for

if TYPE_CHECKING:
    from netphase_core import Reduction

PointFunction = Callable[[Any, Any, Progress], Any]  # (reduction, item, progress) -> result
MapPoints = Callable[[PointFunction, Any, Iterable[Any]], Iterator[tuple[int, Any]]]

_BETWEEN_PARTIALS = 0.25  # seconds


class Context(Protocol):
    def progress(self, fraction: float, message: str) -> None:
        """Report, and end the task here if it has been cancelled."""

    def partial(self, value: Any) -> None:
        """Show the result so far, in place of the last one."""

    def reduction(self, study: Study, modes: int = 1) -> "Reduction":
        """The study's reduction, computed once for all tasks. A quick task that must wait for it is run again."""

    def map(self, function: PointFunction, reduction: Any, items: Iterable[Any]) -> Iterator[tuple[int, Any]]:
        """`(index, function(reduction, item, progress))` for each item as it arrives: in parallel, each cached."""


@dataclass(frozen=True)
class Task:
    """A module-level function whose result depends on its payload alone."""

    function: Callable[[Any, Context], Any]
    quick: bool = False  # its own work, the reduction aside, takes under a second

    def work(self, payload: Any) -> Work:
        return work_for(name_of(self.function), payload, "quick" if self.quick else "long")


def now_and_then(context: Context) -> Callable[[Any], None]:
    """`context.partial`, no more often than anyone could look."""
    last = 0.0

    def report(value: Any) -> None:
        nonlocal last
        if time.monotonic() - last > _BETWEEN_PARTIALS:
            last = time.monotonic()
            context.partial(value)

    return report
