"""The library's models and couplings, and the presets that use them."""

from pathlib import Path

import numpy as np
import pytest

import netphase_core as npc
from netphase_core.expression.evaluate import evaluate
from netphase_core.study.catalogue import PRESETS, preset_path
from netphase_core.study.document import to_document
from netphase_core.study.library import COUPLINGS, MODELS
from netphase_core.study.resolve import resolve

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("key", MODELS)
def test_each_model_has_its_stated_period(key):
    # The stated periods come from SciPy's DOP853, which shares nothing with the reduction.
    assert npc.reduce(npc.network(model=key)).period == pytest.approx(MODELS[key].period, rel=1e-7)


def test_the_manual_lists_the_library_as_it_is():
    manual = (ROOT / "docs" / "models.md").read_text(encoding="utf-8")
    for key, model in MODELS.items():
        assert f"| `{key}` | {model.variable} | {model.period} | {model.source} |" in manual
        assert model.equations in manual
    assert [name for name in (*COUPLINGS, *PRESETS) if f"| `{name}` |" not in manual] == []


def test_a_model_fills_in_what_is_not_given_and_refuses_what_it_lacks():
    (group,) = npc.network(model="Van der Pol", initial={"y": 1}).groups
    assert (group.model, group.parameters, group.initial) == ("van-der-pol", {"mu": 1}, {"x": 2, "y": 1})
    with pytest.raises(npc.NetphaseError, match="Did you mean 'g_Na'"):
        npc.network(model="hodgkin-huxley", parameters={"gNa": 100})
    with pytest.raises(npc.NetphaseError, match="Did you mean 'goodwin'"):
        npc.network(model="godwin")


@pytest.mark.parametrize(
    ("key", "value"),
    [("diffusive", 0), ("linear", 0.1), ("sigmoidal", 1 / (1 + np.exp(-1))), ("kinetic-synapse", -37.55)],
)
def test_couplings_act_on_the_usual_variable(key, value):
    study = npc.network([[0, 1], [1, 0]], model="wang-buzsaki", terms=key)
    ((variable, term),) = resolve(study).couplings[0].terms
    assert variable == "V"
    assert evaluate(term, {"V": 0.1, "s_syn": 0.5, **study.couplings[0].parameters}) == pytest.approx(value)


def test_synapses_share_a_gate_only_if_their_kinetics_agree():
    couplings = [
        {"model": "kinetic-synapse", "parameters": parameters, "edges": [[1, 1, 0.1]]}
        for parameters in ({}, {"E_syn": 0}, {"beta_syn": 0.5})
    ]
    study = npc.from_document({"group": [{"model": "morris-lecar"}], "coupling": couplings})
    assert resolve(study).groups[0].states == ("V", "w", "s_syn", "s_syn2")
    assert [coupling.terms["V"].partition("*")[0] for coupling in study.couplings] == ["s_syn_j", "s_syn_j", "s_syn2_j"]
    assert study.groups[0].parameters["beta_syn2"] == 0.5
    assert npc.from_document(to_document(study)).groups[0].equations == study.groups[0].equations


def test_the_catalogue_and_the_folder_of_presets_agree():
    assert {path.stem for path in preset_path("ring").parent.glob("*.toml")} == set(PRESETS)
    for name in ("ring", "ring-two-pulses", "random"):
        assert to_document(npc.load(name)) == to_document(npc.load(ROOT / "tests" / "cases" / f"{name}.toml"))


@pytest.mark.parametrize(
    ("name", "period"), [("half-centre", 82.68), ("gamma", 25.66), ("circadian", 24.0), ("spiking", 19.09)]
)
def test_presets_have_a_firm_rhythm_in_which_every_element_takes_part_and_that_locks(name, period):
    study = npc.load(name)
    reduction = npc.reduce(study)
    assert reduction.period == pytest.approx(period, rel=0.005)
    assert np.exp(reduction.exponents[1].real * reduction.period) < 0.8
    variable = study.forcing.variables[0]
    swings = [np.ptp(reduction.orbit[:, reduction.index(element, variable)]) for element in set(reduction.elements)]
    assert min(swings) > 0.8 * max(swings)
    run = npc.simulate(reduction, npc.design(reduction, study.forcing), study.forcing)
    assert run.outcome == "locked at the target"
