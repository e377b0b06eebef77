"""Every reference case, through the command. The expected values come from exact solutions or a separate program."""

import json
from pathlib import Path

import numpy as np
import pytest

CASES = Path(__file__).parents[2] / "cases"
EXPECTED = {
    path.relative_to(CASES).as_posix().removesuffix(".expected.json"): json.loads(path.read_text())
    for path in sorted(CASES.rglob("*.expected.json"))
}
RUNS = [(name, k) for name, expected in EXPECTED.items() for k in range(len(expected.get("runs", [])))]
COMMANDS = [(name, k) for name, expected in EXPECTED.items() for k in range(len(expected.get("commands", [])))]


def study_file(name):
    return next(path for suffix in ("toml", "ode") if (path := CASES / f"{name}.{suffix}").exists())


def complex_curve(mode):
    return np.array(mode["re"]) + 1j * np.array(mode["im"])


def test_the_cases_are_there():
    assert len(EXPECTED) >= 20
    assert len(RUNS) >= 12
    assert len(COMMANDS) >= 8


@pytest.mark.parametrize("name", EXPECTED)
def test_reduction(netphase, name):
    expected = EXPECTED[name]
    answer = netphase("reduce", study_file(name), "--samples", 32, "--json", "--no-cache")
    found = answer.json
    if "error" in expected or ("or_error" in expected and "error" in found):
        assert found["error"]["kind"] in expected.get("error", expected.get("or_error"))
        assert expected.get("mentions", "") in found["error"]["message"]
        assert answer.status == (2 if found["error"]["kind"] == "input" else 3)
        return
    assert answer.status == 0, found
    assert found["period"] == pytest.approx(expected["period"], rel=expected.get("period_within", 1e-7))
    if "exponents" in expected:
        assert len(found["exponents"]) == len(expected["exponents"])
        for ours, theirs in zip(found["exponents"], expected["exponents"], strict=True):
            assert abs(complex(*ours) - complex(*theirs)) <= 1e-5 * abs(complex(*theirs)) + 1e-6 / expected["period"]
    for curve in expected.keys() & {"orbit", "psf"}:
        assert found["variables"] == expected["variables"]
        np.testing.assert_allclose(found[curve], expected[curve], rtol=0, atol=1e-5 * np.abs(expected[curve]).max())
    if "isf" in expected:
        ours, theirs = complex_curve(found["isf"][0]), complex_curve(expected["isf"])
        overlap = np.sum(ours.conj() * theirs)  # equal components leave the ISF's argument open
        np.testing.assert_allclose(ours * overlap / abs(overlap), theirs, rtol=0, atol=1e-4 * np.abs(theirs).max())


@pytest.mark.parametrize(("name", "index"), COMMANDS)
def test_further_commands(netphase, name, index):
    (verb, *flags), values = (EXPECTED[name]["commands"][index][key] for key in ("words", "values"))
    answer = netphase(verb, study_file(name), *flags, "--json", "--no-cache").json
    for path, expected in values.items():
        found = answer
        for key in path.split("."):
            found = found[int(key) if isinstance(found, list) else key]
        if "within" in expected:
            np.testing.assert_allclose(found, expected["value"], rtol=0, atol=expected["within"], err_msg=path)
        else:
            assert found == expected["value"], path


@pytest.mark.parametrize(("name", "index"), RUNS)
def test_design_and_lock(netphase, name, index):
    forcing, methods = (EXPECTED[name]["runs"][index][key] for key in ("forcing", "methods"))
    words = [study_file(name), "--json", "--no-cache"]
    for key, value in forcing.items():
        words += [f"--{key.replace('_', '-')}", *(value if isinstance(value, list) else [value])]
    designs = netphase("design", *words).json["methods"]
    for method, expected in methods.items():
        for key in expected.keys() & {"stability", "mu", "nu"}:
            assert designs[method][key] == pytest.approx(expected[key], abs=2e-4 * abs(expected[key]) + 1e-6), (
                method,
                key,
            )
    simulated = {method: expected for method, expected in methods.items() if "applied_power" in expected}
    locks = netphase("lock", *words).json["methods"] if simulated else {}
    for method, expected in simulated.items():
        phase = locks[method]["phase"]
        assert len(phase) == forcing["periods"] + 1
        assert locks[method]["applied_power"] == pytest.approx(expected["applied_power"], rel=0.03), method
        if "misses_by_over" in expected:
            assert abs(phase[-1] - forcing["target"]) > expected["misses_by_over"]
        else:
            assert phase[1] == pytest.approx(expected["phase_after_one_period"], abs=1e-3), method
            assert phase[-1] == pytest.approx(expected["final_phase"], abs=5e-4), method
