"""Starting a pool process on this machine, and talking to it without ever blocking."""

import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import psutil

from netphase_core.model.store import compiled_folder
from netphase_service.jobs.process_pool import wire
from netphase_service.jobs.process_pool.wire import Message

Listener = Callable[[Message], None]  # hears what a process says, and last of all "gone"

# The pool is the parallelism: a library's own threads would only fight it for the cores.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


class Link(Protocol):
    """A pool process, here or on the cluster."""

    def send(self, message: Message) -> None: ...

    def kill(self) -> None: ...

    def memory(self) -> int: ...


class CallerLink:
    """The link to a job that runs in the dispatcher's own process."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener

    def send(self, message: Message) -> None:
        self._listener(message)

    def kill(self) -> None:
        pass

    def memory(self) -> int:
        return 0


class Scratch:
    """The temporary folder of a pool's processes, which are killed too often to tidy up after themselves."""

    def __init__(self) -> None:
        self.environment: dict[str, str] = {}
        with suppress(OSError):
            folder = self.environment["TMPDIR"] = tempfile.mkdtemp(prefix="netphase-")
            if not _can_write(compiled_folder()):
                # Left alone, each process would compile a copy of its own.
                self.environment["NETPHASE_CACHE_DIR"] = folder
                shutil.copytree(compiled_folder(), Path(folder, "compiled"))
        if "NETPHASE_CACHE_DIR" in self.environment:
            for path in Path(folder).rglob("*"):
                path.chmod(0o700)

    def remove(self) -> None:
        if self.environment:
            shutil.rmtree(self.environment["TMPDIR"], ignore_errors=True)


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(2**16))
    except OSError:
        return False
    return True


def spawn(
    module: str, *arguments: str, environment: Mapping[str, str] | None = None, **options: Any
) -> "subprocess.Popen[bytes]":
    """Run a module's `main` in a fresh interpreter that imports what this one does, out of Ctrl-C's reach."""
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    environment = {**os.environ, **_ONE_THREAD, **(environment or {}), "PYTHONPATH": path, "MALLOC_ARENA_MAX": "2"}
    environment.pop("NETPHASE_PASSWORD", None)
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["process_group"] = 0
    command = [sys.executable, "-P", "-c", f"from {module} import main; main()", *arguments]
    return subprocess.Popen(command, env=environment, **options)


class LocalProcess:
    """Make it in a thread that outlives it: on Linux it ends with that thread."""

    def __init__(self, listener: Listener, environment: Mapping[str, str] | None = None) -> None:
        pipe = subprocess.PIPE
        self._child = spawn(
            "netphase_service.jobs.process_pool.worker_main", environment=environment, stdin=pipe, stdout=pipe
        )
        self._outbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, args=(listener,), daemon=True).start()

    def send(self, message: Message) -> None:
        self._outbox.put(message)

    def kill(self) -> None:
        for process in self._family()[1:]:
            with suppress(psutil.Error):
                process.kill()
        self._child.kill()

    def wait(self) -> None:
        self._child.wait()

    def memory(self) -> int:
        try:
            return sum(process.memory_info().rss for process in self._family())
        except psutil.Error:
            return 0

    def _family(self) -> list[psutil.Process]:
        try:
            process = psutil.Process(self._child.pid)
            # On Windows a virtual environment's python.exe only launches the real interpreter.
            return [process, *process.children()] if sys.platform == "win32" else [process]
        except psutil.Error:
            return []

    def _write(self) -> None:
        assert self._child.stdin
        with suppress(OSError), self._child.stdin as stream:
            while message := self._outbox.get():
                wire.write(stream, message)

    def _read(self, listener: Listener) -> None:
        assert self._child.stdout
        try:
            with suppress(EOFError, OSError), self._child.stdout as stream:
                while True:
                    listener(wire.read(stream))
        finally:
            self._child.kill()
            self._outbox.put(None)
            self._child.wait()
            listener(Message("gone"))
