"""The toy method, analysis and panel of docs/code.md, added as it says."""

import re
import shutil

import numpy as np
import pytest
from analyses.toy import add_toy
from service.servers import GUNICORN, environment, free_port, running
from service.support import ROOT

import netphase_core as npc
from browser.driver import Tab


def insert(path, before, text):
    source = path.read_text(encoding="utf-8")
    assert before in source
    path.write_text(source.replace(before, text + before, 1), encoding="utf-8")


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A copy of the page with the panel. The core stays where it is, since a copy of it would be compiled anew."""
    copy, text = tmp_path / "source", (ROOT / "docs" / "code.md").read_text(encoding="utf-8")
    for part in ("layouts", "callbacks", "assets"):
        shutil.copytree(ROOT / part, copy / part)
    for part in ("app.py", "gunicorn.conf.py"):
        shutil.copy(ROOT / part, copy)
    for name, code in re.findall(r"^```py\n# ((?:layouts|callbacks)/\S+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        (copy / name).write_text(code, encoding="utf-8")
    insert(copy / "layouts/steps.py", "rhythm, sensitivity\n", "mean, ")
    insert(copy / "layouts/steps.py", "explore.STEP,", "mean.STEP, ")
    insert(copy / "callbacks/__init__.py", "network,", "mean, ")

    add_toy(tmp_path / "toy", monkeypatch)
    method = re.search(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)[1]
    line = "from netphase_core.control.methods import TABLE\nTABLE[METHOD.name] = METHOD\n"
    with open(tmp_path / "toy/startup/sitecustomize.py", "a", encoding="utf-8") as startup:
        startup.write(f"\n{method}\n{line}")
    return copy


def test_the_page_has_the_toy_method_analysis_and_panel(browser, source, tmp_path):
    env = environment(tmp_path, port=free_port(), web_workers=1, processes=1)
    ring = npc.reduce(npc.load("ring"))
    with running([*GUNICORN, "app:server"], env, tmp_path / "log", cwd=source) as server:
        tab = Tab(browser, server.url).settle()
        psi, push = tab.press("Design").choose("methods", "smooth").curve("waveforms", method="smooth", variable="v_1")
        even = np.interp(np.linspace(0, 2 * np.pi, 64, endpoint=False), psi, push)
        assert np.abs(np.fft.rfft(even))[3:].max() < 1e-2 * np.abs(np.fft.rfft(even))[2]

        tab.press("Explore").press("Harmonics").type("harmonics-count", "3").press("Compute")
        expected = np.abs(np.fft.rfft(ring.psf[:, 0]))[1:4] * 2 / len(ring.theta)
        assert tab.curve("harmonics")[1] == pytest.approx(expected, rel=1e-4)
        assert len(tab.saved("harmonics", "CSV").splitlines()) == 4

        theta, mean = tab.press("Mean").type("mean-samples", "10").curve("mean")
        assert (len(theta), mean) == (10, pytest.approx(ring.orbit_at(theta).mean(axis=1)))
        assert (tab.state("view.mean_samples"), tab.complaints) == (10, [])
        tab.context.close()
