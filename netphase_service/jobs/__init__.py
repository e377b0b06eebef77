"""How the page asks for work. A request is keyed by its content, so asking again is how to poll."""

import os
import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from netphase_core.errors import NetphaseError
from netphase_service.jobs.codec import decode
from netphase_service.jobs.outcome import unpack
from netphase_service.jobs.task import Task
from netphase_service.jobs.work import Work

if TYPE_CHECKING:  # a command that only reads the cache need not wait for the pool's imports
    from netphase_service.jobs.process_pool.dispatcher import Pool
    from netphase_service.jobs.process_pool.wire import Message

_UNREADABLE = "The server could not read this request. Reload the page."
_pools: dict[int, "Pool"] = {}  # by process, because gunicorn may fork after this module is imported
_lock = threading.Lock()


@dataclass(frozen=True)
class Status:
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    fraction: float = 0.0
    message: str = ""
    place: int = 0  # in the queue, from 1
    partial: Any = None
    result: Any = None
    error: NetphaseError | None = None


def submit(task: Task, payload: Any, *, client: str, slot: str, wait: float = 0) -> Status:
    """Start or join a job, in place of what the client's slot held, and wait up to `wait` seconds for its end."""
    try:
        work = task.work(payload)
    except (TypeError, ValueError, RecursionError):
        return _failed(NetphaseError("input", _UNREADABLE))
    return submit_work(work, client=client, slot=slot, wait=wait)


def submit_work(work: Work, *, client: str, slot: str, wait: float = 0) -> Status:
    if not (_is_name(client) and _is_name(slot)):
        return _failed(NetphaseError("input", _UNREADABLE))
    return status_in(pool().request(work, client, slot, wait))


def renew(client: str) -> bool:
    """Count as asking after all of a client's jobs. Tells whether any is still at work."""
    return _is_name(client) and pool().renew(client)


def cancel(client: str, slot: str | None = None) -> None:
    """Give up one of a client's slots, or all. The job goes on only if someone else waits for it."""
    if _is_name(client) and (slot is None or _is_name(slot)):
        pool().cancel(client, slot)


def status_in(answer: "Message") -> Status:
    if answer.kind == "cancelled":
        return Status("cancelled", message="Cancelled")
    if answer.kind != "ended":
        partial = decode(answer.body) if answer.body else None
        return Status("queued" if answer.kind == "queued" else "running", partial=partial, **answer.head)
    try:
        return Status("done", 1.0, result=unpack(answer.body))
    except NetphaseError as error:
        return _failed(error)


def pool() -> "Pool":
    """This server's pool, started at the first call."""
    from netphase_service.jobs.serving import start_pool

    with _lock:
        if os.getpid() not in _pools:
            _pools[os.getpid()] = start_pool()
        return _pools[os.getpid()]


def _is_name(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value) <= 64


def _failed(error: NetphaseError) -> Status:
    return Status("failed", message=error.message, error=error)
