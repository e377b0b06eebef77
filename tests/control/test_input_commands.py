import json

import numpy as np
import plotly.graph_objects as go
import pytest

import netphase_core as npc
from netphase_core import figures
from netphase_service.cli import main


@pytest.fixture
def answer(capsys):
    def run(words, *more, status=0):
        assert main([*words.split(), *map(str, more), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return run


def test_rank(answer, tmp_path):
    found = answer("rank random --size 2 --out", tmp_path / "ranking.csv")
    assert (found["ranking"][0]["elements"], found["exact"], len(found["ranking"])) == ([7, 10], True, 45)
    design = answer("design random --elements 7,10 --method phase")["methods"]["phase"]
    assert found["ranking"][0]["stability"] == pytest.approx(design["stability"])
    first = np.loadtxt(tmp_path / "ranking.csv", delimiter=",", skiprows=1)[0]
    assert first == pytest.approx([1, design["stability"], 7, 10])
    assert answer("rank ring --size 11", status=2)["error"]["kind"] == "input"


def test_global_runs_only_when_asked_for(answer):
    assert list(answer("design ring")["methods"]) == list(npc.METHODS)
    assert list(answer("design ring --margin 0,5")["methods"]) == [*npc.METHODS, "global"]
    run = answer("lock ring --method global --power 0.005 --start 3 --periods 150")["methods"]["global"]
    assert run["outcome"] == "locked at the target"
    assert answer("design ring --method global --margin 2", status=3)["error"]["widest_margin"] < 1


def test_the_locked_state_and_calibration(answer, tmp_path):
    words = "ring --elements 1 --method phase"
    before = answer(f"design {words} --locked-state")["methods"]["phase"]["locked_state"]
    after = answer(f"design {words} --calibrate --out", tmp_path / "report.html")["methods"]["phase"]
    assert after["shift"] == pytest.approx(before["mean_error"])
    assert abs(after["locked_state"]["mean_error"]) < 1e-4 < 0.05 < before["mean_error"]
    assert "mean error (rad)" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_limits_and_a_signal_file_read_back(answer, tmp_path):
    held = answer("design ring --peak-limit 0.2 --zero-mean")["methods"]
    assert held["feedback"]["error"]["kind"] == "infeasible"
    assert np.abs(held["phase"]["waveform"]).max() <= 0.2
    assert held["phase"]["stability"] < held["phase"]["stability_without_limits"]
    best = answer("design ring --method phase --signal", tmp_path / "signal.csv")["methods"]["phase"]
    own = answer("design ring --method custom --custom", tmp_path / "signal.csv")["methods"]["custom"]
    assert own["stability"] == pytest.approx(best["stability"], rel=1e-3)
    pulses = answer("design ring --custom pulses --pulse-width 0.05 --pulse-count 2")["forcing"]["custom"]
    assert pulses == {"shape": "pulses", "width": 0.05, "count": 2}


def test_the_figures_are_valid(case):
    reduction, forcing = case("hodgkin-huxley")
    state = npc.locked_state(reduction, npc.design(reduction, forcing))
    found = npc.rank(reduction, forcing)
    assert list(go.Figure(figures.ranking(found).to_dict()).data[0].x) == [c.stability for c in found.ranking]
    assert len(go.Figure(figures.locked_states({"phase": state}).to_dict()).data) == 5
