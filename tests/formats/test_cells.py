"""Copies of a model that has a file of its own, and what a file may read beside itself."""

import numpy as np
import pytest
from coupling_files import read_bytes

import netphase_core as npc
from callbacks.editing import drafts, edits, grids, redraft
from layouts.state import Values
from netphase_core.formats.disk import in_folder
from netphase_core.formats.networks.generators import generate
from netphase_core.formats.relink import with_links
from netphase_core.study.document import to_document

CELL = '''
title = "Cell"
time_unit = "ms"
[[group]]
equations = """
v' = I - v
s' = -s
when v >= 1: v = 0; hold v for 0.1
when t > 9: I = 2
"""
parameters = { I = 1.5 }
initial = { s = 0.5 }
noise = { v = 0.1 }
names = { v = "voltage", I = "current" }
[cycle]
origin = { variable = "s" }
[sets]
fast = { I = 3 }
'''
THREE = """
[[group]]
model = "cell.toml"
size = 3
parameters = { current = [1.5, 1.6, 1.7] }
noise = { v = [0.1, 0.2, 0.3] }
[[coupling]]
model = "diffusive"
variable = "voltage"
topology = "chain"
scale = 0.2
[[coupling]]
terms = { s = "on spike: 0.5" }
topology = "ring"
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "own").mkdir()
    for place in (tmp_path, tmp_path / "own"):
        (place / "cell.toml").write_text(CELL)
    return tmp_path / "own"


def opened(folder, text=THREE):
    (folder / "study.toml").write_text(text)
    return npc.load(folder / "study.toml")


def assert_keeps_the_cell(study, noise=(0.1, 0.2, 0.3)):
    group = study.groups[0]
    assert (study.time_unit, study.sets) == ("ms", {"fast": {"I": 3}})
    assert (group.noise, group.names) == ({"v": noise}, {"v": "voltage", "I": "current"})
    assert to_document(npc.from_document(to_document(study))) == to_document(study)


def test_a_group_takes_its_model_from_a_file_and_is_saved_whole(folder, tmp_path):
    study = opened(folder)
    assert_keeps_the_cell(study)
    assert (study.title, study.origin.variable) == ("Cell", "s")
    assert (study.groups[0].parameters, study.groups[0].initial) == ({"I": (1.5, 1.6, 1.7)}, {"s": 0.5})
    assert to_document(study)["coupling"][0] == {
        "terms": {"v": "v_j - v_i"},
        "scale": 0.2,
        "matrix": [[0, 1, 0], [1, 0, 1], [0, 1, 0]],
    }
    npc.save(study, tmp_path / "whole.toml")
    assert to_document(read_bytes((tmp_path / "whole.toml").read_bytes(), "whole.toml")) == to_document(study)


def test_network_copies_a_study(folder):
    study = npc.network(np.ones((2, 2)), model=npc.load(folder / "cell.toml"), variable="s", parameters={"I": [2, 3]})
    assert_keeps_the_cell(study, noise=0.1)
    assert study.couplings[0].terms == {"s": "s_j - s_i"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"cell.toml"', '"../cell.toml"', "own folder"),
        ('"cell.toml"', '"study.toml"', "opened from its folder"),
        ("current =", "J =", "Unknown parameter 'J'"),
        ('"chain"', '"chian"', "Did you mean 'chain'"),
        ('topology = "ring"', 'topology = "ring"\nedges = []', "not both"),
        ("[[coupling]]", '[[group]]\nmodel = "hours.toml"\n[[coupling]]', "different units"),
        ('"cell.toml"', '"ring.toml"', "network of 10 elements"),
    ],
)
def test_a_bad_reference_names_its_cause(folder, old, new, cause):
    (folder / "hours.toml").write_text(CELL.replace('"ms"', '"hour"'))
    npc.save(npc.load("ring"), folder / "ring.toml")
    with pytest.raises(npc.NetphaseError, match=cause):
        opened(folder, THREE.replace(old, new, 1))


def test_a_topology_keeps_to_its_limit():
    links = {"model": "diffusive", "topology": "all-to-all"}
    for size, count in ((800, 1), (400, 4)):
        with pytest.raises(npc.NetphaseError, match="Too many links"):
            npc.from_document({"group": [{"model": "van-der-pol", "size": size}], "coupling": [links] * count})


def test_an_upload_and_a_link_never_read_the_disk(folder, monkeypatch):
    monkeypatch.chdir(folder)
    with pytest.raises(npc.NetphaseError, match="opened from its folder"):
        read_bytes(THREE.encode(), str(folder / "study.toml"))
    with pytest.raises(npc.NetphaseError, match="Unknown model"):
        npc.from_document({"group": [{"model": "cell.toml"}]})


def test_only_bare_names_in_the_folder_are_beside_a_file(folder):
    (folder / "out.tab").symlink_to(folder.parent / "cell.toml")
    (folder / "inner").mkdir()
    beside = in_folder(folder)
    assert beside("CELL.toml") == CELL.encode()
    outside = ("../cell.toml", str(folder.parent / "cell.toml"), "out.tab", "inner", "..", "", "a\0")
    assert [beside(name) for name in outside] == [None] * len(outside)


def test_edits_keep_what_they_do_not_show(folder):
    study = opened(folder)
    assert_keeps_the_cell(edits.with_copy(study, 2), (0.1, 0.2, 0.3, 0.2))
    assert_keeps_the_cell(edits.without_element(study, 1), (0.2, 0.3))
    assert_keeps_the_cell(with_links(study, generate("ring", 4)), (0.1, 0.2, 0.3, 0.1))
    table = grids.grid(study, "group-0")
    assert "I" not in table.study_with(table.values).groups[0].initial


def test_the_editor_keeps_it_too_until_the_model_is_another(folder):
    study = opened(folder)
    draft = drafts.draft_of(study)
    assert to_document(drafts.study_of(Values(draft, ""), study)) == to_document(study)
    draft["groups"][0]["size"] = 2
    assert_keeps_the_cell(drafts.study_of(Values(draft, ""), study), (0.1, 0.2))
    draft, _ = redraft.changed(Values(draft, ""), Values({}, ""), "model fitzhugh-nagumo")
    other = drafts.study_of(Values(draft, ""), study)
    assert (other.time_unit, other.sets, other.groups[0].noise, other.groups[0].names) == ("", {}, {}, {})
