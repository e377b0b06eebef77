import json
import tomllib
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

import netphase_core as npc
from netphase_core.study.settings import read_forcing
from netphase_service.cli.parser import COMMANDS
from netphase_service.exports.experiments import EXPERIMENTS

CASES = Path(__file__).parents[2] / "cases"


def test_reduce_gives_the_closed_form(netphase, oscillator):
    found = netphase("reduce", oscillator, "--samples", 8, "--json").json
    theta = np.arange(8) * np.pi / 4
    cos, sin = np.cos(theta), np.sin(theta)
    assert found["variables"] == ["x_1", "y_1"]
    assert found["omega"] == pytest.approx(1)
    np.testing.assert_allclose(found["exponents"], [[0, 0], [-2, 0]], atol=1e-6)
    np.testing.assert_allclose(found["orbit"], np.column_stack([cos, sin]), atol=1e-6)
    np.testing.assert_allclose(found["psf"], np.column_stack([-sin - cos, cos - sin]), atol=1e-6)
    assert found["checks"]
    assert all(check["passed"] for check in found["checks"])


@pytest.mark.parametrize(("asked", "given"), [(0, 0), (1, 1), (5, 1)])
def test_modes(netphase, oscillator, asked, given):
    found = netphase("reduce", oscillator, "--modes", asked, "--json").json
    assert len(found["isf"]) == given
    assert any("only 1 amplitude mode" in note for note in found["notes"]) == (asked > given)


def test_a_missing_isf_is_a_note(netphase, oscillator, monkeypatch):
    def unresolved(*_):
        raise npc.NetphaseError("unresolved", "The modes are too close.")

    monkeypatch.setattr(npc.Reduction, "isf_at", unresolved)
    answer = netphase("reduce", oscillator, "--json")
    assert (answer.status, answer.json["isf"]) == (0, [])
    assert "too close" in answer.json["notes"][-1]
    assert "too close" in netphase("reduce", oscillator).out


def test_design_meets_the_flags(netphase, oscillator):
    flags = ["--power", "0,04", "--detuning", "-1e-2", "--target", "-pi/2", "--variables", "x,y", "--samples", 64]
    found = netphase("design", oscillator, *flags, "--json").json
    assert list(found["methods"]) == ["sinusoid", "phase", "penalty", "feedback"]
    for design in found["methods"].values():
        assert np.mean(np.sum(np.square(design["waveform"]), axis=1)) == pytest.approx(0.04, rel=1e-4)
        assert design["gamma"][48] == pytest.approx(0.01, rel=1e-4)
        assert [p["phase"] for p in design["fixed_points"] if p["stable"]] == pytest.approx([-np.pi / 2])


@pytest.mark.parametrize("words", ["penalty phase", "penalty --method phase", "penalty,phase,penalty"])
def test_ways_to_name_methods(netphase, oscillator, words):
    found = netphase("design", oscillator, "--method", *words.split(), "--json").json
    assert list(found["methods"]) == ["penalty", "phase"]


@pytest.mark.parametrize("words", ["2 3 4", "2,3,4", "2-4", "2 --elements 3-4", "2 to 4", "2; 3..4", "2-3 3-4"])
def test_ways_to_name_elements(netphase, words):
    found = netphase("convert", "ring", "--elements", *words.split(), "--json").json
    assert found["forcing"]["elements"] == [2, 3, 4]


@pytest.mark.parametrize(("words", "elements"), [("all", list(range(1, 11))), ("7 2-3", [7, 2, 3])])
def test_all_elements_and_their_order(netphase, words, elements):
    assert netphase("convert", "ring", "--elements", *words.split(), "--json").json["forcing"]["elements"] == elements


@pytest.mark.parametrize("command", ["design", "lock"])
def test_one_method_fails_alone(netphase, command):
    words = [command, "random", "--power", 1e-5, "--detuning", 4e-4, "--periods", 1, "--method", "sinusoid", "phase"]
    answer = netphase(*words, "--json")
    assert answer.status == 0
    assert answer.json["methods"]["sinusoid"]["error"]["kind"] == "infeasible"
    assert answer.json["methods"]["phase"]["stability"] > 0
    assert "sinusoid failed (infeasible)" in netphase(*words).out


def test_all_methods_fail(netphase, oscillator):
    answer = netphase("design", oscillator, "--detuning", 0.5, "--json")
    assert (answer.status, answer.json["error"]["kind"]) == (3, "infeasible")
    assert answer.json["error"]["least_power"] == pytest.approx(0.25, rel=1e-4)


@pytest.mark.parametrize(
    ("command", "shown"), [("reduce", "6.2831853"), ("design", "stability"), ("lock", "locked at the target")]
)
def test_readable_output(netphase, oscillator, command, shown):
    answer = netphase(command, oscillator)
    assert (answer.status, answer.err) == (0, "")
    assert all(text in answer.out for text in ("One oscillator", "passed", shown))


