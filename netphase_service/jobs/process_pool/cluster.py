"""Pool processes on a Dask cluster.

Dask cannot interrupt a task, nor limit one. So a Dask task here only hosts an ordinary pool process and relays its
messages through two of the scheduler's queues: progress, cancelling and limits then work as they do at home.
"""

import logging
import queue
import threading
import time
import uuid
from collections import Counter
from contextlib import ExitStack, closing, suppress
from typing import Any

from distributed import Client, get_client, secede
from distributed.utils import LoopRunner

from netphase_service.jobs.process_pool.channel import Channel
from netphase_service.jobs.process_pool.process import Listener, LocalProcess
from netphase_service.jobs.process_pool.wire import Message
from netphase_service.jobs.version import version

log = logging.getLogger("netphase")

_HEARTBEAT_SECONDS = 0.5
_SILENCE_SECONDS = 30.0  # after which each end takes the other for dead
_CONNECT_SECONDS = 3


def host(name: str) -> None:
    """The Dask task."""
    secede()  # type: ignore[no-untyped-call]  # the dispatcher counts busy cores, and an idle process uses none
    with closing(Channel(get_client(), f"{name}-down", f"{name}-up")) as channel:
        process = LocalProcess(channel.send)
        try:
            heard = beaten = time.monotonic()
            while (now := time.monotonic()) - heard < _SILENCE_SECONDS:
                if now - beaten > _HEARTBEAT_SECONDS:
                    beaten = now
                    channel.send(Message("heartbeat", {"memory": process.memory()}))
                if message := channel.receive(_HEARTBEAT_SECONDS):
                    heard = time.monotonic()
                    if message.kind == "kill":
                        break
                    if message.kind != "heartbeat":
                        process.send(message)
        finally:
            process.kill()
            process.wait()
            channel.send(Message("gone"))


class RemoteProcess:
    def __init__(self, cluster: "Cluster", client: Any, worker: str, listener: Listener) -> None:
        self.worker = worker
        self.thread = threading.Thread(target=self._run, args=(cluster, client, listener), daemon=True)
        self._outbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._memory = 0
        self.thread.start()

    def send(self, message: Message) -> None:
        self._outbox.put(message)

    def kill(self) -> None:
        self._outbox.put(Message("kill"))

    def memory(self) -> int:
        return self._memory

    def _run(self, cluster: "Cluster", client: Any, listener: Listener) -> None:
        name = f"netphase-{uuid.uuid4().hex}"
        # However the cluster fails, the process is gone and its job is tried again, with no wait for the tidying.
        with suppress(Exception), ExitStack() as tidying:
            try:
                channel = tidying.enter_context(closing(Channel(client, f"{name}-up", f"{name}-down")))
                writer = threading.Thread(target=self._write, args=(channel,), daemon=True)
                writer.start()
                tidying.callback(writer.join, _SILENCE_SECONDS)
                future = client.submit(host, name, key=name, workers=[self.worker], pure=False)
                tidying.callback(future.cancel)
                self._read(cluster, channel, future, listener)
            finally:
                self.kill()
                listener(Message("gone"))

    def _read(self, cluster: "Cluster", channel: Channel, future: Any, listener: Listener) -> None:
        heard = time.monotonic()
        while self.worker in cluster.workers and time.monotonic() - heard < _SILENCE_SECONDS:
            if (message := channel.receive(_HEARTBEAT_SECONDS)) is None:
                if future.status == "error":
                    cluster.exclude(self.worker, "cannot run netphase")
                if future.done():
                    return
                continue
            heard = time.monotonic()
            if message.kind == "ready" and message.head["version"] != version():
                cluster.exclude(self.worker, "has another version of netphase or of its libraries")
                return
            if message.kind == "gone":
                return
            if message.kind == "heartbeat":
                self._memory = message.head["memory"]
            else:
                listener(message)

    def _write(self, channel: Channel) -> None:
        message = Message("heartbeat")
        while message.kind != "kill":
            try:
                message = self._outbox.get(timeout=_SILENCE_SECONDS / 10)
            except queue.Empty:
                message = Message("heartbeat")
            channel.send(message)


class Cluster:
    """Keeps in touch with the scheduler. While it cannot, it has no threads, and jobs run at home."""

    def __init__(self, address: str) -> None:
        self.workers: dict[str, int] = {}  # threads, by address
        self._address = address
        self._client: Any = None
        self._processes: list[RemoteProcess] = []
        self._excluded: set[str] = set()
        self._closed = threading.Event()
        # A client that fails to connect leaves its own loop running, with a thread and its files.
        self._runner: Any = LoopRunner()
        self._runner.start()  # type: ignore[no-untyped-call]
        self._poll()
        self._report()
        threading.Thread(target=self._watch, daemon=True).start()

    @property
    def threads(self) -> int:
        return sum(self.workers.values())

    def launch(self, listener: Listener) -> RemoteProcess:
        """Start a process on the worker that has the fewest for its size."""
        workers = self.workers
        if not workers:
            raise OSError("the Dask cluster has no workers")
        self._processes = [process for process in self._processes if process.thread.is_alive()]
        hosted = Counter(process.worker for process in self._processes)
        worker = min(workers, key=lambda address: hosted[address] / workers[address])
        self._processes.append(RemoteProcess(self, self._client, worker, listener))
        return self._processes[-1]

    def exclude(self, worker: str, reason: str) -> None:
        """Leave a worker out until it has left the cluster."""
        log.warning("The Dask worker at %s %s, and is not used.", worker, reason)
        self._excluded.add(worker)

    def close(self) -> None:
        deadline = time.monotonic() + _CONNECT_SECONDS
        for process in self._processes:
            process.thread.join(max(0.0, deadline - time.monotonic()))
        self._closed.set()
        self._disconnect()
        with suppress(TimeoutError):
            self._runner.stop(_CONNECT_SECONDS)

    def _watch(self) -> None:
        while not self._closed.wait(1.0 if self._client else 5.0):
            before = self.workers
            self._poll()
            if self.workers != before and not self._closed.is_set():
                self._report()

    def _poll(self) -> None:
        try:
            if self._client is None:
                options = {"loop": self._runner.loop, "timeout": _CONNECT_SECONDS, "set_as_default": False}
                self._client = Client(self._address, **options)  # type: ignore[no-untyped-call]
            found = self._client.nthreads(callback_timeout=10)
            self._excluded &= found.keys()
            self.workers = {worker: threads for worker, threads in found.items() if worker not in self._excluded}
        except Exception:
            self._disconnect()

    def _disconnect(self) -> None:
        client, self._client, self.workers = self._client, None, {}
        with suppress(Exception):
            client.close(timeout=1)

    def _report(self) -> None:
        if self.workers:
            log.info("The Dask cluster at %s has %d workers.", self._address, len(self.workers))
        else:
            log.warning("No Dask worker can be reached through %s; jobs run here until one can.", self._address)
