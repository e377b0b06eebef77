"""A missing program skips its tests with advice, or fails them where programs are required."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from programs import PROGRAMS, REQUIRED, works
from service.support import is_gone, until

TESTS = Path(__file__).parent
TRIAL = """
import pytest
from programs import need

@pytest.mark.needs("xppaut", "git")
def test_marked(): pass

def test_asking(): need("git")

def test_alone(): pass
"""


@pytest.mark.parametrize(
    ("required", "status", "ending"), [("", 0, "1 passed, 2 skipped"), ("1", 1, "1 failed, 1 passed, 1 error")]
)
def test_missing_programs(tmp_path, required, status, ending):
    (tmp_path / "test_trial.py").write_text(TRIAL)
    (tmp_path / "conftest.py").write_text((TESTS / "conftest.py").read_text())
    env = os.environ | {"PATH": str(tmp_path), "PYTHONPATH": str(TESTS), REQUIRED: required}
    command = [sys.executable, "-m", "pytest", "--disable-plugin-autoload"]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == status
    assert ending in done.stdout
    assert "no working xppaut or git (on Debian: apt-get install xppaut git)" in done.stdout
    assert ("    test_trial.py (1)" in done.stdout) == (not required)


def test_a_command_that_overruns_is_ended_with_its_children(tmp_path, monkeypatch):
    pid, wait = tmp_path / "pid", subprocess.Popen.wait
    parent = f"""
import pathlib, subprocess, sys
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
pathlib.Path({str(pid)!r}).write_text(str(child.pid))
child.wait()
"""

    def once_started(process, seconds=None):
        until(lambda: pid.exists() and pid.read_text())
        return wait(process, seconds)

    monkeypatch.setattr(subprocess.Popen, "wait", once_started)
    assert not works(sys.executable, "-c", parent, seconds=0.01)
    assert until(lambda: is_gone(int(pid.read_text())))


def test_ci_installs_every_program():
    script = (TESTS.parent / ".ci/run").read_text()
    assert [package for package, _ in PROGRAMS.values() if package not in script] == []
    assert f"{REQUIRED}=1 make test" in script
