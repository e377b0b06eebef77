"""The pool's outcomes: the recent ones in memory, in front of the disk cache, which is written in the background."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from cachetools import LRUCache

from netphase_service.jobs.cache.disk import DiskCache
from netphase_service.jobs.cache.storage import prune_compiled
from netphase_service.settings import MB
from netphase_service.settings.cache import CacheSettings

_MEMORY = 96 * MB
_ENTRY_OVERHEAD = 400
_PRUNE_SECONDS = 60


class Store:
    def __init__(self, settings: CacheSettings) -> None:
        self.writes_to_disk = True
        self._settings = settings
        self._disk = DiskCache(settings)
        # An outcome that is too large by itself counts as just fitting, so that whoever waits for it finds it.
        self._memory = LRUCache[str, bytes](_MEMORY, lambda outcome: min(len(outcome) + _ENTRY_OVERHEAD, _MEMORY))
        self._lock = threading.Lock()
        # SQLite wants a connection for each thread, so the disk is left to these two, however many ask.
        self._reader = ThreadPoolExecutor(1)
        self._writer = ThreadPoolExecutor(1)
        self._next_pruning = 0.0
        self._reader.submit(self._disk.count).result()  # opens it

    def recent(self, key: str) -> bytes | None:
        with self._lock:
            return self._memory.get(key)

    def get(self, key: str) -> bytes | None:
        outcome = self.recent(key)
        with suppress(RuntimeError):  # the server is stopping
            if outcome is None and (outcome := self._reader.submit(self._disk.get, key).result()) is not None:
                self.put(key, outcome, persist=False)
        return outcome

    def put(self, key: str, outcome: bytes, *, persist: bool) -> None:
        with self._lock:
            self._memory[key] = outcome
        if persist and self.writes_to_disk:
            with suppress(RuntimeError):
                self._writer.submit(self._write, key, outcome)

    def close(self) -> None:
        for thread in (self._writer, self._reader):
            thread.shutdown()
        self._disk.close()

    def _write(self, key: str, outcome: bytes) -> None:
        self._disk.put(key, outcome)
        if time.monotonic() >= self._next_pruning:
            self._next_pruning = time.monotonic() + _PRUNE_SECONDS
            prune_compiled(self._settings)
