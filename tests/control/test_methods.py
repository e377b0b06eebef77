"""The table of methods: one added as docs/code.md shows works everywhere, and several are designed at once."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import netphase_core as npc
from netphase_core import figures
from netphase_core.control.design import design_all
from netphase_core.control.methods import TABLE
from netphase_core.study import resolve
from netphase_service.cli import main

DOC = Path(__file__).parents[2] / "docs" / "code.md"


@pytest.fixture
def smooth(monkeypatch):
    section = DOC.read_text(encoding="utf-8").partition("## Adding a method")[2]
    names = {}
    exec(re.search(r"```python\n(.*?)```", section, re.DOTALL)[1], names)
    monkeypatch.setitem(TABLE, names["METHOD"].name, names["METHOD"])
    return names["METHOD"]


@pytest.fixture
def netphase(capsys):
    def call(*words):
        assert main([*map(str, words), "--no-cache", "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return call


@pytest.mark.parametrize("limits", [{}, {"peak_limit": 0.02}])
def test_a_new_method_is_designed_within_the_limits(case, smooth, limits):
    ring, forcing = case("ring", **limits)
    waveform, same = npc.design(ring, forcing, "smooth"), npc.design(ring, replace(forcing, harmonics=2))
    assert waveform.method == "smooth"
    assert waveform.stability == pytest.approx(same.stability, rel=1e-6)
    assert waveform.peak == pytest.approx(limits.get("peak_limit", same.peak), rel=1e-4)
    assert waveform.stability < 0.99 * npc.design(ring, forcing).stability


def test_a_new_method_is_run_ranked_and_drawn_in_its_colour(case, smooth):
    ring, forcing = case("ring", periods=4, start=0.1)
    waveform = npc.design(ring, forcing, "smooth")
    run = npc.simulate(ring, waveform)
    assert run.method == "smooth"
    assert np.diff(run.phase)[-1] == pytest.approx(np.diff(run.predicted_phase)[-1], rel=0.3)
    best, same = (
        npc.rank(ring, replace(forcing, harmonics=k), m).ranking[0] for k, m in ((None, "smooth"), (2, "phase"))
    )
    assert best.stability == pytest.approx(same.stability, rel=1e-6)
    for figure in (figures.waveforms([waveform]), figures.gamma([waveform]), figures.locking([run])):
        assert smooth.colours[0] in {trace.line.color for trace in figure.data}
    assert figures.method_colour("smooth", dark=True) == smooth.colours[1]


def test_a_new_method_reaches_the_command_and_its_files(smooth, netphase, tmp_path):
    outs = [word for kind in ("csv", "html") for word in ("--out", tmp_path / f"out.{kind}")]
    answer = netphase("design", "ring", "--method", "smooth", "--signal", tmp_path / "signal.npz", *outs)
    assert list(answer["methods"]) == ["smooth"]
    assert "smooth" in (tmp_path / "out.csv").read_text(encoding="utf-8").partition("\n")[0]
    assert smooth.colours[0] in (tmp_path / "out.html").read_text(encoding="utf-8")
    with np.load(tmp_path / "signal.npz") as arrays:
        assert (arrays["signal"] ** 2).sum(axis=1).mean() == pytest.approx(answer["methods"]["smooth"]["power"])
    assert len(netphase("lock", "ring", "--method", "smooth", "--periods", 2)["methods"]["smooth"]["phase"]) == 3
    assert netphase("rank", "ring", "--method", "smooth")["method"] == "smooth"


def test_a_flag_asks_for_the_method_that_declares_it(smooth, netphase):
    TABLE["smooth"] = replace(smooth, options=("harmonics",))
    assert tuple(netphase("design", "ring")["methods"]) == npc.METHODS
    assert tuple(netphase("design", "ring", "--harmonics", 3)["methods"]) == (*npc.METHODS, "smooth")


def test_a_relabelled_waveform_is_a_plain_input(case):
    ring, forcing = case("ring", periods=2)
    waveform = npc.design(ring, forcing)
    mine = replace(waveform, method="my own")
    assert npc.simulate(ring, mine).phase == pytest.approx(npc.simulate(ring, waveform).phase)
    assert figures.waveforms([mine]).data[0].line.color == figures.method_colour("custom")


@pytest.mark.parametrize(("changes", "refused"), [({}, []), ({"zero_mean": True}, ["feedback"])])
def test_designs_made_together_are_those_made_alone(case, changes, refused):
    ring, forcing = case("ring", **changes)
    waveforms, refusals = design_all(ring, forcing, npc.METHODS)
    assert list(refusals) == refused
    assert list(waveforms) == [name for name in npc.METHODS if name not in refused]
    for name, waveform in waveforms.items():
        alone = npc.design(ring, forcing, name)
        assert (waveform.method, waveform.forcing) == (name, alone.forcing)
        assert (waveform.at(alone.mesh) == alone.at(alone.mesh)).all()


@pytest.mark.parametrize(
    "work",
    [
        lambda ring, forcing: design_all(ring, forcing, [*npc.METHODS, "custom"]),
        lambda ring, forcing: npc.design(ring, forcing, "custom"),
        lambda ring, forcing: npc.rank(ring, forcing, "penalty"),
        lambda ring, forcing: npc.simulate(ring, npc.design(ring), forcing),
    ],
    ids=["design_all", "design", "rank", "simulate"],
)
def test_a_forcing_is_checked_once(case, monkeypatch, work):
    ring, forcing = case("ring", power=None, periods=1)
    read, real = [], resolve.reread_forcing
    monkeypatch.setattr(resolve, "reread_forcing", lambda given: read.append(given.periods) or real(given))
    work(ring, forcing)
    assert read.count(1) == 1
    for key, value in {"power": -1.0, "elements": (99,), "custom": npc.CustomInput(width=2.0)}.items():
        with pytest.raises(npc.NetphaseError, match=rf"forcing\.{key}"):
            work(ring, replace(forcing, **{key: value}))


def test_a_custom_input_made_in_python_is_read_as_a_file_s_is(case):
    samples = [0, 1, 0, -1]
    given = (npc.CustomInput(samples=np.array(samples)), {"samples": samples})
    first, second = (npc.design(*case("ring", custom=custom), "custom") for custom in given)
    assert first.forcing.custom == second.forcing.custom == npc.CustomInput("samples", samples=(0.0, 1.0, 0.0, -1.0))