def test_files_beside_the_answer(netphase, oscillator, tmp_path):
    paths = [tmp_path / f"run.{suffix}" for suffix in ("npz", "html", "py")]
    found = netphase("lock", oscillator, "--json", *(f"--out={path}" for path in paths)).json
    assert np.load(paths[0])["penalty_phase"].tolist() == found["methods"]["penalty"]["phase"]
    assert "locked at the target" in paths[1].read_text(encoding="utf-8")
    assert "npc.simulate" in paths[2].read_text(encoding="utf-8")


def test_signal(netphase, oscillator, tmp_path):
    path = tmp_path / "signal.csv"
    answer = netphase("design", oscillator, "--method", "phase", "--signal", path, "--rate", 100, "--repeat", 2)
    time, signal = np.loadtxt(path, delimiter=",", skiprows=1).T
    np.testing.assert_allclose(time, np.arange(1257) / 100)
    np.testing.assert_allclose(signal, 0.1 * (np.cos(time) - np.sin(time)), atol=1e-6)
    assert "in a loop" in answer.err


@pytest.mark.parametrize("suffix", ["toml", "json", "ode"])
def test_convert_keeps_the_rhythm(netphase, oscillator, tmp_path, suffix):
    path = tmp_path / f"copy.{suffix}"
    assert netphase("convert", oscillator, "--out", path).status == 0
    assert netphase("reduce", path, "--json").json["period"] == pytest.approx(2 * np.pi)


def test_convert_a_coupling_file(netphase, tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("0,0.25\n-0.5,0\n")
    document = netphase("convert", path, "--json").json
    assert document["coupling"][0]["matrix"] == [[0, 0.25], [-0.5, 0]]
    assert tomllib.loads(netphase("convert", path).out) == document
    turned = netphase("convert", path, "--transpose", "--model", "van-der-pol", "--json").json
    assert turned["coupling"][0]["matrix"] == [[0, -0.5], [0.25, 0]]
    assert turned["group"][0]["model"] == "van-der-pol"


def test_nearly_the_same_names_are_settled_by_a_flag(netphase, tmp_path):
    (path := tmp_path / "links.csv").write_text("source,target\nhub,tip\ntip,Hub\n")
    assert "Add --merge-names or --no-merge-names" in netphase("convert", path).err
    assert netphase("convert", path, "--merge-names", "--json").json["group"][0]["labels"] == ["hub", "tip"]


def test_an_ambiguous_file_names_its_flag(netphase, tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("1,2,0.5\n2,3,0.5\n3,1,0.5\n")
    answer = netphase("convert", path)
    assert answer.status == 2
    assert "--layout edges" in answer.err
    assert netphase("convert", path, "--layout", "edges", "--json").json["coupling"][0]["matrix"][1] == [0.5, 0, 0]


def test_list(netphase):
    assert {"ring", "random"} <= netphase("list", "--json").json["presets"].keys()
    assert "FitzHugh" in netphase("list", "models").out


def test_version_and_help(netphase):
    assert netphase("--version").out == f"netphase {version('netphase')}\n"
    for name in COMMANDS:
        assert name in netphase("--help").out
        assert netphase(name, "--help").out.startswith(f"usage: netphase {name}")


@pytest.mark.parametrize(
    ("words", "expected"), [("", (None, None, True)), ("--port 9 --no-browser --host ::1", ("::1", 9, False))]
)
def test_no_command_serves(netphase, monkeypatch, words, expected):
    calls = []
    monkeypatch.setattr(
        "netphase_service.server.serve", lambda *place, open_browser: calls.append((*place, open_browser))
    )
    assert netphase(*words.split()).status == 0
    assert calls == [("app:server", *expected)]


def reference_runs():
    runs = [
        run for name in ("ring", "random") for run in json.loads((CASES / f"{name}.expected.json").read_text())["runs"]
    ]
    return [run for run in runs if run["forcing"]["variables"] == ["v"]]


def test_the_experiments_are_the_reference_runs():
    assert [e.study().forcing for e in EXPERIMENTS] == [read_forcing(run["forcing"]) for run in reference_runs()]
    assert len({e.key for e in EXPERIMENTS}) == 10


def test_paper(netphase, tmp_path, monkeypatch):
    # test_cases.py runs these experiments to their ends.
    monkeypatch.setattr("netphase_service.exports.paper.EXPERIMENTS", [replace(e, periods=1) for e in EXPERIMENTS])
    found = netphase("paper", "--out", tmp_path / "new" / "folder", "--json").json
    page = (tmp_path / "new" / "folder" / "index.html").read_text(encoding="utf-8")
    assert all(f"<h2>Figure {number}." in page for number in range(1, 9))
    for experiment, case in zip(found["experiments"], reference_runs(), strict=True):
        ending = experiment["methods"]["penalty"]["final_phase"]
        assert ending == pytest.approx(case["methods"]["penalty"]["phase_after_one_period"], abs=1e-3)
        assert f"<td>{round(ending, 3) + 0.0:.3f}</td>" in page
