import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from scipy.optimize import brentq

import netphase_core as npc
from netphase_core.formats.samples import read_input

PSI = 2 * np.pi * (np.arange(40_000) + 0.5) / 40_000


@pytest.mark.parametrize("method", ["sinusoid", "phase", "penalty", "global", "custom"])
def test_limits_hold_and_the_full_network_bears_out_the_stability(case, name, method, measured_stability):
    reduction, forcing = case(name, custom=npc.CustomInput("pulses"))
    forcing = replace(forcing, detuning=0.1 * npc.design(reduction, forcing, "sinusoid").stability)
    free = npc.design(reduction, forcing, method)
    assert free.peak == pytest.approx(np.abs(free.at(PSI)).max(), rel=1e-3)
    held = npc.design(reduction, replace(forcing, peak_limit=0.6 * free.peak, zero_mean=True), method)
    values = held.at(PSI)
    assert np.abs(values).max() <= 0.6 * free.peak * (1 + 1e-9)
    assert held.peak == pytest.approx(0.6 * free.peak, rel=1e-3)
    assert np.abs(values.mean(axis=0)).max() < 1e-4 * held.peak
    assert np.mean(np.sum(values**2, axis=1)) == pytest.approx(held.power, rel=1e-3)
    assert held.power <= forcing.power * (1 + 1e-9)
    assert held.stability_without_limits == pytest.approx(free.stability)
    assert method != "global" or len(held.fixed_points) == 2
    if method != "sinusoid" or name != "random":  # that one takes thousands of periods
        assert measured_stability(reduction, held) == pytest.approx(held.stability, rel=0.2)


@pytest.mark.parametrize("share", [0.5, 0.05])
def test_the_limited_optimum_is_the_clipped_one(case, share):
    """The Stuart-Landau PSF is a sine, so the answer is known: a clipped sine, and at last a square wave."""
    reduction = npc.reduce(npc.from_document({"group": [{"model": "stuart-landau"}], "forcing": {"power": 1e-3}}))
    free = npc.design(reduction)
    limit, slope = share * free.peak * 1.6, free.at(PSI)[:, 0]
    held = npc.design(reduction, replace(free.forcing, peak_limit=limit))
    clipped = lambda gain: np.clip(gain * slope, -limit, limit)  # noqa: E731
    gain = brentq(lambda gain: np.mean(clipped(gain) ** 2) - 1e-3, 1, 1e6) if limit**2 > 1e-3 else 1e9
    assert held.stability == pytest.approx(free.stability * np.mean(clipped(gain) * slope) / 1e-3, rel=1e-3)
    assert bool(held.notes) == (limit**2 < 1e-3)


@pytest.mark.parametrize("form", ["network", "per-element"])
def test_a_limit_that_hardly_binds_hardly_changes_the_penalised_input(case, form):
    reduction, forcing = case("ring", penalty_form=form, power=0.01, detuning=0.002)
    free = npc.design(reduction, forcing, "penalty")
    held = npc.design(reduction, replace(forcing, peak_limit=0.999 * free.peak), "penalty")
    assert held.at(PSI) == pytest.approx(free.at(PSI), abs=0.02 * free.peak)
    assert held.stability == pytest.approx(free.stability, rel=1e-3)


@pytest.mark.parametrize(
    ("method", "changes", "words"),
    [
        ("feedback", {"peak_limit": 10.0}, "Feedback cannot be held"),
        ("feedback", {"zero_mean": True}, "Feedback cannot be held"),
        *((m, {"peak_limit": 1e-4, "detuning": 1e-3}, "peak limit 0.0001") for m in ("sinusoid", "phase", "global")),
    ],
)
def test_a_limit_that_cannot_be_honoured_is_refused(case, method, changes, words):
    with pytest.raises(npc.NetphaseError, match=words) as refusal:
        npc.design(*case("ring", **changes), method)
    assert refusal.value.kind == "infeasible"


@pytest.mark.parametrize(
    ("custom", "high", "low"),
    [
        (npc.CustomInput("pulses", width=0.05, count=2), 0.1, 0),
        (npc.CustomInput("pulses", invert=True), 0, 0.1),
        (npc.CustomInput("biphasic", width=0.1, gap=0.2), 0.1, 0.1),
        (npc.CustomInput("square", width=0.3), 0.3, 0.7),
        (npc.CustomInput(samples=(2, 2, -2, -2), times=(0, 0.25, 0.25, 1)), 0.25, 0.75),
    ],
)
def test_own_inputs_have_their_shape_the_power_and_the_right_gamma(case, custom, high, low):
    reduction, forcing = case("ring", elements=(1,), custom=custom, target=2.0)
    waveform = npc.design(reduction, forcing, "custom")
    values = waveform.at(PSI)[:, 0]
    assert ((values > 0).mean(), (values < 0).mean()) == pytest.approx((high, low), abs=1e-4)
    assert waveform.peak == pytest.approx(np.sqrt(forcing.power / (high + low)))
    direct = [np.mean(reduction.psf_at(PSI + phi)[:, waveform.columns[0]] * values) for phi in (0.5, 2.0, 4.0)]
    assert waveform.gamma_at([0.5, 2.0, 4.0]) == pytest.approx(direct, abs=2e-3 * np.ptp(waveform.locking_range))
    assert 0 < waveform.stability < npc.design(reduction, forcing).stability
    assert waveform.stability == pytest.approx(-min(point.slope for point in waveform.fixed_points), rel=1e-5)


