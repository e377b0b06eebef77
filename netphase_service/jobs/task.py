"""What a task is, and what it can ask of the pool that runs it."""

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
        return work_for(name_of(self.function), _as_a_browser_sends(payload), "quick" if self.quick else "long")


def _as_a_browser_sends(value: Any) -> Any:
    """JavaScript writes 1.0 as 1. A payload that was made here must have the key of the one that comes back."""
    if isinstance(value, dict):
        return {key: _as_a_browser_sends(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_as_a_browser_sends(entry) for entry in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value
