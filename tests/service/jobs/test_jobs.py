"""Sharing, fairness and cancelling, on real processes."""

import logging
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from service import trial_tasks
from service.support import GATHER, LONG, QUICK, is_gone, until

from netphase_service import jobs
from netphase_service.jobs.task import Task


def test_sixty_identical_requests_are_computed_once(desk, order):
    payload = order("a", "spin")
    for client in range(60):
        desk.ask(LONG, payload, client=str(client))
    with ThreadPoolExecutor(60) as threads:
        answers = threads.map(lambda client: desk.finish(LONG, payload, client=str(client)), range(60))
        order.release("a")
        assert [answer.result for answer in answers] == ["A"] * 60
    assert desk.finish(LONG, payload, client="late").result == "A"
    assert len(order.runs("a")) == 1


def test_a_running_job_shows_its_progress_and_its_result_so_far(desk, order):
    status = desk.start(LONG, order("a", "spin"))
    assert (status.state, status.fraction, status.partial) == ("running", 0.25, ["a"])


def test_quick_jobs_pass_long_ones_which_show_their_place(desk, order):
    desk.start(LONG, order("a", "spin"), client="ann")
    desk.start(LONG, order("b", "spin"), client="bob")
    waiting = [desk.ask(LONG, order(client), client=client) for client in ("cy", "dee")]
    assert [(status.state, status.place) for status in waiting] == [("queued", 1), ("queued", 2)]
    assert "number 2" in waiting[1].message
    assert desk.finish(QUICK, order("q"), client="cy", slot="slider").result == "Q"
    order.release("a")
    assert desk.finish(LONG, order("dee"), client="dee").result == "DEE"


def test_one_browser_cannot_take_the_whole_pool(desk, order):
    for name in "abc":
        desk.ask(LONG, order(name, "spin"), slot=name)
    assert desk.finish(LONG, order("d"), client="bob").result == "D"
    assert order.runs("b") == order.runs("c") == []


def test_quick_jobs_that_overrun_make_way(desk, order):
    clients = ("ann", "bob", "cy")
    for client in clients:
        desk.ask(QUICK, order(client, "spin"), client=client)
    assert desk.finish(QUICK, order("q"), client="dee").result == "Q"
    order.release(*clients)
    assert [desk.finish(QUICK, order(name, "spin"), client=name).result for name in clients] == ["ANN", "BOB", "CY"]


def test_cancel_spares_a_job_that_someone_else_waits_for(desk, order):
    payload = order("a", "spin")
    desk.start(LONG, payload, client="ann")
    desk.start(LONG, payload, client="bob")
    desk.pool.cancel("ann", "main")
    order.release("a")
    assert desk.finish(LONG, payload, client="bob").result == "A"
    assert len(order.runs("a")) == 1


def test_cancel_kills_a_job_that_does_not_listen(desk, order):
    desk.ask(LONG, order("a", "hang"))
    [process] = until(lambda: order.runs("a"))
    desk.pool.cancel("ann", "main")
    until(lambda: is_gone(process))
    assert desk.finish(LONG, order("b")).result == "B"


def test_a_new_request_replaces_the_old(desk, order, caplog):
    caplog.set_level(logging.INFO, "netphase")
    desk.start(LONG, order("old", "spin"))
    desk.start(LONG, order("new", "spin"))
    assert LONG.work(order("old", "spin")).key[:10] in next(line for line in caplog.messages if "dropped" in line)
    assert desk.ask(LONG, order("new", "spin")).state == "running"
    assert (desk.pool.renew("ann"), desk.pool.renew("bob")) == (True, False)
    desk.pool.cancel("ann", "main")
    assert not desk.pool.renew("ann")
    assert len(order.runs("old")) == len(order.runs("new")) == 1


def test_a_refusal_is_cached(desk, order):
    for client in ("ann", "bob"):
        error = desk.finish(LONG, order("a", "refuse"), client=client).error
        assert (error.kind, error.details) == ("equilibrium", {"key": "a"})
    assert len(order.runs("a")) == 1


def test_a_fault_is_not_cached_and_is_logged_in_one_line_without_the_study(desk, order, caplog):
    caplog.set_level(logging.INFO, "netphase")
    for _ in range(2):
        status = desk.finish(LONG, order("a", "fault", secret="unpublished"))
        assert "fault of its own (KeyError)" in status.message
    assert len(order.runs("a")) == 2
    assert [line.count("KeyError at trial_tasks.py") for line in caplog.messages] == [1, 1]
    assert "unpublished" not in caplog.text


@pytest.mark.skipif(sys.platform != "linux" or os.nice(0) == 19, reason="threads have their own priority on Linux")
def test_only_long_jobs_give_way_and_libraries_get_one_thread(desk):
    long, quick = (desk.finish(Task(trial_tasks.surroundings, quick), quick).result for quick in (False, True))
    assert long["nice"] > quick["nice"] == os.nice(0)
    assert quick["threads"] == "1"


@pytest.mark.skipif(sys.platform != "linux" or os.nice(0) == 19, reason="threads have their own priority on Linux")
def test_a_quick_job_that_overruns_gives_way_too(desk, order):
    desk.start(QUICK, order("a", "spin"))
    threads = psutil.Process(order.runs("a")[-1]).threads
    assert until(lambda: any(os.getpriority(os.PRIO_PROCESS, thread.id) > os.nice(0) for thread in threads()))


def test_a_map_uses_both_places_fills_in_and_resumes(desk, order):
    payload = {"common": "x", "items": [order("a"), order("b", "spin"), order("c", "spin"), order("a")]}
    desk.reach(lambda status: status.partial == {0: "xA", 3: "xA"}, GATHER, payload)
    until(lambda: order.runs("b") and order.runs("c"))
    assert desk.finish(QUICK, order("q"), slot="slider").result == "Q"
    assert desk.finish(LONG, order("l"), client="bob").result == "L"
    desk.pool.cancel("ann")
    order.release("b", "c")
    assert desk.finish(GATHER, payload).result == ["xA", "xB", "xC", "xA"]
    assert len(order.runs("a")) == 1


def test_a_map_is_keyed_by_what_its_points_share_and_raises_their_refusals(desk, order):
    items = [order(str(number)) for number in range(300)]
    quick = Task(trial_tasks.gather, quick=True)
    assert desk.finish(quick, {"common": "x", "items": items}).result == [f"x{number}" for number in range(300)]
    assert desk.finish(GATHER, {"common": "y", "items": items[:2]}).result == ["y0", "y1"]
    assert desk.finish(GATHER, {"common": "y", "items": [order("r", "refuse")]}).error.kind == "equilibrium"


@pytest.mark.parametrize(("client", "payload"), [("", {}), ("x" * 65, {}), ({"a": 1}, {}), ("ann", {"a": object()})])
def test_an_unreadable_request_is_refused(client, payload):
    assert jobs.submit(QUICK, payload, client=client, slot="main").error.kind == "input"
