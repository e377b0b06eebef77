"""A pool process. Its main thread listens on standard input, and each job runs in a thread of its own."""

import ctypes
import os
import pkgutil
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress

import psutil

from netphase_core.errors import NetphaseError
from netphase_service.jobs.codec import decode
from netphase_service.jobs.outcome import failure, is_repeatable, server_error, success
from netphase_service.jobs.process_pool import wire
from netphase_service.jobs.process_pool.context import JobContext, Memory, Stop
from netphase_service.jobs.process_pool.wire import Message
from netphase_service.jobs.version import version

_PR_SET_PDEATHSIG = 1


def set_priority(thread: int, niceness: int) -> None:
    """Let quick jobs and the web server go first."""
    with suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if niceness else psutil.NORMAL_PRIORITY_CLASS)
        elif sys.platform == "linux" and niceness:
            # Only root can raise a priority again, but here it belongs to the thread, which ends with its job.
            os.setpriority(os.PRIO_PROCESS, thread, min(os.getpriority(os.PRIO_PROCESS, os.getpid()) + niceness, 19))


def place_of(error: BaseException) -> str:
    """An error's type and where it arose, without its message, which could quote the study."""
    frames = traceback.extract_tb(error.__traceback__)[:-7:-1]
    return f"{type(error).__name__} at " + " < ".join(f"{os.path.basename(f.filename)}:{f.lineno}" for f in frames)


def execute(command: Message, context: JobContext) -> Message:
    began = time.process_time()
    try:
        outcome = success(pkgutil.resolve_name(command.head["function"])(decode(command.body), context))
        verdict, repeatable = "done", True
    except Stop:
        return Message("stopped")
    except NetphaseError as error:
        outcome, verdict, repeatable = failure(error), f"refused ({error.kind})", is_repeatable(error)
    except MemoryError:
        message = "The server has too little memory for this job. Try a smaller network, or fewer modes."
        outcome, verdict, repeatable = failure(server_error("memory", message)), "out of memory", False
    except Exception as error:
        message = f"netphase met a fault of its own ({type(error).__name__}). Please report it, with this study."
        outcome, verdict, repeatable = failure(server_error("fault", message)), place_of(error), False
    head = {"verdict": verdict, "repeatable": repeatable, "cost": time.process_time() - began}
    return Message("ended", {"key": command.head["key"], **head}, outcome)


class JobRunner:
    def __init__(self, outgoing: wire.Stream) -> None:
        self._outgoing = outgoing
        self._lock = threading.RLock()
        self._memory = Memory()
        self._context = JobContext(self.send, self._memory)
        self._thread = threading.Thread()

    def send(self, message: Message) -> None:
        with self._lock:
            try:
                wire.write(self._outgoing, message)
            except OSError:
                os._exit(0)

    def handle(self, message: Message) -> None:
        match message.kind:
            case "prepare" | "run":
                self._context = JobContext(self.send, self._memory)
                target = self._run if message.kind == "run" else self._prepare
                self._thread = threading.Thread(target=target, args=(message, self._context), daemon=True)
                self._thread.start()
            case "common":
                self._memory.common_bytes = message.body
            case "outcome":
                self._context.deliver(message)
            case "stop":
                self._context.stop()
            case "yield" if self._thread.is_alive() and self._thread.native_id:
                set_priority(self._thread.native_id, message.head["niceness"])

    def _prepare(self, command: Message, context: JobContext) -> None:
        own_version, fault = version(), None
        try:
            if command.head["function"]:
                pkgutil.resolve_name(command.head["function"])(context.progress)
        except Exception as error:  # the jobs will meet it again, and tell their users
            fault = place_of(error)
        self.send(Message("ready", {"version": own_version, "fault": fault}))

    def _run(self, command: Message, context: JobContext) -> None:
        set_priority(threading.get_native_id(), command.head["niceness"])
        try:
            self.send(execute(command, context))
        except BaseException:  # with no answer the job would seem to run until its time limit
            os._exit(1)


def main() -> None:
    if sys.platform == "linux":
        # End with the dispatcher even inside compiled code, where the closed pipe would go unseen.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with suppress(OSError), open("/proc/self/oom_score_adj", "w") as score:
            score.write("500")  # out of memory, the kernel then takes a job and spares the server
    runner = JobRunner(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # a stray print must not land among the messages
    incoming = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, loading a library can wait for a read of the real one
    with suppress(EOFError, OSError):
        while True:
            runner.handle(wire.read(incoming))
    os._exit(0)
