"""The programs that tests drive. A test asks for one with `need(name)` or `@pytest.mark.needs(name)`.

Run as a script, this downloads Playwright's Chromium if no other works.
"""

import functools
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

REQUIRED = "REQUIRE_PROGRAMS"  # with this set in the environment, a missing program is a failure
DOWNLOAD_SECONDS = 180
FROM_CONDA = Path(__file__).parents[1] / ".programs"  # where .ci/run puts what Debian has no recent build of

# Whom the Docker image runs as, where root runs the tests.
USER = 10001 if os.getuid() == 0 else os.getuid()
AS_USER = {"user": USER, "group": USER, "extra_groups": []} if os.getuid() == 0 else {}

_LAUNCH = """
import sys
from playwright.sync_api import sync_playwright
with sync_playwright() as playwright:
    playwright.chromium.launch(executable_path=sys.argv[1] or None).new_page()
"""


def works(*command, seconds=120, **options):
    """Whether the command succeeds in time. If it overruns, it is ended along with what it started."""
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    try:
        process = subprocess.Popen(command, **quiet | options)
    except OSError:
        return False
    with process:
        try:
            return process.wait(seconds) == 0
        except subprocess.TimeoutExpired:
            for each in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            return False


def _chromium():
    """One that starts, which a stub or a download without its libraries does not. "" stands for Playwright's own."""
    installed = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    return next((path for path in [*installed, ""] if works(sys.executable, "-c", _LAUNCH, path)), None)


def _nginx():
    """Debian leaves it off an ordinary user's PATH, and before 1.19.5 it has no -e."""
    path = shutil.which("nginx") or "/usr/sbin/nginx"
    return path if works(path, "-e", "stderr", "-v") else None


def _base_python():
    """Stands for the Docker image's: one with venv that an ordinary user may run, which root's own often is not."""
    check = "import ensurepip, sys; assert sys.version_info >= (3, 11)"
    pythons = (os.path.realpath(sys.executable), "/usr/bin/python3")
    return next((path for path in pythons if works(path, "-c", check, cwd="/", **AS_USER)), None)


def _compose():
    """The command's words. Only a newer one than Debian 12's knows of an `env_file` that may be missing."""
    trial = "services: {trial: {image: trial, env_file: [{path: absent, required: false}]}}"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "compose.yaml").write_text(trial)
        commands = ([str(FROM_CONDA / "bin/docker-compose")], ["docker", "compose"], ["docker-compose"])
        return next((words for words in commands if works(*words, "--project-name=trial", "config", cwd=folder)), None)


# Each one's package, and how to find it where a look along the PATH will not do.
PROGRAMS = {
    "Docker Compose": ("docker-compose", _compose),
    "chromium": ("chromium", _chromium),
    "git": ("git", None),
    "mount": ("mount", None),
    "nginx": ("nginx-light", _nginx),
    "system Python": ("python3-venv", _base_python),
    "unshare": ("util-linux", None),
    "xppaut": ("xppaut", None),
}


@functools.cache
def find(name):
    finder = PROGRAMS[name][1]
    return finder() if finder else shutil.which(name)


def need(*names):
    """The first program's path. Without any one of them the test is skipped, or fails if programs are required."""
    if missing := [name for name in names if find(name) is None]:
        packages = " ".join(PROGRAMS[name][0] for name in missing)
        advice = f"on Debian: apt-get install {packages}"
        if "Docker Compose" in missing:
            advice = f"2.24 or later: micromamba create -p ./{FROM_CONDA.name} -c conda-forge {packages}"
        reason = f"no working {' or '.join(missing)} ({advice})"
        if os.environ.get(REQUIRED):
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)
    return find(names[0])


def launch(playwright):
    return playwright.chromium.launch(executable_path=need("chromium") or None)


def get_browser(seconds=DOWNLOAD_SECONDS):
    if find("chromium") is not None:
        return
    print(f"No Chromium was found. Trying to download one, for {seconds} s at most.", flush=True)
    env = {"PLAYWRIGHT_DOWNLOAD_CONNECTION_TIMEOUT": "10000", **os.environ}
    if not works(sys.executable, "-m", "playwright", "install", "--only-shell", "chromium", seconds=seconds, env=env):
        print("The download failed, so the tests that need a browser will be skipped.")
    elif _chromium() is None:
        print("It does not start. '.venv/bin/playwright install-deps chromium' installs the libraries that it needs.")


if __name__ == "__main__":
    get_browser()
