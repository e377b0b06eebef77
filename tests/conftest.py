import os
from collections import Counter, defaultdict
from pathlib import Path

import pytest
from programs import need

# The tests keep their compiled code apart from the user's, and share it among themselves.
os.environ.setdefault("NETPHASE_CACHE_DIR", str(Path(__file__).parents[1] / ".pytest_cache" / "netphase"))
# The suite runs one process on each core already.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

pytest_plugins = ["ring_results"]


def pytest_configure(config):
    config.addinivalue_line("markers", "needs(*names): the test drives these programs, which programs.py lists")


def pytest_collection_modifyitems(items):
    """The long files go first, so that neither core is left with one at the end.

    While one process builds the image, the other compiles the integrators for both.
    """
    items.sort(key=lambda item: ("test_image.py" not in item.nodeid, not item.nodeid.startswith("tests/browser/")))


@pytest.hookimpl(tryfirst=True)  # before any fixture starts a server
def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        need(*marker.args)


def pytest_terminal_summary(terminalreporter):
    """Which tests were skipped, and what would let them run."""
    files = defaultdict(Counter)
    for report in terminalreporter.stats.get("skipped", ()):
        files[report.longrepr[2].removeprefix("Skipped: ")][report.nodeid.partition("::")[0]] += 1
    if files:
        terminalreporter.section("skipped tests", yellow=True)
    for reason, counts in sorted(files.items()):
        terminalreporter.line(f"{counts.total()} skipped: {reason}")
        for file, count in sorted(counts.items()):
            terminalreporter.line(f"    {file} ({count})")
