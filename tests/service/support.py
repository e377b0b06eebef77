"""Waiting on conditions, and a handle on the trial tasks."""

import time
from pathlib import Path

import psutil
from service import trial_tasks

from netphase_service.jobs import status_in
from netphase_service.jobs.task import Task

QUICK, LONG, GATHER = Task(trial_tasks.act, quick=True), Task(trial_tasks.act), Task(trial_tasks.gather)
ROOT = Path(__file__).resolve().parents[2]


def until(condition, seconds=120):
    """The first true value of `condition()`. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Orders:
    """Payloads for the trial tasks, and the traces that they leave in a folder."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, name, do=None, **more):
        return {"folder": str(self.folder), "name": name, "do": do, **more}

    def runs(self, name):
        """The process of each time that the job was started."""
        path = self.folder / f"{name}.runs"
        return [int(pid) for pid in path.read_text().split()] if path.exists() else []

    def release(self, *names):
        for name in names:
            (self.folder / f"{name}.go").touch()


class Desk:
    """Asks a dispatcher as the page does."""

    def __init__(self, pool):
        self.pool = pool

    def ask(self, task, payload, client="ann", slot="main", **options):
        return status_in(self.pool.request(task.work(payload), client, slot, **options))

    def reach(self, condition, *request, **options):
        return until(lambda: condition(status := self.ask(*request, wait=0.02, **options)) and status)

    def finish(self, *request, **options):
        return self.reach(lambda status: status.state not in ("queued", "running"), *request, **options)

    def start(self, *request, **options):
        return self.reach(lambda status: status.message.startswith("spinning"), *request, **options)
