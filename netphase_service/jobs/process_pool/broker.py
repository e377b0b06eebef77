"""One dispatcher for all of gunicorn's workers, in a process of its own behind a Unix socket.

The first worker that needs it starts it, and starts it again if it dies. It ends when gunicorn's master does.
"""

import fcntl
import os
import pkgutil
import shutil
import signal
import socket
import stat
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from io import BufferedRWPair
from pathlib import Path

import psutil

from netphase_service.jobs.outcome import failure, server_error
from netphase_service.jobs.process_pool import wire
from netphase_service.jobs.process_pool.dispatcher import LONGEST_WAIT, Dispatcher
from netphase_service.jobs.process_pool.process import spawn
from netphase_service.jobs.process_pool.wire import Message
from netphase_service.jobs.version import version
from netphase_service.jobs.work import Work
from netphase_service.settings import read_settings

_ANSWER_SECONDS = LONGEST_WAIT + 55


def _temporary() -> Path:
    folder = tempfile.gettempdir()
    return Path(folder if len(os.fsencode(folder)) < 40 else "/tmp")  # a socket's path has about 100 bytes


def _private_folder(master: int) -> Path:
    # With the version in the name, workers that were reloaded after an upgrade get a pool of the new code.
    folder = _temporary() / f"netphase-{os.getuid()}-{master}-{version()[:8]}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private to this user")
    return folder


def _open(folder: Path) -> BufferedRWPair:
    with socket.socket(socket.AF_UNIX) as connection:  # stays open for as long as its file does
        connection.settimeout(_ANSWER_SECONDS)
        connection.connect(str(folder / "socket"))
        return connection.makefile("rwb")


class BrokerClient:
    """A web worker's way to the dispatcher, which the function(settings) named by `factory` makes."""

    def __init__(self, master: int, factory: str) -> None:
        self._factory = factory
        self._master = master
        self._free: list[BufferedRWPair] = []

    def request(self, work: Work, client: str, slot: str, wait: float = 0) -> Message:
        return self._ask(wire.work_message("request", work, client=client, slot=slot, wait=wait))

    def renew(self, client: str) -> bool:
        return self._ask(Message("renew", {"client": client})).kind == "running"

    def cancel(self, client: str, slot: str | None = None) -> None:
        self._ask(Message("cancel", {"client": client, "slot": slot}))

    def _ask(self, question: Message) -> Message:
        for _ in range(3):  # requests are idempotent, so a new broker can simply be asked again
            stream = None
            try:
                with suppress(IndexError):
                    stream = self._free.pop()
                stream = stream or self._connect()
                wire.write(stream, question)
                answer = wire.read(stream)
            except (OSError, EOFError) as error:
                cause = getattr(error, "strerror", None) or str(error) or "it stopped"
                stale, self._free = self._free, []
                for connection in filter(None, [stream, *stale]):
                    with suppress(OSError):
                        connection.close()
            else:
                self._free.append(stream)
                return answer
        text = f"The server's pool of processes does not answer ({cause}). Try again, or tell its administrator."
        return Message("ended", body=failure(server_error("crash", text)))

    def _connect(self) -> BufferedRWPair:
        folder = _private_folder(self._master)
        with open(folder / "lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            with suppress(FileNotFoundError, ConnectionRefusedError):
                return _open(folder)
            (folder / "socket").unlink(missing_ok=True)
            # Listening before the broker is up lets requests queue for it, with no polling.
            with socket.socket(socket.AF_UNIX) as listener:
                listener.bind(str(folder / "socket"))
                listener.listen(1024)
                arguments = (str(listener.fileno()), str(self._master), self._factory, str(folder))
                child = spawn(__name__, *arguments, stdin=subprocess.DEVNULL, pass_fds=[listener.fileno()])
            threading.Thread(target=child.wait, daemon=True).start()
            return _open(folder)


def stop(master: int) -> None:
    """End the brokers of a master, and wait until they and their processes have gone."""
    for folder in _temporary().glob(f"netphase-{os.getuid()}-{master}-*"):
        with suppress(OSError), _open(folder) as stream:
            wire.write(stream, Message("quit"))
            stream.read()


def _answer(connection: socket.socket, pool: Dispatcher, quitting: threading.Event) -> None:
    with suppress(OSError, EOFError), connection, connection.makefile("rwb") as stream:
        while True:
            question = wire.read(stream)
            head = question.head
            if question.kind == "request":
                work = wire.work_in(question)
                wire.write(stream, pool.request(work, head["client"], head["slot"], head["wait"]))
            elif question.kind == "renew":
                wire.write(stream, Message("running" if pool.renew(head["client"]) else "ended"))
            elif question.kind == "cancel":
                pool.cancel(head["client"], head["slot"])
                wire.write(stream, Message("cancelled"))
            else:
                quitting.set()  # the connection closes when this process ends


def _accept(listener: socket.socket, pool: Dispatcher, quitting: threading.Event) -> None:
    try:
        while True:
            threading.Thread(target=_answer, args=(listener.accept()[0], pool, quitting), daemon=True).start()
    finally:
        quitting.set()


def main() -> None:
    descriptor, master_id, factory, folder = sys.argv[1:]
    listener = socket.socket(fileno=int(descriptor))
    quitting = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    pool = pkgutil.resolve_name(factory)(read_settings())
    try:
        threading.Thread(target=_accept, args=(listener, pool, quitting), daemon=True).start()
        with suppress(psutil.NoSuchProcess):
            master = psutil.Process(int(master_id))
            while master.status() != psutil.STATUS_ZOMBIE and not quitting.wait(0.2):
                pass
    finally:
        pool.close()
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)
