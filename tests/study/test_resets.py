"""`when` lines and kicks, as text."""

import pytest

import netphase_core as npc
from netphase_core.expression.text import to_text
from netphase_core.study.resolve import resolve
from netphase_core.study.typeset import typeset


def parsed(equations, terms=None):
    couplings = [{"terms": terms, "matrix": [[1]]}] if terms else []
    return npc.from_document({"group": [{"equations": equations, "parameters": {"k": 1}}], "coupling": couplings})


@pytest.mark.parametrize(
    "reset",
    ["when v >= 1: v = 0; k = k + 1", "when v >= 1:\n    v = 0\n    k = k + 1", "when (v >= 1): v = 0;\n k = k + 1"],
)
def test_ways_to_write_one_reset(reset):
    (group,) = resolve(parsed(f"{reset}\nv' = k")).groups
    assert [(name, to_text(tree)) for name, tree in group.resets[0].assignments] == [("v", "0"), ("k", "k + 1")]
    assert (group.states, group.parameters) == (("v", "k"), ())


def test_when_is_still_an_ordinary_name():
    (group,) = resolve(parsed("when' = 1 +\n  when\nwhen when > (k ? 1 : 2): when = 0")).groups
    assert (group.states, to_text(group.resets[0].condition)) == (("when",), "when > if(k, 1, 2)")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("when v > 1 v = 0", "line 3, column 1: A reset needs a colon"),
        ("when v > 1, initialy: v = 0", "column 13.*Did you mean 'initially'"),
        ("when v > 1: h = 0", "'h' is a helper"),
        ("when v > 1: w = 0", "'w' is neither"),
        ("when v > 1: t = 0", "cannot set the time"),
        ("when v > 1: v = 0; v = 1", "sets 'v' twice"),
        ("when v > 1: v = 0; u' = 1", "lines of their own"),
        ("when v > 1: k = 0; hold v for 2", "must be a state variable that this reset sets"),
        ("when v > 1: v = v - 1; hold v for 2", "only on parameters"),
    ],
)
def test_faults_name_their_place(line, message):
    with pytest.raises(npc.NetphaseError, match=rf"group\[1\].equations.*{message}"):
        parsed(f"v' = h\nh = k\n{line}")


def test_a_kick_needs_a_spike_and_a_state():
    with pytest.raises(npc.NetphaseError, match="never spikes"):
        parsed("v' = k", {"v": "on spike: 1"})
    with pytest.raises(npc.NetphaseError, match="state variable to kick 'k'"):
        parsed("v' = k\nwhen v > 1: v = 0", {"k": "on spike: 1"})
    with pytest.raises(npc.NetphaseError, match="column 11: Unknown name 'w'"):
        parsed("v' = k\nwhen v > 1: v = 0", {"v": "on spike: w"})


def test_resets_and_kicks_are_typeset():
    (group,), (coupling,) = typeset(parsed("v' = k\nwhen v > 1: v = 0", {"v": "on spike: 2"}))
    assert group[-1] == r"\text{when } v > 1 \text{:} \quad v \leftarrow 0"
    assert "spikes" in coupling[0]
