"""Takes requests from any thread, and answers with their state."""

import logging
import threading
import time
from contextlib import AbstractContextManager
from typing import Protocol

from netphase_service.jobs.outcome import failure, server_error
from netphase_service.jobs.process_pool import lanes
from netphase_service.jobs.process_pool.job_queue import Job, Subscription
from netphase_service.jobs.process_pool.process import Listener
from netphase_service.jobs.process_pool.scheduler import CANCEL_GRACE, GRACE, Scheduler
from netphase_service.jobs.process_pool.wire import Message
from netphase_service.jobs.work import Work
from netphase_service.settings import MB
from netphase_service.settings.schema import Settings

log = logging.getLogger("netphase")

LONGEST_WAIT = 5.0
_TICK_SECONDS = 0.1
_JOBS_PER_CLIENT = 24
_QUEUED_BYTES = 512 * MB


class Pool(Protocol):
    """The dispatcher, or the way to it. An answer's kind is queued, running, ended or cancelled."""

    def request(self, work: Work, client: str, slot: str, wait: float = 0) -> Message: ...

    def renew(self, client: str) -> bool: ...

    def cancel(self, client: str, slot: str | None = None) -> None: ...


class Dispatcher:
    """`prepare` names a function(progress) that each new process runs before its first job."""

    def __init__(self, settings: Settings, prepare: str = "", *, serving: bool = True) -> None:
        self._settings = settings
        self._scheduler = Scheduler(settings, prepare, serving=serving)
        self._lock, self._queue, self._store = self._scheduler.lock, self._scheduler.queue, self._scheduler.store
        self._closed = threading.Event()
        self._clock = threading.Thread(target=self._tick_until_closed, daemon=True)
        self._clock.start()

    def request(self, work: Work, client: str, slot: str, wait: float = 0, *, persist: bool = False) -> Message:
        if self._closed.is_set():
            return Message("cancelled")
        stored = None if work.key in self._queue.jobs else self._store.get(work.key)
        with self._lock:
            subscription = self._queue.subscriptions.get((client, slot))
            if not (subscription and subscription.job and subscription.job.work.key == work.key):
                # The job may have ended since the store was read.
                outcome = stored or self._store.recent(work.key) or self._refusal(work, client, subscription)
                subscription = Subscription(None if outcome else self._queue.job_for(work, client))
                self._queue.subscribe(client, slot, subscription, GRACE)
                self._scheduler.assign()
                if outcome:
                    return Message("ended", body=outcome)
            job = subscription.job
            assert job
            job.persist |= persist
            wait = min(max(0.0, wait), LONGEST_WAIT)
            subscription.seen = time.monotonic() + wait
        subscription.woken.wait(wait)
        with self._lock:
            if subscription.cancelled:
                return Message("cancelled")
            if job.outcome is None:
                return self._state_of(job)
            subscription.job = None  # so that asking again after a server's error tries again
            return Message("ended", body=job.outcome)

    def renew(self, client: str) -> bool:
        with self._lock:
            own = [each for (owner, _), each in self._queue.subscriptions.items() if owner == client]
            for subscription in own:
                subscription.seen = max(subscription.seen, time.monotonic())
            return any(each.job and each.job.outcome is None for each in own)

    def cancel(self, client: str, slot: str | None = None) -> None:
        with self._lock:
            for (owner, place), subscription in self._queue.subscriptions.items():
                if owner == client and slot in (place, None):
                    self._queue.cancel(subscription, CANCEL_GRACE)
            self._scheduler.assign()

    def caller_as_job(self, listener: Listener) -> AbstractContextManager[Listener]:
        """Let the calling process ask for points as a running job would. Gives the function that it sends through."""
        return self._scheduler.caller_as_job(listener)

    def close(self) -> None:
        """End every job and process, and finish writing the cache."""
        self._closed.set()
        self._clock.join()

    def _tick_until_closed(self) -> None:
        last = time.monotonic()
        while True:
            # A laptop that slept has not been computing.
            seconds, last = min(time.monotonic() - last, 1.0), time.monotonic()
            with self._lock:
                try:
                    self._scheduler.tick(seconds)
                except Exception:  # without this thread no limit would hold
                    log.exception("The pool met a fault of its own.")
            if self._closed.wait(_TICK_SECONDS):
                break
        self._scheduler.close()

    def _refusal(self, work: Work, client: str, replaced: Subscription | None) -> bytes | None:
        if work.key in self._queue.jobs:
            return None
        others = [job for job in self._queue.jobs.values() if job.subscriptions and job.subscriptions != {replaced}]
        waiting = [job for job in others if not job.running and job.work.lane == work.lane]
        if sum(job.client == client for job in others) >= _JOBS_PER_CLIENT:
            text = f"This page already has {_JOBS_PER_CLIENT} jobs in hand. Wait for one, or cancel it."
        elif len(waiting) >= self._settings.queue or sum(len(job.work.payload) for job in waiting) > _QUEUED_BYTES:
            text = f"The server's queue is full ({len(waiting)} waiting). Try again in a minute."
        else:
            return None
        return failure(server_error("queue", text))

    def _state_of(self, job: Job) -> Message:
        # While it waits for a reduction, that reduction's progress is its own.
        current = next((child for child in job.children.values() if child.lane != "point"), job)
        head = {"fraction": current.fraction, "message": current.message or "Computing", "place": 0}
        if not current.queued:
            return Message("running", head, job.partial)
        place = lanes.place_in_queue(current, self._queue.jobs.values())
        local = self._scheduler.local
        text = f"Waiting: number {place} in the queue" if local.has_warm else local.startup_message
        return Message("queued", {"fraction": 0.0, "message": text, "place": place}, job.partial)
