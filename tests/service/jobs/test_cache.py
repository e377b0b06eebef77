"""The disk cache under damage and want of room."""

import os
import resource
import shutil
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import diskcache
import pytest
from service.support import LONG

from netphase_service.jobs.cache import storage
from netphase_service.jobs.cache.disk import DiskCache
from netphase_service.settings import MB
from netphase_service.settings.cache import CacheSettings

SMALL, LARGE = b"small", b"large" * 20_000  # one lives in the index, the other in a file


@pytest.fixture
def settings(tmp_path, monkeypatch):
    monkeypatch.setenv("NETPHASE_CACHE_DIR", str(tmp_path / "cache"))
    return CacheSettings(tmp_path / "cache", 16)


def fill(settings):
    with closing(DiskCache(settings)) as cache:
        cache.put("small", SMALL)
        cache.put("large", LARGE)


def run_sql(folder, statement):
    with closing(sqlite3.connect(folder / "cache.db")) as index, index:
        index.execute(statement)


def flip_a_byte(folder):
    for path in folder.rglob("*.val"):
        path.write_bytes(path.read_bytes()[:-9] + b"?" + path.read_bytes()[-8:])


DAMAGE = {
    "a flipped byte": flip_a_byte,
    "a file cut short": lambda folder: next(folder.rglob("*.val")).write_bytes(b"lar"),
    "a lost file": lambda folder: next(folder.rglob("*.val")).unlink(),
    "a lost folder": shutil.rmtree,
    "an index of noise": lambda folder: (folder / "cache.db").write_bytes(b"noise" * 9999),
    "an index cut short": lambda folder: os.truncate(folder / "cache.db", 5000),
    "rows of nonsense": lambda folder: run_sql(folder, "UPDATE Cache SET mode = 2, filename = 7"),
    "settings of nonsense": lambda folder: run_sql(folder, "INSERT INTO Settings VALUES ('disk_what', 1)"),
    "another key's value": lambda folder: run_sql(
        folder, "UPDATE Cache SET mode = 1, value = (SELECT value FROM Cache WHERE key = 'small')"
    ),
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_entry_is_a_miss_and_can_be_stored_again(settings, damage):
    fill(settings)
    damage(settings.folder / "results")
    with closing(DiskCache(settings)) as cache:
        assert cache.get("large") is None
        cache.put("large", LARGE)
        assert cache.get("large") == LARGE


class Marker:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_a_pickled_row_is_never_unpickled(settings, tmp_path):
    with diskcache.Cache(settings.folder / "results") as ordinary:
        ordinary["key"] = ordinary[Marker(tmp_path / "marker")] = Marker(tmp_path / "marker")
    with closing(DiskCache(settings)) as cache:
        assert cache.get("key") is None
        cache.clear()
    assert not (tmp_path / "marker").exists()


def test_the_cache_is_bounded_and_keeps_what_is_used(settings):
    with closing(DiskCache(settings)) as cache:
        for number in range(120):
            cache.put(str(number), bytes(MB // 4))
            assert cache.get("0")
        cache.put("huge", bytes(20 * MB))
        assert [cache.get(key) is not None for key in ("0", "1", "119", "huge")] == [True, False, True, False]
    assert storage.usage().result_bytes < 13 * MB


def test_compiled_models_are_bounded_oldest_first(settings):
    compiled = settings.folder / "compiled"
    for age, name in enumerate(["kernels/old", "kernels/new", "models/a", "models/b", "models/c", "models/d"]):
        (compiled / name).mkdir(parents=True)
        (compiled / name / "code").write_bytes(bytes(MB))
        os.utime(compiled / name, (1e9 + age, 1e9 + age))
    storage.prune_compiled(settings)
    assert sorted(path.name for path in compiled.glob("*/*")) == ["b", "c", "d", "new"]


def test_usage_and_clear_beside_a_running_server(settings):
    fill(settings)
    (settings.folder / "compiled/models/a").mkdir(parents=True)
    with closing(DiskCache(settings)) as running:
        assert running.get("small") == SMALL
        assert (storage.usage().results, storage.usage().models) == (2, 1)
        storage.clear()
        assert (storage.usage().results, storage.usage().models, running.get("small")) == (0, 1, None)
        storage.clear(compiled=True)
        running.put("small", SMALL)
        assert (storage.usage().results, storage.usage().models) == (1, 0)


def test_results_survive_a_restart_but_not_damage_or_an_upgrade(open_desk, order, monkeypatch):
    def visit(name):
        desk = open_desk(processes=1)
        assert desk.finish(LONG, order(name, "pad", times=50_000)).result == name * 50_000
        desk.pool.close()
        return len(order.runs(name))

    assert [visit("a"), visit("a")] == [1, 1]
    flip_a_byte(order.folder / "cache")
    assert visit("a") == 2
    key = LONG.work(order("a")).key
    monkeypatch.setattr("netphase_service.jobs.work.version", lambda: "the next release")
    assert LONG.work(order("a")).key != key


@contextmanager
def files_limited_to(size):
    """Writes past this size fail part-way, as on a full disk; unlike a mount, this needs no privilege."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_full_disk_leaves_no_debris_and_the_cache_recovers(settings):
    fill(settings)
    with closing(DiskCache(settings)) as cache:
        assert cache.get("large") == LARGE
        with files_limited_to(0):
            cache.put("more", LARGE)
            cache.put("tiny", SMALL)
        assert len(list(settings.folder.rglob("*.val"))) == 1
        cache.put("more", LARGE)
        assert [cache.get(key) for key in ("more", "tiny", "small")] == [LARGE, None, SMALL]


def test_a_cache_that_cannot_be_written_costs_speed_only(open_desk, order, monkeypatch):
    (order.folder / "file").touch()  # unlike permissions, this stops root too
    monkeypatch.setenv("NETPHASE_CACHE_DIR", str(order.folder / "file/cache"))
    desk = open_desk(cache_dir=order.folder / "file/cache")
    assert [desk.finish(LONG, order("a"), client=client).result for client in ("ann", "bob")] == ["A", "A"]
    assert len(order.runs("a")) == 1
