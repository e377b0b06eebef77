"""Bad input, refusals and awkward terminals: always a message and a status, never a traceback."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from netphase_service.cli import terminal

GROUP = '[[group]]\nsize = 2\nequations = "x\' = -x"\n'
COMMAND = [sys.executable, "-c", "import sys; from netphase_service.cli import main; sys.exit(main())"]


def assert_fails(netphase, words, kind, named):
    as_json, as_text = netphase(*words, "--json"), netphase(*words)
    assert as_json.status == as_text.status == (2 if kind == "input" else 3)
    assert list(as_json.json) == ["error"]
    assert as_json.json["error"]["kind"] == kind
    assert named in as_json.json["error"]["message"]
    assert named in as_text.err
    assert as_text.out == ""


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("redcue ring", "did you mean reduce?"),
        ("reduce", "STUDY"),
        ("reduce nowhere.toml", "nowhere.toml"),
        ("reduce ring --sample 3", "did you mean --samples?"),
        ("reduce ring --samples 0", "--samples"),
        ("reduce ring --out data.xls", ".csv"),
        ("reduce ring --out nowhere/data.csv", "no folder"),
        ("design ring --method best", "sinusoid"),
        ("design ring --power nan", "--power"),
        ("design ring --power -1", "power"),
        ("design ring --elements 11", "11"),
        ("design ring --elements 3-1", "3-1"),
        ("design ring --elements 1-999999999", "--elements"),
        ("design ring --variables w", "w"),
        ("design ring --signal s.csv", "--method"),
        ("design ring --rate 3", "--signal"),
        ("lock ring --periods 2.5", "periods"),
        ("convert ring --model van-der-pol", "own equations"),
        ("cache --compiled", "clear"),
        ("paper", "--out"),
    ],
)
def test_bad_arguments(netphase, words, named):
    assert_fails(netphase, words.split(), "input", named)


@pytest.mark.parametrize(
    ("text", "kind", "named"),
    [
        (GROUP + "[forcing]\npowr = 1", "input", "power"),
        (GROUP + '[[coupling]]\nterms = { x = "x_j" }\nmatrix = [[0, 1, 0], [1, 0, 0]]', "input", "matrix"),
        (GROUP + "size = = 3", "input", "line 4"),
        (GROUP.replace("-x", "-rate*x"), "input", "rate"),
        (GROUP + "initial = { x = 1 }", "equilibrium", "rest"),
        (GROUP.replace("-x", "1 + x"), "divergence", "x_"),
    ],
)
@pytest.mark.parametrize("command", ["reduce", "lock"])
def test_bad_studies(netphase, tmp_path, command, text, kind, named):
    path = tmp_path / "study.toml"
    path.write_text(text)
    assert_fails(netphase, [command, path], kind, named)


def test_too_many_samples(netphase):
    assert_fails(netphase, ["reduce", "ring", "--samples", 10_000_000], "limit", "fewer")


def test_the_input_is_never_overwritten(netphase, oscillator):
    before = oscillator.read_bytes()
    assert_fails(netphase, ["convert", oscillator, "--out", oscillator], "input", "being read")
    assert oscillator.read_bytes() == before


@pytest.mark.parametrize(
    ("error", "status", "said"),
    [(KeyboardInterrupt(), 130, "Interrupted"), (MemoryError(), 3, "memory"), (KeyError("x"), 1, "report")],
)
def test_surprises(netphase, monkeypatch, error, status, said):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("netphase_core.reduce", fail)
    answer = netphase("reduce", "ring", "--no-cache")
    assert answer.status == status
    assert said in answer.err
    assert "Traceback" not in answer.err


def test_control_characters_stay_text(netphase, oscillator):
    oscillator.write_text(oscillator.read_text().replace("One oscillator", r"\u001b[2J\u009b\u202e δ"))
    assert netphase("reduce", oscillator).out.startswith(r"\x1b[2J\x9b\u202e δ")
    answer = netphase("reduce", oscillator, "--json")
    assert answer.out.isascii()
    assert answer.json["title"] == "\x1b[2J\x9b\u202e δ"
    assert "\x1b" not in netphase("reduce", "no\x1b[2Jfile").err


def test_json_is_strict(capsys):
    terminal.show({"curve": np.array([[np.nan, 0.1], [np.inf, 2]]).T, "rest": (np.nan, np.float64(1 / 3), np.True_)})
    assert json.loads(capsys.readouterr().out) == {"curve": [[None, None], [0.1, 2]], "rest": [None, 1 / 3, True]}


def test_progress_shows_on_a_terminal(netphase, oscillator, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    answer = netphase("lock", oscillator, "--method", "phase", "--json")
    assert "% |" in answer.err
    assert list(answer.json["methods"]) == ["phase"]


def test_a_windows_code_page(oscillator):
    oscillator.write_text(oscillator.read_text().replace("One oscillator", "δ"), encoding="utf-8")
    options = {"capture_output": True, "check": True, "env": {**os.environ, "PYTHONIOENCODING": "cp1252"}}
    assert subprocess.run([*COMMAND, "reduce", oscillator], **options).stdout.startswith(rb"\u03b4")
    assert 'title = "δ"'.encode() in subprocess.run([*COMMAND, "convert", oscillator], **options).stdout


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe as another error")
def test_a_closed_pipe_is_quiet():
    with subprocess.Popen([*COMMAND, "list"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_reduce_leaves_the_dashboard_unimported():
    code = "import sys; from netphase_service.cli import main; assert not main(['reduce', 'ring']); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"dash", "flask", "plotly", "networkx", "tqdm", "netphase_service.jobs.process_pool"} & set(modules)
