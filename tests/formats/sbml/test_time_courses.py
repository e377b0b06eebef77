"""Imported models run, against solutions that are known exactly."""

import numpy as np
import pytest
from formats.sbml.documents import (
    CLOCK,
    DECAY,
    compartment,
    event,
    member,
    parameter,
    rate,
    reaction,
    rule,
    species,
    study_of,
)

import netphase_core as npc


def course(study, time, samples):
    result = npc.trace(study, time, samples)
    columns = {**dict(zip(result.variables, result.states.T, strict=True)), **result.outputs}
    return {"t": result.times, **{name.removesuffix("_1"): values for name, values in columns.items()}}


def test_amounts_are_kept_while_a_compartment_grows_and_divides():
    found = course(
        study_of(
            compartment(size=2),
            species("A", 3),
            species("fixed", 5, constant=True),
            reaction("loss", member("A"), "", "cell*A"),
            rate("cell", 1),
            event("cell > 3.1", {"cell": "cell/2"}),
        ),
        2,
        9,
    )
    assert found["cell"] == pytest.approx(2 + found["t"] - 1.55 * (found["t"] > 1.1))
    assert found["A"] * found["cell"] == pytest.approx(6 * np.exp(-found["t"]), rel=1e-6)
    assert found["fixed"] * found["cell"] == pytest.approx(10)


def test_an_event_that_changes_a_size_through_its_rule():
    parts = parameter("side", 1), rule("cell", "side^3"), species("B", 16), rate("B", 0)
    found = course(study_of(*DECAY, *parts, event("time > 0.5", {"side": 2, "A": 4})), 1, 2)
    assert found["B"] == pytest.approx([16, 2])
    assert found["A"] == pytest.approx([3, 0.5 * np.exp(-2 * 0.5 / 8)], rel=1e-6)


def test_values_from_the_trigger_meet_the_sizes_of_their_turn():
    events = [
        event("time > 1", {"A": 10, "k": 7}, priority=3),
        event("time > 1", {"cell": "k"}, priority=2),
        event("time > 1", {"B": "k"}, priority=1),
    ]
    parts = compartment(), species("A", 1), species("B", 1), parameter("k", 2), rate("A", 0)
    found = course(study_of(*parts, *events), 2, 2)
    assert [found[name][-1] for name in ("cell", "A", "B")] == pytest.approx([2, 5, 2])


def test_rival_events_win_about_equally_often():
    rivals = [event("s >= 1", {"s": 0, name: f"{name} + 1"}, priority=1, persistent=False) for name in "abc"]
    found = course(study_of(*CLOCK, *(parameter(name, 0) for name in "abc"), *rivals), 600.5, 2)
    wins = [found[name][-1] for name in "abc"]
    assert sum(wins) == 600
    assert wins == pytest.approx([200] * 3, abs=40)


def test_the_rhythm_of_a_model_with_an_event():
    study = study_of(*DECAY, event("A < 1", {"A": 3}))
    assert npc.reduce(study, modes=0).period == pytest.approx(np.log(3) / 2)
