"""Models as they are published, through the command: values, time courses and copies."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pytest

MODELS = Path(__file__).parents[2] / "cases" / "models"
STEP = """
title = "A step"
time_unit = "ms"
[[group]]
equations = '''
drive = a*heav(t - 1)
gain = 1/drive
x' = drive - x
'''
parameters = { a = 2 }
names = { x = "charge" }
[sets]
strong = { a = 5 }
"""
TABLED = "table f f.tab\npar a=1\nx'=a*f(x)-x\nset high {a=2}\ndone\n"


@pytest.fixture
def step(tmp_path):
    (tmp_path / "step.toml").write_text(STEP)
    return tmp_path / "step.toml"


def test_trace_runs_the_time(netphase, step):
    found = netphase("trace", step, "--time", 3, "--samples", 4, "--set", "strong", "charge=0", "--json").json
    assert (found["times"], found["variables"], found["parameters"]) == ([0, 1, 2, 3], ["x_1"], {"a_1": 5})
    np.testing.assert_allclose(np.ravel(found["states"]), [0, 0, 5 - 5 / math.e, 5 - 5 / math.e**2], atol=1e-7)
    assert found["outputs"]["gain_1"][::2] == [None, 0.2]
    assert (found["time_unit"], found["names"]) == ("ms", {"x": "charge"})


def test_trace_as_a_table_and_as_files(netphase, step, tmp_path):
    out = [word for kind in ("csv", "html") for word in ("--out", tmp_path / f"course.{kind}")]
    text = netphase("trace", step, "--time", 2, "--set", "t=1", "--show", "charge", "drive", *out).out
    lines = [line.split() for line in text.splitlines()]
    assert ["time", "(ms)", "x_1", "drive_1"] in lines
    assert ["3", f"{2 - 2 / math.e**2:.5g}", "2"] in lines
    assert "x_1 (charge)" in text
    assert len((tmp_path / "course.csv").read_text().splitlines()) == 502
    assert "drive" in (tmp_path / "course.html").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("trace", "--time", "-1"), "time"),
        (("trace", "--samples", "1"), "from 2"),
        (("trace", "--show", "drve"), "Did you mean 'drive'"),
        (("reduce", "--set", "strnog"), "Did you mean 'strong'"),
        (("sweep", "--parameter", "a", "--set", "b=1"), "'b' is not a parameter"),
        (("lock", "--as-network"), "Only an XPPAUT"),
        (("design", "--harmonics", "0"), "harmonics"),
        (("convert", "--variable", "x"), "Add --size"),
        (("convert", "--size", "2", "--term", "x=x_j", "--variable", "x"), "does not go with --term"),
    ],
)
def test_a_bad_argument_names_its_cause(netphase, step, words, cause):
    answer = netphase(words[0], step, *words[1:])
    assert answer.status == 2
    assert cause in answer.err


def test_the_driven_variable_may_go_by_its_authors_name(netphase, step):
    forcing = netphase("convert", step, "--variables", "charge", "--harmonics", 3, "--json").json["forcing"]
    assert (forcing["variables"], forcing["harmonics"]) == (["x"], 3)


def test_a_table_is_found_beside_its_file_and_nowhere_else(netphase, tmp_path, monkeypatch):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "model.ode").write_text(TABLED)
    (table := tmp_path / "f.tab").write_text("2\n0\n10\n3\n-7\n")
    monkeypatch.chdir(tmp_path)
    words = "trace", "own/model.ode", "--set", "HIGH", "--time", 40, "--json"
    assert "f.tab" in netphase(*words).json["error"]["message"]
    table.rename(tmp_path / "own" / "f.tab")
    assert netphase(*words).json["states"][-1] == [pytest.approx(2)]


def test_a_multiplier_of_zero_has_no_exponent(netphase, tmp_path):
    path = tmp_path / "wiped.toml"
    path.write_text('''[[group]]\nequations = """\nv' = I - v - u\nu' = v - u\nwhen v >= 1: v = 0; u = 0\n"""
parameters = { I = 3 }''')
    assert netphase("reduce", path, "--json", "--no-cache").json["exponents"][1] is None
    swept = netphase("sweep", path, "--parameter", "I", "--to", 4, "--points", 2, "--json", "--no-cache").json
    assert swept["exponents"] == [[None], [None]]


def test_copies_that_start_alike_keep_the_period_of_one(netphase, oscillator, tmp_path):
    assert "--variable" in netphase("convert", oscillator, "--size", 3).err
    path = tmp_path / "three.toml"
    netphase("convert", oscillator, "--size", 3, "--topology", "chain", "--variable", "y", "--out", path)
    (coupling,) = tomllib.loads(path.read_text())["coupling"]
    assert coupling == {"terms": {"y": "y_j - y_i"}, "scale": 0.1, "matrix": [[0, 1, 0], [1, 0, 1], [0, 1, 0]]}
    assert netphase("reduce", path, "--json", "--no-cache").json["period"] == pytest.approx(2 * math.pi)


def test_a_model_file_gives_a_coupling_file_its_cells(netphase, tmp_path):
    (tmp_path / "links.csv").write_text("0,2\n3,0\n")
    words = "--model", MODELS / "izhikevich.toml", "--term", "v=on spike: 1", "--strength", 0.5, "--set", "I_2=12"
    found = netphase("convert", tmp_path / "links.csv", *words, "--json").json
    assert found["coupling"] == [{"terms": {"v": "on spike: 1"}, "scale": 0.5, "matrix": [[0, 2], [3, 0]]}]
    assert found["group"][0]["parameters"]["I"] == [10, 12]
