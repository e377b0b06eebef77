import os
import re
import signal
import socket
import subprocess
import sys
import tempfile

import psutil
import pytest
from service.servers import environment, free_port, running
from service.support import ROOT, until

from netphase_core.errors import NetphaseError
from netphase_service.server import serve


@pytest.mark.parametrize("name", ["gunicorn", "waitress"])  # the second is what Windows and macOS get
def test_the_launcher_listens_on_loopback_opens_the_page_computes_and_stops(tmp_path, name):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" >> {opened}\n')
    browser.chmod(0o700)
    script = f"import netphase_service.server.launcher as it; it.run_gunicorn = it.run_{name}\n"
    script += "from netphase_service.cli import main; raise SystemExit(main([]))"
    env = environment(tmp_path, port=free_port()) | {"BROWSER": str(browser)}
    with running([sys.executable, "-c", script], env, tmp_path / "log", cwd=tmp_path) as server:
        assert server.get("/").headers["Server"].startswith(name)
        assert {line.laddr.ip for line in psutil.Process(server.process.pid).net_connections()} == {"127.0.0.1"}
        until(lambda: re.search(r"job \w+ reduce lane=\w+ seconds=\S+ done", server.log.read_text()))
        assert until(lambda: opened.exists() and opened.read_text()) == f"{server.url}/\n"
        assert server.stop(signal.SIGINT) == 0
        until(lambda: not server.family())
    assert "Traceback" not in server.log.read_text()


def trial_launcher(name="gunicorn", first=""):
    """The launcher with the smallest app, in a session of its own whose terminal is standard input, if that is one."""
    script = f"""
import fcntl, os, signal, sys, termios, types
sys.path.append({str(ROOT / "tests")!r})
os.setsid()
if os.isatty(0):
    fcntl.ioctl(0, termios.TIOCSCTTY)
    os.dup2(0, 2)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
{first}
from service.trial_app import with_a_bare_pool
import netphase_service.server.launcher as it
sys.modules["app"] = types.SimpleNamespace(server=with_a_bare_pool())
it.run_gunicorn = it.run_{name}
it.serve("app:server", open_browser=False)
"""
    return [sys.executable, "-c", script]


@pytest.mark.parametrize("name", ["gunicorn", "waitress"])
def test_closing_the_terminal_ends_everything(tmp_path, name, order):
    window, terminal = os.openpty()
    with tempfile.TemporaryDirectory() as scratch:
        env = environment(tmp_path, port=free_port()) | {"TMPDIR": scratch}
        with running(trial_launcher(name), env, tmp_path / "log", stdin=terminal) as server:
            os.close(terminal)
            server.send("POST", "/job", params={"client": "ann"}, json=order("a", "hang"))
            until(lambda: order.runs("a") and server.family("pool.worker"))
            os.close(window)
            assert server.process.wait(60) == 0
            until(lambda: not server.family())
        assert os.listdir(scratch) == []


def test_under_nohup_a_hang_up_disturbs_nothing(tmp_path):
    command = trial_launcher(first="signal.signal(signal.SIGHUP, signal.SIG_IGN)")
    env = environment(tmp_path, port=free_port(), web_workers=1)
    with running(command, env, tmp_path / "log", stdin=subprocess.DEVNULL) as server:
        workers = psutil.Process(server.process.pid).children()
        os.killpg(server.process.pid, signal.SIGHUP)
        assert all(server.is_healthy() for _ in range(20))
        assert psutil.Process(server.process.pid).children() == workers


@pytest.mark.parametrize("how", [signal.SIGHUP, signal.SIGTERM])
def test_a_map_that_is_ended_leaves_no_folder(tmp_path, how):
    script = f"""
import signal
from netphase_service.jobs.points import parallel_points
signal.signal({int(how)}, signal.SIG_DFL)
with parallel_points():
    signal.raise_signal({int(how)})
"""
    env = environment(tmp_path) | {"TMPDIR": str(tmp_path)}
    assert subprocess.run([sys.executable, "-c", script], env=env).returncode == 128 + how
    assert not list(tmp_path.glob("netphase-*"))


@pytest.mark.skipif(not socket.has_dualstack_ipv6(), reason="this machine has no IPv6")
def test_every_address_means_ipv4_too_and_the_health_check_finds_it(tmp_path):
    env = environment(tmp_path, port=free_port(), host="[::0]", web_workers=1, password="a word")
    with running(trial_launcher(), env, tmp_path / "log", stdin=subprocess.DEVNULL) as server:
        assert server.log.read_text().startswith(f"netphase is at {server.url}/")
        for host in ("::", "::1"):
            check = [sys.executable, "-m", "netphase_service.health"]
            assert subprocess.run(check, env=env | {"NETPHASE_HOST": host}).returncode == 0


def test_a_busy_port_gets_a_clear_message():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(NetphaseError, match=f"Port {port} is in use.*try --port"):
            serve("app:server", "127.0.0.1", port, open_browser=False)
