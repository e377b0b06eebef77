"""A real Dask scheduler on the loopback address, with two workers."""

import logging
import os
import socket
import threading

import psutil
import pytest
from service import trial_tasks
from service.support import GATHER, LONG, is_gone, until

from netphase_service.jobs.task import Task

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        yield cluster


def test_a_resting_pool_logs_nothing_on_the_scheduler(cluster, open_desk, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("distributed"), "handlers", [caplog.handler])
    monkeypatch.setattr("netphase_service.jobs.process_pool.cluster._HEARTBEAT_SECONDS", 0.05)
    desk = open_desk(scheduler=cluster.scheduler_address)
    assert desk.finish(Task(trial_tasks.surroundings), None).result["parent"] != os.getpid()
    scheduler, pulses = cluster.scheduler, []
    put = scheduler.handlers["queue_put"]
    scheduler.handlers["queue_put"] = lambda **message: pulses.append(message) or put(**message)
    until(lambda: len(pulses) > 3)
    desk.pool.close()
    until(lambda: not scheduler.extensions["queues"].queues)
    assert [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING] == []


def test_jobs_on_a_cluster_report_cancel_map_and_survive_a_killed_worker(cluster, open_desk, order):
    desk = open_desk(scheduler=cluster.scheduler_address)
    workers = {nanny.pid for nanny in cluster.workers.values()}
    assert desk.finish(Task(trial_tasks.surroundings), None).result["parent"] in workers

    status = desk.start(LONG, order("a", "spin"))
    assert (status.fraction, status.partial) == (0.25, ["a"])
    desk.ask(LONG, order("deaf", "hang"))
    [process] = until(lambda: order.runs("deaf"))
    desk.pool.cancel("ann")
    until(lambda: is_gone(process))

    payload = {"common": "x" * 2**20, "items": [order("b", "spin"), order("c", "spin")]}
    desk.reach(lambda _: order.runs("b") and order.runs("c"), GATHER, payload)
    victim = psutil.Process(order.runs("b")[0]).parent()
    assert victim.pid in workers
    victim.kill()
    until(lambda: is_gone(order.runs("b")[0]))
    order.release("b", "c")
    assert desk.finish(GATHER, payload).result == ["x" * 2**20 + name for name in "BC"]
    assert len(order.runs("b")) > 1

    desk.pool.close()
    until(lambda: all(map(is_gone, order.runs("b") + order.runs("c"))))
    until(lambda: not cluster.scheduler.extensions["queues"].queues)  # the killed worker's too


def test_workers_of_another_version_are_left_out(cluster, open_desk, caplog, monkeypatch):
    monkeypatch.setattr("netphase_service.jobs.process_pool.cluster.version", lambda: "the next release")
    desk = open_desk(scheduler=cluster.scheduler_address)
    assert desk.finish(Task(trial_tasks.surroundings), None).result["parent"] == os.getpid()
    assert "has another version of netphase" in caplog.text


def test_looking_for_a_lost_scheduler_leaves_no_threads(monkeypatch):
    from netphase_service.jobs.process_pool.cluster import Cluster

    monkeypatch.setattr("netphase_service.jobs.process_pool.cluster._CONNECT_SECONDS", 0.05)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        lost = Cluster(f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")
        before = set(threading.enumerate())
        for _ in range(3):
            lost._poll()
        assert set(threading.enumerate()) <= before
        lost.close()


def test_without_its_scheduler_the_server_computes_by_itself(open_desk, order, caplog, monkeypatch):
    monkeypatch.setattr("netphase_service.jobs.process_pool.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        desk = open_desk(scheduler=f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")
        assert desk.finish(LONG, order("a")).result == "A"
        desk.pool.close()
    assert "No Dask worker can be reached" in caplog.text
