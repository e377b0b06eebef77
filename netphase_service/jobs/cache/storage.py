"""The cache folder as a whole: what it holds, keeping its compiled code bounded, and emptying it."""

import shutil
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from netphase_core.errors import NetphaseError
from netphase_service.jobs.cache.disk import RESULTS_SHARE, DiskCache, results_folder
from netphase_service.settings import MB, read_cache_settings
from netphase_service.settings.cache import CacheSettings

_IN_USE_SECONDS = 120  # a folder this fresh may be in the middle of being compiled


@dataclass(frozen=True)
class Usage:
    folder: str
    results: int
    result_bytes: int
    models: int
    compiled_bytes: int
    limit_bytes: int


def usage() -> Usage:
    settings = read_cache_settings()
    with closing(DiskCache(settings)) as cache:
        results = cache.count()
    compiled = settings.folder / "compiled"
    return Usage(
        folder=str(settings.folder),
        results=results,
        result_bytes=_size(results_folder(settings)),
        models=len(_by_age(compiled / "models")),
        compiled_bytes=_size(compiled),
        limit_bytes=settings.mb * MB,
    )


def clear(compiled: bool = False) -> None:
    """Forget every result, and with `compiled` the compiled code too. A running server carries on."""
    settings = read_cache_settings()
    with closing(DiskCache(settings)) as cache:
        cache.clear()
    if compiled:
        shutil.rmtree(settings.folder / "compiled", ignore_errors=True)
    if any(results_folder(settings).rglob("*.val")) and not _is_writable(results_folder(settings)):
        raise NetphaseError("input", f"{settings.folder} cannot be cleared: it is read-only, or another user's.")


def prune_compiled(settings: CacheSettings) -> None:
    """Remove the compiled code that was used longest ago, until the rest fits its share of the cache."""
    compiled = settings.folder / "compiled"
    excess = _size(compiled) - settings.mb * MB * (1 - RESULTS_SHARE)
    # The newest integrators take half a minute to make, and every job needs them.
    for used, folder in sorted(_by_age(compiled / "models") + _by_age(compiled / "kernels")[:-1]):
        if excess <= 0 or used > time.time() - _IN_USE_SECONDS:
            break
        excess -= _size(folder)
        shutil.rmtree(folder, ignore_errors=True)


def _is_writable(folder: Path) -> bool:
    try:
        folder.touch()
    except OSError:
        return False
    return True


def _by_age(folder: Path) -> list[tuple[float, Path]]:
    found = []
    for child in folder.glob("*"):
        with suppress(OSError):
            found.append((child.stat().st_mtime, child))
    return sorted(found)


def _size(folder: Path) -> int:
    total = 0
    with suppress(OSError):  # another process may be pruning
        for path in folder.rglob("*"):
            total += path.stat().st_size if path.is_file() else 0
    return total
