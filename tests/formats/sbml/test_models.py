"""What species, reactions, rules and initial assignments become."""

import pytest
from coupling_files import read_bytes
from formats.sbml.documents import (
    CLOCK,
    DECAY,
    at_start,
    compartment,
    event,
    mathml,
    member,
    parameter,
    rate,
    reaction,
    rule,
    species,
    start,
    study_of,
    tag,
)

from netphase_core.study.resolve import resolve
from netphase_core.study.write import to_toml


def test_a_model_reads_as_its_authors_wrote_it():
    study = study_of(
        compartment(size=1e-15),
        species("source", 1, boundaryCondition=True),
        species("M", 2, name="Per mRNA"),
        species("E", 5),
        species("P", 3),
        parameter("unused", 4),
        reaction("make", member("source"), member("M"), "cell*k", {"k": 0.5}),
        reaction("pair", member("M", 2) + member("E"), member("P") + member("E"), "cell*k*M*E", {"k": 3}),
        name="A clock",
    )
    (group,) = study.groups
    assert group.equations.splitlines() == [
        "make = cell*make_k",
        "pair = cell*pair_k*M*E",
        "M' = (make - 2*pair)/cell",
        "P' = pair/cell",
    ]
    assert group.parameters == {"source": 1, "E": 5, "cell": 1e-15, "unused": 4, "make_k": 0.5, "pair_k": 3}
    assert (group.initial, group.names) == ({"M": 2, "P": 3}, {"M": "Per mRNA"})
    assert (study.title, study.notes, study.time_unit) == ("A clock", (), "")
    assert read_bytes(to_toml(study).encode(), "saved.toml").groups == study.groups


def test_amounts_concentrations_and_conversion_factors():
    values = at_start(
        study_of(
            compartment(size=4),
            compartment("point", None, spatialDimensions=0),
            species("A", initialAmount=8),
            species("B", 3, hasOnlySubstanceUnits=True, conversionFactor="own"),
            species("C", initialAmount=5, compartment="point"),
            parameter("general", 10),
            parameter("own", 100),
            reaction("r", member("A"), member("B") + member("C", 3), "A"),
            conversionFactor="general",
        )
    )
    assert [values[name] for name in ("A", "B", "C", "A'", "B'", "C'")] == [2, 12, 5, -5, 200, 60]


def test_stoichiometries_that_change():
    parts = compartment(), species("A", 3), species("B", 0), *CLOCK
    study = study_of(*parts, reaction("r", member("A", 2, id="n"), member("B", id="m"), "n*A"), rule("m", "s + 5"))
    assert (at_start(study, n=4)["A'"], at_start(study, s=1)["B'"]) == (-48, 36)
    old = tag("speciesReference", tag("stoichiometryMath", mathml("s + 5")), species="B")
    assert at_start(study_of(*parts, reaction("r", "", old, "A"), level=(2, 4)), s=1)["B'"] == 18


def test_a_local_parameter_hides_an_id_and_takes_no_name_that_is_in_use():
    study = study_of(*DECAY, parameter("k", 100), parameter("loss_k", 200))
    assert study.groups[0].parameters["loss_k_1"] == 2
    assert at_start(study)["A'"] == -6


def test_names_that_equations_cannot_use():
    ids = ["t", "pi", "if", "x" * 150, "when", "exp", "e", "T"]
    total = "<apply><plus/>" + "".join(f"<ci>{key}</ci>" for key in ids) + "<pi/></apply>"
    study = study_of(*(parameter(key, 2**k) for k, key in enumerate(ids)), parameter("y", 0), rate("y", total))
    assert list(study.groups[0].parameters) == ["t_1", "pi_1", "if_1", "x" * 90, "when", "exp", "e", "T"]
    assert at_start(study)["y'"] == pytest.approx(258.14159265)
    assert (study.groups[0].names["t_1"], len(study.notes)) == ("t", 4)


def test_constants_made_from_constants_follow_them():
    study = study_of(
        *DECAY,
        *map(parameter, ("twice", "total", "third", "fixed")),
        parameter("k0", 4),
        start("twice", "2*k0"),
        start("total", "A + twice + loss"),
        start("A", "twice + 1"),
        start("third", "1/4"),
        rule("fixed", "2^3"),
    )
    assert study.groups[0].parameters == {"cell": 1, "total": 35, "third": 0.25, "fixed": 8, "k0": 4, "loss_k": 2}
    assert (study.groups[0].initial, at_start(study, k0=5)["twice"]) == ({"A": 9}, 10)
    assert study.notes == ("The initial assignments to 'A', 'total' were worked out once, and do not follow --set.",)


