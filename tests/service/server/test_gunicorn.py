"""One pool behind several gunicorn workers, with each part killed in mid-job."""

import gzip
import json
import signal
import stat
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import requests
from service.servers import GUNICORN, environment, free_port, running
from service.support import ROOT, until
from service.trial_app import echo_request

TRIAL = [*GUNICORN, "--pythonpath", str(ROOT / "tests"), "service.trial_app:with_a_bare_pool()"]


def ask(server, payload, client="ann"):
    with suppress(requests.ConnectionError):  # as a page would, while a worker is replaced
        return server.send("POST", "/job", params={"client": client}, json=payload).json()
    return {"state": "unheard", "message": ""}


def start(server, payload):
    return until(lambda: (answer := ask(server, payload))["message"].startswith("spinning") and answer)


def finish(server, payload, client="ann"):
    return until(lambda: (answer := ask(server, payload, client))["state"] in ("done", "failed") and answer)


def test_the_user_gets_their_result_whatever_is_killed(order, tmp_path):
    env = environment(tmp_path, port=free_port())
    with running(TRIAL, env, tmp_path / "log") as server:
        # A web worker: the job never notices, and the other worker knows it.
        first = start(server, order("a", "spin"))["worker"]
        [broker] = server.family("pool.broker")
        folder = Path(broker.cmdline()[-1])
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
        psutil.Process(broker.ppid()).kill()
        with suppress(psutil.NoSuchProcess):
            psutil.Process(first).kill()
        assert start(server, order("a", "spin"))["worker"] != first
        order.release("a")
        assert finish(server, order("a", "spin"), "bob")["result"] == "A"
        assert len(order.runs("a")) == 1

        # The broker: its processes go with it, and the next request starts another.
        start(server, order("b", "spin"))
        processes = server.family("pool.worker")
        broker.kill()
        until(lambda: not set(processes) & set(server.family()))
        start(server, order("b", "spin"))
        assert len(order.runs("b")) == 2

        # The whole server, with no chance to tidy up.
        server.stop(signal.SIGKILL)
        until(lambda: not server.family())
        assert not folder.exists()

    with running(TRIAL, env, tmp_path / "log") as server:
        assert finish(server, order("a", "spin"))["result"] == "A"
        assert len(order.runs("a")) == 1
        start(server, order("b", "spin"))
        order.release("b")
        assert finish(server, order("b", "spin"))["result"] == "B"

        ask(server, order("c", "hang"))
        until(lambda: order.runs("c"))
        assert server.stop() == 0
        until(lambda: not server.family())
    assert "Traceback" not in server.log.read_text()


@pytest.mark.needs("unshare", "mount")
def test_a_disk_that_is_really_full_costs_speed_only(order, tmp_path):
    env = environment(tmp_path, port=free_port())
    (tmp_path / "cache/results").mkdir()
    script = 'mount -t tmpfs -o size=256k full "$NETPHASE_CACHE_DIR/results" && exec "$@"'
    on_a_small_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh"]
    if subprocess.run([*on_a_small_disk, "true"], env=env).returncode:
        pytest.skip("this user cannot mount a small disk in a namespace of their own")
    with running([*on_a_small_disk, *TRIAL], env, tmp_path / "log") as server:
        for name in "abcdefghijkl":  # into the index until that is full
            assert finish(server, order(name, "pad", times=30_000))["result"] == name * 30_000
        assert finish(server, order("z", "pad", times=500_000))["result"] == "z" * 500_000
        assert finish(server, order("a", "pad", times=30_000), "bob")["result"] == "a" * 30_000
        assert len(order.runs("a")) == 1
    assert server.log.read_text().count("results are computed anew") == 1


def test_a_raised_limit_holds_for_the_packed_requests_that_dash_limits_itself(tmp_path):
    body = gzip.compress(json.dumps(echo_request("a" * 65 * 2**20)).encode(), 1)
    with running(TRIAL, environment(tmp_path, port=free_port(), request_mb=66), tmp_path / "log") as server:
        answer = server.send("POST", "/_dash-update-component", data=body, headers={"Content-Encoding": "gzip"})
    assert answer.json()["response"]["echo"]["children"] == "a" * 1000


def test_a_bad_setting_stops_gunicorn_with_one_line(tmp_path):
    env = environment(tmp_path, port=free_port(), queue="many")
    done = subprocess.run([*GUNICORN, "app:server"], env=env, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode != 0
    assert done.stderr == "netphase: NETPHASE_QUEUE is 'many'; it must be a whole number from 1 to 10000.\n"
