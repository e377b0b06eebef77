"""A two-way line between the server and a Dask worker, through two of the scheduler's queues."""

import queue
import threading
from contextlib import suppress
from typing import Any

from distributed import Queue

from netphase_service.pool.wire import Message

_LAST_WORDS = ("kill", "gone")  # the server's, and the worker's
_CLOSE_SECONDS = 2.0


class Line:
    """One end. A line that fails falls silent, which both ends watch for anyway."""

    def __init__(self, client: Any, incoming: str, outgoing: str) -> None:
        self._incoming: Any = Queue(incoming, client)  # type: ignore[no-untyped-call]
        self._outgoing: Any = Queue(outgoing, client)  # type: ignore[no-untyped-call]
        self._heard: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._finished = False  # this end has said its last word
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def send(self, message: Message) -> None:
        with self._lock:
            if not self._finished:
                self._finished = message.kind in _LAST_WORDS
                _put(self._outgoing, message)

    def receive(self, seconds: float) -> Message | None:
        try:
            return self._heard.get(timeout=seconds)
        except queue.Empty:
            return None

    def close(self) -> None:
        """After this end's last word. The scheduler keeps a queue until both ends have let go of it."""
        self._listener.join(_CLOSE_SECONDS)
        if lost := self._listener.is_alive():
            _put(self._incoming, Message("gone"))
            self._listener.join(_CLOSE_SECONDS)
        with suppress(Exception):
            for channel in (self._incoming, self._outgoing) * (2 if lost else 1):  # for a dead end too
                channel.close()

    def _listen(self) -> None:
        # The scheduler logs an error for each `get` that times out, so this one has no timeout.
        with suppress(Exception):
            while True:
                found = self._incoming.get()
                self._heard.put(Message(found["kind"], found["head"], bytes(found["body"])))
                if found["kind"] in _LAST_WORDS:
                    return


def _put(channel: Any, message: Message) -> None:
    with suppress(Exception):
        channel.put({"kind": message.kind, "head": message.head, "body": message.body})
