import io
import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy.io import loadmat

import netphase_core as npc
from netphase_core import figures
from netphase_core.model.store import compiled_folder
from netphase_service.cli import main
from netphase_service.jobs.cache.storage import usage
from netphase_service.jobs.points import parallel_points


@pytest.fixture
def netphase(capsys, tmp_path, circle):
    npc.save(circle.study, tmp_path / "circle.toml")

    def call(command, *words, status=0):
        assert main([command, str(tmp_path / "circle.toml"), "--no-cache", *map(str, words)]) == status
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in words else out

    return call


def test_basins(netphase, tmp_path):
    answer = netphase("basins", "--starts", 4, "--target", "pi/2", "--json", "--out", tmp_path / "b.csv")
    assert answer["simulated"] == pytest.approx([np.pi / 2] * 4, abs=0.03)
    saved = np.genfromtxt(tmp_path / "b.csv", delimiter=",", names=True)
    assert (saved["simulated"].tolist(), saved["locked"].tolist()) == (answer["simulated"], [1] * 4)
    assert "2 of 2 starts end as predicted" in netphase("basins", "--starts", 2, "--method", "global")


def test_tongue(netphase, tmp_path):
    grid = "--size", 3, "--max-power", 0.01, "--max-detuning", 0.08
    answer = netphase("tongue", *grid, "--json", "--out", tmp_path / "t.mat", "--out", tmp_path / "t.html")
    assert answer["outcomes"] == [["slipping", "locked", "slipping"]] * 2 + [["locked"] * 3]
    assert loadmat(tmp_path / "t.mat")["trusted_power"] == answer["trusted_power"] > 0.01
    assert 'src="http' not in (tmp_path / "t.html").read_text(encoding="utf-8").partition("<script")[2][:300]
    assert "predicts that 5 of 9 points lock" in netphase("tongue", *grid, "--predict-only")


def test_sweep(netphase, tmp_path):
    words = "sweep", "--parameter", "mu", "--to", "-0.5", "--points", 4
    answer = netphase(*words, "--json", "--out", tmp_path / "s.npz")
    assert (answer["values"], answer["endings"][0]["kind"], answer["endings"][0]["value"]) == ([0.5, 1], "hopf", 0)
    assert np.load(io.BytesIO((tmp_path / "s.npz").read_bytes()))["psf"].tolist() == answer["psf"]
    assert "At mu = 0 the cycle shrinks to a point" in netphase(*words)


def test_pair(netphase):
    answer = netphase("pair", "--term", "x=x_i - x_j", "--starts", 2, "--json")
    assert [point["phase"] for point in answer["fixed_points"] if point["stable"]] == [np.pi]
    assert np.abs(answer["simulated"]) == pytest.approx([np.pi] * 2, abs=2e-3)
    assert "1 of 1 starts end as predicted" in netphase("pair", "--back", "none", "--starts", 1)


@pytest.mark.parametrize(
    "words",
    [
        ("basins", "--method", "best"),
        ("basins", "--periods", 5),
        ("tongue", "--ratio", "half"),
        ("tongue", "--max-power", -1),
        ("sweep", "--parameter", "nu"),
        ("sweep", "--parameter", "mu", "--variable", "q_1"),
        ("pair", "--links", "1:2"),
    ],
)
def test_bad_input(netphase, words):
    assert netphase(*words, "--json", status=2)["error"]["kind"] == "input"


def test_an_interrupted_map_resumes_from_the_cache(circle, tmp_path, monkeypatch):
    (tmp_path / "compiled").symlink_to(compiled_folder())
    monkeypatch.setenv("NETPHASE_CACHE_DIR", str(tmp_path))
    waveform = npc.design(circle)

    def interrupt(so_far):
        if "locked" in so_far.outcomes:
            raise InterruptedError

    with parallel_points() as map_points, pytest.raises(InterruptedError):
        npc.basins(circle, waveform, 12, map_points=map_points, watch=interrupt)
    assert usage().results > 0
    retitled = replace(circle, study=replace(circle.study, title="Another title"))
    with parallel_points() as map_points:
        whole = npc.basins(retitled, waveform, 12, map_points=map_points)
    assert usage().results == 12  # the first points were asked for under the same keys
    assert np.array_equal(whole.simulated, npc.basins(circle, waveform, 12).simulated)


def test_figures_are_valid_and_show_the_numbers(circle):
    waveform, style = npc.design(circle), figures.Style(dark=True)
    tongue = npc.tongue(circle, waveform, detunings=[0, 0.0102, 0.1], powers=[1e-4], periods=60, trust=False)
    sweep, basins, pair = (
        npc.sweep(circle, "mu", stop=-1, points=4),
        npc.basins(circle, waveform, 2),
        npc.pair(circle, starts=1),
    )
    drawn = {}
    for name, result in {"tongue": tongue, "sweep": sweep, "basins": basins, "pair": pair}.items():
        figure = go.Figure(getattr(figures, name)(result, style=style).to_plotly_json())
        drawn |= {(name, trace.meta["role"]): trace for trace in figure.data}
    cells = drawn["tongue", "outcome"]
    assert [cells.meta["codes"][int(code)] for code in np.ravel(figures.tongue(tongue).data[0].z)] == [
        "locked",
        "undecided",
        "slipping",
    ]
    assert figures.sweep(sweep).data[0].y == pytest.approx(sweep.periods)
    assert figures.basins(basins).data[-1].y[-1] == pytest.approx(basins.simulated[-1], abs=5e-3)
    assert list(drawn["pair", "stable"].x) == [0]
