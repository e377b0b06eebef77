"""Who waits for what. A job lives for as long as a browser's subscription or another job wants it."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from netphase_service.jobs.process_pool.wire import Message
from netphase_service.jobs.work import Lane, Work

log = logging.getLogger("netphase")


@dataclass(eq=False)
class Job:
    work: Work
    client: str  # the first to ask: it counts against their share
    lane: Lane
    persist: bool = False  # goes to disk however cheap it was
    common: Message | None = None  # for a point: what its map's points share
    subscriptions: set["Subscription"] = field(default_factory=set)
    parents: set["Job"] = field(default_factory=set)
    children: dict[str, "Job"] = field(default_factory=dict)
    inputs: dict[str, bytes] = field(default_factory=dict)  # held here, so that it gets them even with no cache
    commons: dict[str, Message] = field(default_factory=dict)
    running: bool = False
    created: float = field(default_factory=time.monotonic)
    seconds: float = 0.0  # spent in this attempt, not counting waits for other jobs
    crashes: int = 0
    fraction: float = 0.0
    message: str = ""
    partial: bytes = b""
    outcome: bytes | None = None

    @property
    def queued(self) -> bool:
        return not self.running and not self.children


@dataclass(eq=False)
class Subscription:
    """A client's claim, in one of its slots."""

    job: Job | None = None
    cancelled: bool = False
    seen: float = field(default_factory=time.monotonic)
    woken: threading.Event = field(default_factory=threading.Event)


class JobQueue:
    """The caller holds the dispatcher's lock. `halt` frees a job's process; `deliver` hands it a child's outcome."""

    def __init__(self, halt: Callable[[Job, float], None], deliver: Callable[[Job, str, bytes], None]) -> None:
        self.jobs: dict[str, Job] = {}  # oldest first
        self.subscriptions: dict[tuple[str, str], Subscription] = {}
        self._halt = halt
        self._deliver = deliver

    def job_for(self, work: Work, client: str) -> Job:
        if work.key not in self.jobs:
            self.jobs[work.key] = Job(work, client, work.lane)
        return self.jobs[work.key]

    def subscribe(self, client: str, slot: str, subscription: Subscription, grace: float) -> None:
        """Put a subscription in a slot, in place of the one that was there."""
        old = self.subscriptions.get((client, slot))
        self.subscriptions[client, slot] = subscription
        if subscription.job:
            subscription.job.subscriptions.add(subscription)
        if old:
            self.cancel(old, grace)

    def cancel(self, subscription: Subscription, grace: float) -> None:
        job, subscription.job, subscription.cancelled = subscription.job, None, True
        subscription.woken.set()
        if job:
            job.subscriptions.discard(subscription)
            self._drop_if_unwanted(job, grace)

    def expire(self, before: float, grace: float) -> None:
        for place in [place for place, subscription in self.subscriptions.items() if subscription.seen < before]:
            self.cancel(self.subscriptions.pop(place), grace)

    def add_child(self, parent: Job, child: Job) -> None:
        parent.children[child.work.key] = child
        child.parents.add(parent)

    def drop_children(self, parent: Job, keys: list[str], grace: float) -> None:
        for key in keys:
            if child := parent.children.pop(key, None):
                child.parents.discard(parent)
                self._drop_if_unwanted(child, grace)

    def finish(self, job: Job, outcome: bytes, verdict: str, grace: float) -> None:
        job.outcome = outcome
        for subscription in job.subscriptions:
            subscription.woken.set()
        for parent in job.parents:
            del parent.children[job.work.key]
            self._deliver(parent, job.work.key, outcome)
        self._remove(job, verdict, grace)

    def _drop_if_unwanted(self, job: Job, grace: float) -> None:
        if job.outcome is None and not job.subscriptions and not job.parents:
            self._halt(job, grace)
            self._remove(job, "dropped", grace)

    def _remove(self, job: Job, verdict: str, grace: float) -> None:
        del self.jobs[job.work.key]
        self.drop_children(job, list(job.children), grace)
        name, age = job.work.function.partition(":")[2], time.monotonic() - job.created
        log.info("job %s %s lane=%s seconds=%.3f %s", job.work.key[:10], name, job.lane, age, verdict)
