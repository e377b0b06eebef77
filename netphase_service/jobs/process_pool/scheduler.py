"""Puts jobs on processes, hears what they report, and holds them to their limits."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from netphase_service.jobs.outcome import failure, server_error
from netphase_service.jobs.process_pool import lanes
from netphase_service.jobs.process_pool.job_queue import Job, JobQueue
from netphase_service.jobs.process_pool.process import CallerLink, Listener, LocalProcess, Scratch
from netphase_service.jobs.process_pool.store import Store
from netphase_service.jobs.process_pool.wire import Message, work_in
from netphase_service.jobs.process_pool.workers import Worker, Workers
from netphase_service.jobs.version import version
from netphase_service.jobs.work import Lane, Work
from netphase_service.settings import MB
from netphase_service.settings.schema import Settings

log = logging.getLogger("netphase")

# How long a job that is told to stop has before its process is killed. A new process costs seconds, so a job that
# was merely overtaken may finish compiling its model.
CANCEL_GRACE, GRACE = 0.6, 3.0
_WORTH_KEEPING_SECONDS = 0.25  # cheaper answers to sliders would only push reductions off the disk


class Scheduler:
    """The caller of `assign` and `tick` holds the lock. The other public methods take it."""

    def __init__(self, settings: Settings, prepare: str, *, serving: bool) -> None:
        self._cluster = None
        if settings.scheduler:
            from netphase_service.jobs.process_pool.cluster import Cluster

            self._cluster = Cluster(settings.scheduler)
        self.lock = threading.RLock()
        self.store = Store(settings.cache)
        self.queue = JobQueue(self._halt, self._deliver)
        self._scratch = Scratch()
        self.local = Workers(partial(LocalProcess, environment=self._scratch.environment), self.handle, prepare)
        self._remote = Workers(self._cluster.launch, self.handle, prepare) if self._cluster else None
        self._groups = [self.local, self._remote] if self._remote else [self.local]
        self._settings = settings
        self._serving = serving  # if so, processes stand by for quick jobs
        self._callers: list[Worker] = []
        self._unassigned: list[Job] = []  # may start, but no process is free

    def assign(self) -> None:
        """Start every job that may start."""
        self._unassigned = []
        for job in lanes.startable(self.queue.jobs.values(), self._widths()):
            group = self._group_for(job)
            idle = group.idle()
            if idle and not (group is self.local and self._is_kept_for_quick(job)):
                # The process that last did the same kind of work has its reductions in memory.
                worker = max(idle, key=lambda worker: (worker.quick == (job.lane == "quick"), worker.since))
                job.seconds = 0.0
                worker.run(job, lanes.niceness(job) if self._serving else 0)
            else:
                self._unassigned.append(job)

    def tick(self, seconds: float) -> None:
        self.queue.expire(time.monotonic() - self._settings.abandon_seconds, CANCEL_GRACE)
        for group in self._groups:
            for worker in list(group.members):
                if worker.job:
                    self._enforce_limits(group, worker, worker.job, seconds)
        if self.local.broken:
            for job in list(self.queue.jobs.values()):
                if job.queued and self.queue.jobs.get(job.work.key) is job:
                    self._fail(job, "start", "The server cannot start its computing processes. Tell its administrator.")
        self.assign()
        for group in self._groups:
            at_once = self._settings.processes if group is self.local else self._widths()["point"]
            group.scale(self._wanted(group), at_once)

    @contextmanager
    def caller_as_job(self, listener: Listener) -> Iterator[Listener]:
        """A job that runs outside the pool, and so is in no queue and no group."""
        worker = Worker(Job(Work("", "", "long", b""), "caller", "long", running=True), ready=True)
        worker.link = CallerLink(listener)
        with self.lock:
            self._callers.append(worker)
        try:
            yield partial(self.handle, None, worker)
        finally:
            with self.lock:
                self._callers.remove(worker)

    def close(self) -> None:
        with self.lock:
            self.queue.expire(float("inf"), 0.0)
            links = [worker.link for group in self._groups for worker in group.members]
            for group in self._groups:
                group.members.clear()
        for link in links:
            link.kill()
        for link in links:
            if isinstance(link, LocalProcess):
                link.wait()
        if self._cluster:
            self._cluster.close()
        self.store.close()
        self._scratch.remove()

    def handle(self, group: Workers | None, worker: Worker, message: Message) -> None:
        """Called by a process's own thread."""
        stored = None
        if message.kind == "need" and worker.job and message.head["key"] not in self.queue.jobs:
            stored = self.store.get(message.head["key"])  # may read the disk, so not under the lock
        with self.lock:
            if worker not in (group.members if group else self._callers):
                return
            job = worker.job
            match message.kind:
                case "ready" if group:
                    self._on_ready(group, worker, message)
                case "progress" if group and not worker.ready:
                    group.startup_message = message.head["message"]
                case "progress" if job:
                    job.fraction, job.message = message.head["fraction"], message.head["message"]
                case "partial" if job:
                    job.partial = message.body
                case "common" if job:
                    job.commons[message.head["key"]] = message
                case "need" if job:
                    self._on_need(job, message, stored)
                case "forget" if job:
                    self.queue.drop_children(job, message.head["keys"], GRACE)
                case "ended" | "stopped":
                    self._on_end(worker, message)
                case "gone" if group:
                    self._on_lost(group, worker)
            if message.kind not in ("progress", "partial"):
                self.assign()

    def _widths(self) -> dict[Lane, int]:
        return lanes.widths(self._settings.processes, self._cluster_threads())

    def _cluster_threads(self) -> int:
        return self._cluster.threads if self._cluster and self._remote and not self._remote.broken else 0

    def _group_for(self, job: Job) -> Workers:
        return self._remote if self._remote and self._cluster_threads() and job.lane not in lanes.URGENT else self.local

    def _is_kept_for_quick(self, job: Job) -> bool:
        warm = [worker for worker in self.local.members if worker.ready]
        if not self._serving or job.lane == "quick" or (job.lane == "stage" and len(warm) == 1):
            return False
        return sum(worker.idle or worker.quick for worker in warm) <= 1

    def _wanted(self, group: Workers) -> int:
        demand = sum(worker.job is not None and not worker.quick for worker in group.members)
        demand += sum(job.lane != "quick" and self._group_for(job) is group for job in self._unassigned)
        if group is self.local:
            return self._widths()["quick"] + max(demand, 2) if self._serving else demand
        return max(demand, 1) if self._cluster and self._cluster.threads else 0

    def _on_ready(self, group: Workers, worker: Worker, message: Message) -> None:
        if message.head["fault"]:
            log.warning("A pool process could not warm up: %s", message.head["fault"])
        if message.head["version"] != version():
            self.store.writes_to_disk = False  # upgraded while running: the keys no longer name the code
        group.mark_ready(worker)

    def _on_need(self, job: Job, message: Message, stored: bytes | None) -> None:
        work = work_in(message)
        if work.lane == "point" and job.lane != "long":
            job.lane = "long"  # only that lane has room for jobs that hold a process while they wait
            self._halt(job, GRACE)
        elif (outcome := job.inputs.get(work.key) or stored or self.store.recent(work.key)) is not None:
            self._deliver(job, work.key, outcome)
        else:
            child = self.queue.job_for(work, job.client)
            child.common = job.commons.get(message.head.get("common", ""))
            self.queue.add_child(job, child)
            if job.lane != "long":
                self._halt(job, GRACE)

    def _deliver(self, job: Job, key: str, outcome: bytes) -> None:
        if job.lane != "long":
            job.inputs[key] = outcome
        if worker := self._worker_of(job):
            worker.link.send(Message("outcome", {"key": key}, outcome))

    def _on_end(self, worker: Worker, message: Message) -> None:
        job = worker.job
        worker.release()
        if message.kind == "stopped":
            return
        if message.head["repeatable"]:
            cheap = worker.quick and message.head["cost"] < _WORTH_KEEPING_SECONDS
            self.store.put(message.head["key"], message.body, persist=not cheap or bool(job and job.persist))
        if job:
            self.queue.finish(job, message.body, message.head["verdict"], GRACE)

    def _on_lost(self, group: Workers, worker: Worker) -> None:
        group.kill(worker)
        if not (job := worker.job):
            return
        worker.release()
        job.crashes += 1
        # A machine that leaves the cluster takes several processes with it, and the retry may land on one of them.
        if job.crashes > (3 if group is self._remote else 1):
            text = "The process that ran this job was killed, and so was the next: the server may be short of memory."
            self._fail(job, "crash", f"{text} Try again, or try a smaller network.")
        else:
            job.fraction, job.message = 0.0, "Its process was lost; starting again"

    def _enforce_limits(self, group: Workers, worker: Worker, job: Job, seconds: float) -> None:
        job.seconds += 0.0 if job.children else seconds
        advice = "Try a smaller network or a shorter run, or ask the administrator to raise"
        if job.seconds > self._settings.job_seconds:
            self._halt(job, CANCEL_GRACE)
            limit = f"time limit of {self._settings.job_seconds} s"
            self._fail(job, "time", f"The job reached the {limit}. {advice} NETPHASE_JOB_SECONDS.")
        elif worker.link.memory() > self._settings.job_mb * MB:
            worker.release()
            group.kill(worker)
            limit = f"memory limit of {self._settings.job_mb} MB"
            self._fail(job, "memory", f"The job reached the {limit}. {advice} NETPHASE_JOB_MB.")
        elif job.lane in lanes.BUDGET_SECONDS and job.seconds > lanes.BUDGET_SECONDS[job.lane]:
            self._demote(worker, job)
        elif self._serving:
            worker.give_way(lanes.niceness(job))

    def _demote(self, worker: Worker, job: Job) -> None:
        """Move a job that overran to the slow lane: where it is if that has a place for it, or else to its queue."""
        job.lane, job.running = "slow", False
        has_place = job in lanes.startable(self.queue.jobs.values(), self._widths())
        job.running, worker.quick = True, False
        if not (has_place and self._group_for(job) is self.local):
            self._halt(job, GRACE)

    def _halt(self, job: Job, grace: float) -> None:
        if worker := self._worker_of(job):
            worker.link.send(Message("stop"))
            worker.release(deadline=time.monotonic() + grace)

    def _fail(self, job: Job, cause: str, message: str) -> None:
        self.queue.finish(job, failure(server_error(cause, message)), f"failed ({cause})", CANCEL_GRACE)

    def _worker_of(self, job: Job) -> Worker | None:
        members = [*self._callers, *(worker for group in self._groups for worker in group.members)]
        return next((worker for worker in members if worker.job is job), None)
