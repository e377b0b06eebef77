"""Outcomes on disk. Whatever is wrong with the disk or an entry, the answer is a miss and never an error."""

import hashlib
import logging
import shutil
import sqlite3
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import diskcache
from diskcache.core import MODE_BINARY, MODE_RAW, UNKNOWN

from netphase_service.settings import MB
from netphase_service.settings.cache import CacheSettings

log = logging.getLogger("netphase")
T = TypeVar("T")

RESULTS_SHARE = 0.75  # of NETPHASE_CACHE_MB; compiled code has the rest
_SEAL = hashlib.sha256().digest_size
_RETRY_SECONDS = 30.0


class BytesDisk(diskcache.Disk):  # type: ignore[misc]
    """diskcache's own Disk unpickles any row that claims to be a pickle."""

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def store(self, value: bytes, read: bool, key: Any = UNKNOWN) -> tuple[int, int, str | None, Any]:
        if len(value) < self.min_file_size:
            return 0, MODE_RAW, None, sqlite3.Binary(value)
        name, path = self.filename()
        try:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            Path(path).write_bytes(value)
        except OSError:
            self.remove(name)  # half a file would keep a full disk full
            raise
        self.last_file = name
        return len(value), MODE_BINARY, name, None

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> bytes:
        if mode == MODE_BINARY and isinstance(filename, str):
            return (Path(self._directory) / filename).read_bytes()
        return value if mode == MODE_RAW and isinstance(value, bytes) else b""


def results_folder(settings: CacheSettings) -> Path:
    return settings.folder / "results"


def _seal(key: str, outcome: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(outcome)
    return digest.digest()


class DiskCache:
    """Bytes by key, least recently used out first. Threads and processes can share the folder; one thread writes."""

    def __init__(self, settings: CacheSettings) -> None:
        self._folder = results_folder(settings)
        self._limit = int(settings.mb * MB * RESULTS_SHARE)
        self._cache: Any = None
        self._next_opening = 0.0
        self._next_warning = 0.0

    def get(self, key: str) -> bytes | None:
        entry: bytes | None = self._attempt(lambda cache: cache.get(key))
        if entry is None:
            return None
        outcome = entry[_SEAL:]
        return outcome if entry[:_SEAL] == _seal(key, outcome) else None

    def put(self, key: str, outcome: bytes) -> None:
        def write(cache: Any) -> None:
            cache.disk.last_file = None
            try:
                cache.set(key, _seal(key, outcome) + outcome)
            except (sqlite3.Error, diskcache.Timeout):
                if cache.disk.last_file:  # no row names it, so nothing would ever evict it
                    cache.disk.remove(cache.disk.last_file)
                raise
            if cache.volume() > self._limit:
                cache.cull()

        if len(outcome) <= self._limit // 2:  # a larger one would evict all the rest
            self._attempt(write)

    def count(self) -> int:
        return self._attempt(len) or 0

    def clear(self) -> None:
        self._attempt(lambda cache: cache.clear(retry=True))
        self._attempt(lambda cache: cache.check(fix=True, retry=True))  # removes stray files, shrinks the index

    def close(self) -> None:
        cache, self._cache = self._cache, None
        if cache is not None:
            with suppress(sqlite3.Error):
                cache.close()

    def _open(self) -> Any:
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return diskcache.Cache(
            str(self._folder),
            timeout=1,
            disk=BytesDisk,
            size_limit=self._limit,
            eviction_policy="least-recently-used",
            sqlite_mmap_size=0,  # a mapped file that is cut short kills its reader
            sqlite_cache_size=256,
        )

    def _attempt(self, action: Callable[[Any], T]) -> T | None:
        try:
            cache = self._cache
            if cache is None or not (self._folder / "cache.db").exists():
                if time.monotonic() < self._next_opening:
                    return None
                cache = self._cache = self._open()
            return action(cache)
        except diskcache.Timeout:
            return None
        except Exception as error:  # a damaged index can make diskcache raise anything
            self._recover(error)
            return None

    def _recover(self, error: Exception) -> None:
        now = time.monotonic()
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
        damage = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CONSTRAINT)
        if not isinstance(error, OSError | MemoryError) and code in damage:
            self.close()
            shutil.rmtree(self._folder, ignore_errors=True)
        if self._cache is None and (self._folder.exists() or isinstance(error, OSError)):
            self._next_opening = now + _RETRY_SECONDS
        if now >= self._next_warning:
            self._next_warning = now + 20 * _RETRY_SECONDS
            log.info("The cache in %s failed (%s); results are computed anew.", self._folder, error)
