"""A running job's side of its conversation with the dispatcher."""

import hashlib
import pkgutil
import queue
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from cachetools import LRUCache

from netphase_core.study.schema import Study
from netphase_service.jobs.codec import decode, encode
from netphase_service.jobs.outcome import unpack
from netphase_service.jobs.process_pool.wire import Message, work_message
from netphase_service.jobs.reductions import dynamics_only, reduction_work, with_study
from netphase_service.jobs.task import PointFunction
from netphase_service.jobs.work import Work, name_of, work_for
from netphase_service.settings import MB

if TYPE_CHECKING:
    from netphase_core import Reduction

_REPORT_SECONDS = 0.05
_KEPT_BYTES = 48 * MB  # of reductions, counted encoded; in use they take more
_POINTS_AHEAD = 256  # a map asks for this many at a time, so that the queue stays short whatever its size


class Stop(BaseException):
    """Ends a job that is no longer wanted. Not an Exception, so that no task swallows it."""


class Memory:
    """What a process keeps from one job to the next."""

    def __init__(self) -> None:
        self.reductions = LRUCache[str, tuple["Reduction", int]](_KEPT_BYTES, lambda kept: kept[1])
        self.common_bytes = b""
        self._common: tuple[bytes, Any] = (b"", None)

    def common(self) -> Any:
        """What all points of the present map share."""
        if self._common[0] is not self.common_bytes:
            self._common = (self.common_bytes, decode(self.common_bytes))
        return self._common[1]


def point(payload: Any, context: "JobContext") -> Any:
    function, _, item = payload
    return pkgutil.resolve_name(function)(context.memory.common(), item, context.progress)


class JobContext:
    """The `Context` of a task. Another thread calls `deliver` and `stop`."""

    def __init__(self, send: Callable[[Message], None], memory: Memory) -> None:
        self.memory = memory
        self._send = send
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._arrived: dict[str, bytes] = {}
        self._stopped = False
        self._reported = (0.0, "")

    def deliver(self, message: Message) -> None:
        self._inbox.put(message)

    def stop(self) -> None:
        self._stopped = True
        self._inbox.put(Message("stop"))

    def progress(self, fraction: float, message: str) -> None:
        self._check()
        now = time.monotonic()
        # A new message always goes out: it may announce a compilation, after which nothing is heard for a while.
        if message != self._reported[1] or now - self._reported[0] > _REPORT_SECONDS:
            self._reported = (now, message)
            self._send(Message("progress", {"fraction": min(1.0, max(0.0, float(fraction))), "message": message}))

    def partial(self, value: Any) -> None:
        self._check()
        self._send(Message("partial", body=encode(value)))

    def reduction(self, study: Study, modes: int = 1) -> "Reduction":
        work = reduction_work(study, modes)
        if (found := self.memory.reductions.get(work.key)) is None:
            self._send(work_message("need", work))
            outcome = self._await({work.key})[1]
            found = unpack(outcome), min(len(outcome), _KEPT_BYTES)  # a larger one is kept alone
        # The copy is what is kept, so that whatever this job makes it work out is there for the next.
        reduction = with_study(found[0], study)
        self.memory.reductions[work.key] = reduction, found[1]
        return reduction

    def map(self, function: PointFunction, reduction: Any, items: Iterable[Any]) -> Iterator[tuple[int, Any]]:
        if isinstance(study := getattr(reduction, "study", None), Study):
            reduction = with_study(reduction, dynamics_only(study))
        data = encode(reduction)
        common = hashlib.sha256(data).hexdigest()
        works: dict[str, Work] = {}
        indices = defaultdict(list)
        for index, item in enumerate(items):
            work = work_for(name_of(point), (name_of(function), common, item), "point")
            works[work.key] = work
            indices[work.key].append(index)
        unasked = list(reversed(works.values()))
        asked: set[str] = set()
        self._send(Message("common", {"key": common}, data))
        try:
            while unasked or asked:
                while unasked and len(asked) < _POINTS_AHEAD:
                    asked.add((work := unasked.pop()).key)
                    self._send(work_message("need", work, common=common))
                key, outcome = self._await(asked)
                asked.remove(key)
                for index in indices[key]:
                    yield index, unpack(outcome)
        finally:
            if asked:
                self._send(Message("forget", {"keys": list(asked)}))

    def _await(self, keys: set[str]) -> tuple[str, bytes]:
        while not (ready := keys & self._arrived.keys()):
            message = self._inbox.get()
            self._check()
            self._arrived[message.head["key"]] = message.body
        return (key := ready.pop()), self._arrived.pop(key)

    def _check(self) -> None:
        if self._stopped:
            raise Stop