def test_species_come_first():
    study = study_of(*CLOCK, *DECAY, species("B", 1), rate("B", "-B"), event("s > 1", {"cell": 2}))
    assert resolve(study).groups[0].states == ("A", "B", "s", "cell")


def test_a_compartment_that_grows_dilutes():
    parts = (
        compartment(size=2),
        *DECAY[1:],
        species("fixed", 5, constant=True),
        parameter("y"),
        rule("y", "rateOf(fixed)"),
    )
    values = at_start(study_of(*parts, rate("cell", 4)))
    assert (values["A'"], values["fixed_amount"], values["fixed"], values["y"]) == (-9, 10, 5, -10)


def test_a_compartment_with_a_formula_holds_amounts_only_if_it_changes():
    study = study_of(*DECAY, *CLOCK, rule("cell", "2 + s"))
    assert study.groups[0].initial == {"A_amount": 6, "s": 0}
    assert (at_start(study, s=1)["A"], at_start(study, s=1)["A_amount'"]) == (2, -4)
    assert study_of(*DECAY, parameter("v", 4), rule("cell", "v/2")).groups[0].initial == {"A": 3}


def test_what_is_missing_has_no_effect_or_gets_a_note():
    study = study_of(
        compartment(size=None),
        species("A"),
        parameter("k", 2),
        rule("k", None),
        start("k", None),
        reaction("r", member("A", None), "", None),
        event(None, {"k": 3}),
        event("time > 1", {"k": None}),
    )
    assert study.groups[0].equations == "r = 0\nA' = -r/cell\n"
    assert study.groups[0].parameters == {"cell": 1, "k": 2}
    for words in ("no stoichiometry for 'A'", "no kinetic law for 'r'", "for 'A', so 0", "for 'cell', so 1"):
        assert any(words in note for note in study.notes)


def test_a_model_that_breaks_harmless_rules_opens():
    study = study_of(tag("parameter", id="x", value=2), rate("x", "-x"))  # Level 3 requires 'constant'
    assert at_start(study)["x'"] == -2
    assert "constant" in study.notes[0]


def test_a_model_needs_no_differential_equation():
    study = study_of(parameter("y"), rule("y", "2*time"))
    assert at_start(study, t=4)["y"] == 8
    assert "no differential equation" in study.notes[0]


@pytest.mark.parametrize(
    ("name", "multiplier", "scale", "kind", "shown"),
    [
        ("hours", 3600, 0, "second", "h"),
        ("time", 6, 1, "second", "min"),
        ("time", 1, -3, "second", "ms"),
        ("time", 10, 0, "second", "10 s"),
        ("time", 1, 0, "dimensionless", ""),
        ("minutes", 3600, 0, "second", ""),
    ],
)
@pytest.mark.parametrize("level", [(2, 4), (3, 2)])
def test_the_unit_of_time(name, multiplier, scale, kind, shown, level):
    unit = tag("listOfUnits", tag("unit", kind=kind, multiplier=multiplier, scale=scale, exponent=1))
    declared = {"timeUnits": "time"} if level[0] == 3 else {}
    study = study_of(*CLOCK, tag("unitDefinition", unit, id="time", name=name), level=level, **declared)
    assert (study.time_unit, len(study.notes)) == (shown, name == "minutes")


def test_an_events_options():
    study = study_of(
        *CLOCK,
        parameter("a", 1),
        parameter("b", 2),
        event("s > 1", {"a": "b"}, priority="2*s", initialValue=False, persistent=False),
        event("time > 1", {"b": "b + s"}, delay=0),
        event("s > 2", {"s": "a"}, snapshot=False),
    )
    assert study.groups[0].equations.splitlines()[1:] == [
        "when s > 1, initially, snapshot, revocable, priority 2*s: a = b",
        "when t > 1, snapshot: b = b + s",
        "when s > 2: s = a",
    ]
    assert "snapshot" not in study_of(*CLOCK, event("s > 1", {"s": "s - 1"})).groups[0].equations
