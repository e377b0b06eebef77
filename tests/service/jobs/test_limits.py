"""Limits, lost processes and pools that cannot start."""

import logging
import os
import signal

import psutil
from service import trial_tasks
from service.support import LONG, QUICK, is_gone, until

from netphase_service.jobs.points import parallel_points


def test_a_killed_process_is_replaced_and_its_job_run_again(desk, order):
    desk.start(LONG, order("a", "spin"))
    os.kill(order.runs("a")[0], signal.SIGKILL)
    desk.reach(lambda _: len(order.runs("a")) == 2, LONG, order("a", "spin"))
    order.release("a")
    assert desk.finish(LONG, order("a", "spin")).result == "A"


def test_a_job_that_kills_every_process_ends_with_a_message(desk, order):
    status = desk.finish(LONG, order("a", "die"))
    assert (status.error.details["cause"], len(order.runs("a"))) == ("crash", 2)
    assert "Try again" in status.message
    assert desk.finish(QUICK, order("b")).result == "B"


def test_the_time_limit_is_named_and_not_cached(open_desk, order):
    desk = open_desk(job_seconds=1)
    status = desk.finish(LONG, order("a", "hang"))
    assert status.error.kind == "limit"
    assert "time limit of 1 s" in status.message
    until(lambda: all(map(is_gone, order.runs("a"))))
    assert desk.ask(LONG, order("a", "hang")).state != "failed"


def test_the_memory_limit_and_a_full_queue_are_named(open_desk, order):
    desk = open_desk(job_mb=700, queue=1, processes=1)
    assert "memory limit of 700 MB" in desk.finish(LONG, order("hog", "hog")).message
    until(lambda: is_gone(order.runs("hog")[0]))

    desk.start(LONG, order("a", "spin"))
    assert desk.ask(LONG, order("b"), client="bob").state == "queued"
    assert "queue is full" in desk.ask(LONG, order("c"), client="cy").message
    assert desk.ask(LONG, order("b"), client="cy").state == "queued"  # joining costs no place
    assert desk.finish(QUICK, order("q"), client="dee").result == "Q"


def test_work_that_nobody_asks_after_is_dropped(open_desk, order, caplog):
    caplog.set_level(logging.INFO, "netphase")
    open_desk(abandon_seconds=1).ask(LONG, order("a", "spin"))
    assert until(lambda: caplog.messages)[0].endswith("dropped")


def test_the_first_start_says_what_it_prepares_and_closing_leaves_nothing(open_desk, order, monkeypatch):
    monkeypatch.setenv("TRIAL_FOLDER", str(order.folder))
    others = set(psutil.Process().children())
    desk = open_desk("service.trial_tasks:slow_start")
    assert desk.reach(lambda status: status.message == "spinning start", QUICK, order("a")).state == "queued"
    order.release("start")
    assert desk.finish(QUICK, order("a")).result == "A"
    desk.pool.close()
    assert is_gone(order.runs("a")[0])
    assert not [child for child in set(psutil.Process().children()) - others if "TRIAL_FOLDER" in child.environ()]


def test_a_pool_that_cannot_start_says_so(open_desk, order):
    assert "cannot start" in open_desk("service.trial_tasks:failed_start").finish(QUICK, order("a")).message


def test_a_map_at_the_command_line_is_parallel_and_resumes(order, monkeypatch):
    monkeypatch.setenv("NETPHASE_CACHE_DIR", str(order.folder / "cache"))
    monkeypatch.setenv("NETPHASE_PROCESSES", "2")
    items = [order("a", "spin"), order("b")]
    with parallel_points() as map_points:
        assert next(map_points(trial_tasks.point, "x", items)) == (1, "xB")
    assert all(map(is_gone, order.runs("a")))
    order.release("a")
    with parallel_points() as map_points:
        assert dict(map_points(trial_tasks.point, "x", items)) == {0: "xA", 1: "xB"}
    assert len(order.runs("b")) == 1
