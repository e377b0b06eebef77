"""Setting a study's values by name."""

import pytest

import netphase_core as npc
from netphase_core.study.parameter import coupling_scale, find_parameter, usual_range, with_mean, with_scale
from netphase_core.study.values import with_values

STUDY = npc.from_document(
    {
        "group": [
            {
                "name": "a",
                "size": 2,
                "equations": "drive = I*heav(t - 5)\nV' = drive - V*T + g\nwhen t > 9: g = 1",
                "parameters": {"I": [1, 2], "T": 20, "g": 0, "ka": 1, "KA": 2},
                "initial": {"g": 0.5},
                "names": {"T": "bath temperature", "V": "voltage", "drive": "stimulus"},
            },
            {"name": "b", "equations": "V' = I - V + sin(t)", "parameters": {"I": 3}},
        ],
        "coupling": [
            {"source": "a", "target": "b", "terms": {"V": "I*V_j + w"}, "parameters": {"I": 4, "w": 1}, "edges": []},
            {"source": "b", "target": "a", "terms": {"V": "w"}, "parameters": {"w": 2}, "scale": 3, "edges": []},
        ],
        "sets": {"Fast": {"I": 7, "V": -1}, "stale": {"gone": 1}},
    }
)


def held(study, name, table="parameters"):
    return [getattr(group, table).get(name) for group in study.groups]


@pytest.mark.parametrize(
    ("values", "name", "table", "expected"),
    [
        ("I=5", "I", "parameters", [5, 5]),
        ({"I_2": 5}, "I", "parameters", [(1, 5), 3]),
        (["I=0", "i_3=pi/pi"], "I", "parameters", [0, 1]),
        ("V_1=-65", "V", "initial", [(-65, 0), None]),
        ("voltage=2", "V", "initial", [2, 2]),
        ("Bath Temperature = 37", "T", "parameters", [37, None]),
        ("t=150", "t", "parameters", [150, 150]),
        ("t=150", "T", "parameters", [20, None]),
        ("KA=9", "ka", "parameters", [1, None]),
        ("g=2", "g", "parameters", [2, None]),
        ("g=2", "g", "initial", [2, None]),
        ("fast", "V", "initial", [-1, -1]),
        (["Fast", {"I_1": 0}], "I", "parameters", [(0, 7), 7]),
        (["I_1=0", "Fast"], "I", "parameters", [7, 7]),
    ],
)
def test_a_value_reaches_its_holders(values, name, table, expected):
    assert held(with_values(STUDY, values), name, table) == expected


def test_couplings_are_named_as_in_a_sweep():
    study = with_values(STUDY, ["coupling.I=8", "w=5", "scale=0", "scale=2"])
    assert [(dict(c.parameters), c.scale) for c in study.couplings] == [({"I": 8, "w": 5}, 2), ({"w": 5}, 6)]
    assert held(study, "I") == [(1, 2), 3]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ("voltge=1", "Did you mean 'voltage'"),
        ("Ka=1", "could mean ka or KA"),
        ("drive=1", "equations work it out"),
        ("stimulus=1", "equations work it out"),
        ("t_1=1", "one value for the whole study"),
        ("T_3=1", "no element 3 with the parameter 'T'"),
        ("I=much", "I: 'much' is not a number"),
        ({"I": float("nan")}, "finite"),
        ("fsat", "Did you mean 'Fast'"),
        ("I", "as in I=1"),
        ("stale", "sets.stale: 'gone' is not"),
        (3, "Expected a table"),
    ],
)
def test_a_bad_value_names_its_cause(values, cause):
    with pytest.raises(npc.NetphaseError, match=cause) as refusal:
        with_values(STUDY, values)
    assert refusal.value.kind == "input"


def test_t_is_never_taken_for_a_temperature():
    with pytest.raises(npc.NetphaseError, match="does not depend on time"):
        with_values(npc.network(equations="x' = T - x", parameters={"T": 1}), "t=3")


def test_time_can_be_swept():
    assert held(find_parameter(STUDY, "t").at(STUDY, 6), "t") == [(6, 6), (6,)]


def test_load_sets_values():
    assert npc.load("ring", set={"delta": 0.1}).groups[0].parameters["delta"] == 0.1


def test_a_shift_reaches_every_group_in_tidy_digits_and_can_be_taken_back():
    shifted = with_mean(STUDY, "I", 1.1)
    assert (held(shifted, "I"), find_parameter(shifted, "I").value) == ([(0.1, 1.1), 2.1], 1.1)
    assert held(with_mean(shifted, "I", 2), "I") == [(1, 2), 3]


def test_scales_keep_their_proportions_through_zero():
    def scales(study):
        return [coupling.scale for coupling in study.couplings]

    off = with_scale(STUDY, 0)
    assert (scales(with_scale(STUDY, 0.1)), scales(off)) == ([0.1, 0.3], [0, 0])
    assert scales(with_scale(off, 0.1, earlier=STUDY)) == [0.1, 0.3]
    assert scales(with_scale(off, 0.1, earlier=npc.load("ring"))) == [0.1, 0.1]


def test_a_parameter_called_scale_is_not_the_couplings():
    study = npc.network([[0, 1], [1, 0]], equations="x' = scale - x", parameters={"scale": 5}, scale=0.5)
    shifted, scaled = with_mean(study, "scale", 6), with_scale(study, 2)
    assert (held(shifted, "scale"), coupling_scale(shifted)) == ([6], 0.5)
    assert (held(scaled, "scale"), coupling_scale(scaled)) == ([5], 2)


def test_the_range_around_a_value():
    assert [usual_range(value, reach=1) for value in (0.3, -2, 0)] == [(0, 0.6), (-4, 0), (-1, 1)]
    assert usual_range(0.3) == (0.15, 0.45)
