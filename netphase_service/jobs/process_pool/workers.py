"""The pool's processes: keeping enough of them warm, and no more."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from netphase_service.jobs.process_pool.job_queue import Job
from netphase_service.jobs.process_pool.process import Link, Listener
from netphase_service.jobs.process_pool.wire import Message, work_message
from netphase_service.settings import MB

log = logging.getLogger("netphase")

STARTING = "Starting the computing processes"
_START_SECONDS = 600.0  # the first start compiles
_IDLE_SECONDS = 60.0
_BLOATED = 700 * MB  # compiled models are never unloaded, so a process that has grown is replaced when idle
_FAILURES = 3
_RETRY_SECONDS = 5.0


@dataclass(eq=False)
class Worker:
    """A process, and what it is doing."""

    link: Link = field(init=False)
    job: Job | None = None
    ready: bool = False
    quick: bool = False  # its last job was
    deadline: float | None = None  # starting or stopping: it is killed if it has not answered by then
    since: float = field(default_factory=time.monotonic)
    common: str = ""
    niceness: int = 0

    @property
    def idle(self) -> bool:
        return self.ready and self.job is None and self.deadline is None

    def run(self, job: Job, niceness: int) -> None:
        self.job, self.quick = job, job.lane == "quick"
        job.running = True
        if job.common and job.common.head["key"] != self.common:
            self.common = job.common.head["key"]
            self.link.send(job.common)
        self.niceness = niceness
        self.link.send(work_message("run", job.work, niceness=niceness))

    def give_way(self, niceness: int) -> None:
        if niceness > self.niceness:
            self.niceness = niceness
            self.link.send(Message("yield", {"niceness": niceness}))

    def release(self, deadline: float | None = None) -> None:
        if self.job:
            self.job.running = False
        self.job, self.deadline, self.since = None, deadline, time.monotonic()


class Workers:
    """The caller holds the dispatcher's lock."""

    def __init__(
        self, launch: Callable[[Listener], Link], handle: Callable[["Workers", Worker, Message], None], prepare: str
    ) -> None:
        self.members: list[Worker] = []
        self.startup_message = STARTING  # what the first process is preparing
        self._launch = launch
        self._handle = handle
        self._prepare = prepare
        self._failures = 0
        self._next_try = 0.0

    @property
    def broken(self) -> bool:
        return self._failures >= _FAILURES and not self.has_warm

    @property
    def has_warm(self) -> bool:
        return any(worker.ready for worker in self.members)

    def idle(self) -> list[Worker]:
        return [worker for worker in self.members if worker.idle]

    def mark_ready(self, worker: Worker) -> None:
        worker.ready, self._failures, self.startup_message = True, 0, STARTING
        worker.release()

    def kill(self, worker: Worker) -> None:
        self.members.remove(worker)
        worker.link.kill()
        if not worker.ready:
            self._count_failure()

    def scale(self, wanted: int, at_once: int) -> None:
        """Start and end processes, towards the number wanted."""
        now = time.monotonic()
        for worker in list(self.members):
            stale = worker.idle and now - worker.since > _IDLE_SECONDS
            overdue = worker.deadline is not None and now > worker.deadline
            if overdue or (stale and len(self.members) > wanted):
                self.kill(worker)
            elif stale:
                worker.since = now
                if worker.link.memory() > _BLOATED:
                    self.kill(worker)
        starting = sum(not worker.ready for worker in self.members)
        # The first goes alone, so that what must be compiled is compiled once.
        room = (at_once if self.has_warm or not self._prepare else 1) - starting
        for _ in range(min(wanted - len(self.members), room) if now >= self._next_try else 0):
            self._start(Worker(deadline=now + _START_SECONDS))

    def _start(self, worker: Worker) -> None:
        try:
            worker.link = self._launch(partial(self._handle, self, worker))
        except OSError as error:
            log.warning("A pool process could not be started: %s", error)
            self._count_failure()
        else:
            self.members.append(worker)
            worker.link.send(Message("prepare", {"function": self._prepare}))

    def _count_failure(self) -> None:
        self._failures += 1
        if self._failures >= _FAILURES:
            self._next_try = time.monotonic() + _RETRY_SECONDS * min(self._failures - _FAILURES + 1, 12)
