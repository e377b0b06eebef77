"""A two-way channel between the server and a Dask worker, through two of the scheduler's queues."""

import queue
import threading
from contextlib import suppress
from typing import Any

from distributed import Queue

from netphase_service.jobs.process_pool.wire import Message

_LAST_WORDS = ("kill", "gone")  # the server's, and the worker's
_CLOSE_SECONDS = 2.0


class Channel:
    """One end. A channel that fails falls silent, which both ends watch for anyway."""

    def __init__(self, client: Any, incoming: str, outgoing: str) -> None:
        self._incoming: Any = Queue(incoming, client)  # type: ignore[no-untyped-call]
        self._outgoing: Any = Queue(outgoing, client)  # type: ignore[no-untyped-call]
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._finished = False  # this end has said its last word
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def send(self, message: Message) -> None:
        with self._lock:
            if not self._finished:
                self._finished = message.kind in _LAST_WORDS
                _put(self._outgoing, message)

    def receive(self, seconds: float) -> Message | None:
        try:
            return self._inbox.get(timeout=seconds)
        except queue.Empty:
            return None

    def close(self) -> None:
        """After this end's last word. The scheduler keeps a queue until both ends have let go of it."""
        self._reader.join(_CLOSE_SECONDS)
        if lost := self._reader.is_alive():
            _put(self._incoming, Message("gone"))
            self._reader.join(_CLOSE_SECONDS)
        with suppress(Exception):
            for dask_queue in (self._incoming, self._outgoing) * (2 if lost else 1):  # for a dead end too
                dask_queue.close()

    def _read(self) -> None:
        # The scheduler logs an error for each `get` that times out, so this one has no timeout.
        with suppress(Exception):
            while True:
                found = self._incoming.get()
                self._inbox.put(Message(found["kind"], found["head"], bytes(found["body"])))
                if found["kind"] in _LAST_WORDS:
                    return


def _put(dask_queue: Any, message: Message) -> None:
    with suppress(Exception):
        dask_queue.put({"kind": message.kind, "head": message.head, "body": message.body})