def test_samples_of_the_optimum_give_the_optimum_back(case, name, tmp_path):
    reduction, forcing = case(name)
    best = npc.design(reduction, forcing)
    psi = np.arange(2000) * np.pi / 1000
    np.savetxt(tmp_path / "input.csv", np.column_stack([psi, 7 * best.at(psi + 1)]), delimiter=",")
    own = npc.design(reduction, replace(forcing, custom=npc.load_input(tmp_path / "input.csv")), "custom")
    assert own.stability == pytest.approx(best.stability, rel=1e-3)
    assert own.at(PSI) == pytest.approx(best.at(PSI), abs=0.01 * best.peak)


def test_an_input_that_cannot_lock_says_so_and_slips(case):
    reduction, forcing = case("ring", detuning=0.02)
    waveform = npc.design(reduction, forcing, "custom")
    assert (waveform.stability, waveform.fixed_points) == (0, ())
    assert "cannot lock" in waveform.notes[0]
    assert npc.simulate(reduction, waveform).outcome == "slipping"


@pytest.mark.parametrize("ending", ["toml", "json"])
@pytest.mark.parametrize(
    "custom",
    [
        npc.CustomInput("square", 0.2, invert=True),
        npc.CustomInput("samples", samples=((1.0, 2.0), (0.5, -1.0)), times=(0.0, 0.3)),
    ],
)
def test_a_study_file_carries_the_settings(tmp_path, ending, custom):
    study = npc.load("ring")
    forcing = replace(study.forcing, margin=0.4, peak_limit=0.2, zero_mean=True, calibrate=True, custom=custom)
    npc.save(replace(study, forcing=forcing), tmp_path / f"study.{ending}")
    assert npc.load(tmp_path / f"study.{ending}").forcing == forcing


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"peak_limit": 0}, "forcing.peak_limit: Expected a number above 0"),
        ({"margin": -1}, "forcing.margin"),
        ({"zero_mean": "yes"}, "forcing.zero_mean: Expected true or false"),
        ({"custom": "pulse"}, "Did you mean 'pulses'"),
        ({"custom": {"shape": "pulses", "gap": 0.1}}, "custom.gap: The shape 'pulses' takes only"),
        ({"custom": {"width": 0.3, "count": 2}}, "fill 1.2 periods"),
        ({"custom": {"samples": [1, 1]}}, "constant"),
        ({"custom": {"samples": [[1, 2], [3]]}}, r"samples\[2\]"),
        ({"custom": {"samples": [[1, 2], [3, 4]]}}, "2 columns"),
        ({"custom": {"samples": [1, 2], "times": [0.5, 0.2]}}, "must rise"),
    ],
)
def test_bad_settings_name_their_place(case, changes, words):
    with pytest.raises(npc.NetphaseError, match=words) as refusal:
        npc.design(*case("ring", **changes), "custom")
    assert refusal.value.kind == "input"


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [["Stimulus"], [], [None, "t", "I"], [None, 0, 0.5], [None, 1, 1.25], [None, 2, -2], [None, 3, 0]]:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        b"0.5\n1.25\n-2\n0\n",
        b"0.5, 1.25, -2, 0",
        b"current\r\n0,5\r\n1,25\r\n-2\r\n0\r\n",
        b"0,50\n1,25\n-2,00\n0,00\n",
        b"# time current\n0 .5\n.1 1.25\n.2 -2\n.3 0\n",
        b"0,0.5\n1,1.25\n2,-2\n3,0\n4,0.5\n",
        b"current,time\n0.5,0\n1.25,1\n-2,2\n0,3\n",
        b",time,current\n0,0,0.5\n1,2,1.25\n2,4,-2\n3,6,0\n",
        "Reiz\n\nZeit;µA\n0;0,5\n1;1,25\n2;−2\n3;0\n".encode("utf-16"),
        workbook(),
    ],
    ids=range(10),
)
def test_tables_as_people_save_them(data):
    assert read_input(data, "input")[0] == npc.CustomInput("samples", samples=(0.5, 1.25, -2, 0))


def test_uneven_times_are_kept():
    found, notes = read_input(b"t,I\n0,1\n2,1\n2,0\n10,0\n", "pulse.csv")
    assert (found.samples, found.times) == ((1, 1, 0, 0), (0, 0.2, 0.2, 1))
    assert "period, 10," in notes[0]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "no samples"),
        (b"1\n2\nnan\n", "line 3: 'nan' is not a finite number"),
        (b"0 1\n1 2\n3\n4 5\n", "line 3: This row has 1"),
        (b"time,I\nn/a,1\n1,2\n2,0\n", "line 2: 'n/a'"),
        (b"time\n0\n1\n2\n", "values are missing"),
        (b"time,I\n0,1\n2,1\n1,0\n", "must rise"),
        (b"1\n2\n" * 6000, "Too many rows"),
        (b"\x93NUMPY", "Save them as one of those"),
    ],
    ids=range(8),
)
def test_bad_tables_are_refused(data, words):
    with pytest.raises(npc.NetphaseError, match=rf"input\.csv: .*{words}"):
        read_input(data, "input.csv")
