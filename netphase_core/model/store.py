"""Where compiled code is kept between runs."""

import atexit
import functools
import hashlib
import importlib.util
import os
import shutil
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from netphase_core.folders import cache_folder

_LOCK = threading.RLock()


def compiled_folder() -> Path:
    """`models/` in it has a folder for each model, touched on use; `kernels/` has one for each version."""
    return cache_folder(os.environ.get("NETPHASE_CACHE_DIR", "")) / "compiled"


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def writable_folder(*names: str) -> Path:
    """That folder of the store, or a temporary one: a read-only or full disk costs speed only."""
    folder = compiled_folder().joinpath(*names)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"?")
    except OSError:
        spare = _spare_folder().joinpath(*names)
        with suppress(OSError):
            shutil.copytree(folder, spare, dirs_exist_ok=True, copy_function=_copy_writable)
        with suppress(OSError):
            for path in (spare, *spare.rglob("*")):
                path.chmod(0o700)
        spare.mkdir(parents=True, exist_ok=True)
        return spare
    return folder


def _copy_writable(source: str, target: str) -> None:
    if not Path(target).exists():
        shutil.copy2(source, target)


@functools.cache
def _spare_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="netphase-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def import_source(source: str, version: str) -> ModuleType:
    """Import generated source from a file named by its hash, which is what lets numba cache it."""
    key = digest(source + version)
    name = f"_netphase_model_{key}"
    with _LOCK:
        if name in sys.modules:
            return sys.modules[name]
        path = writable_folder("models", key) / "model.py"
        if not path.exists() or path.read_bytes() != source.encode():
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(source.encode())
            os.utime(draft, (1e9, 1e9))  # numba compares this time, and two processes may both get here
            draft.replace(path)
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            exec(compile(source, path, "exec"), module.__dict__)  # our own text, whatever is in the file by now
        except BaseException:
            del sys.modules[name]
            raise
        return module
