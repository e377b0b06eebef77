"""The names in a network's file, on their way to every table, plot and export."""

import csv
import io
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from coupling_files import read_bytes
from scipy.io import loadmat

import netphase_core as npc
from callbacks.editing.grids import grid
from netphase_core import figures
from netphase_service.exports import files, tables
from netphase_service.exports.report import report

ODD = "=<b>$ü$,%{x}"
NAMES = ["hub", ODD, "infant"]
LINKS = f'source,target,weight\nhub,"{ODD}",0.1\n"{ODD}",hub,0.02\nhub,infant,0.1\n'


@pytest.fixture(scope="module")
def links(tmp_path_factory):
    path = tmp_path_factory.mktemp("names") / "links.csv"
    path.write_text(LINKS, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def reduction(links):
    return npc.reduce(npc.load(links))


def rows_in(path):
    return list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


@pytest.mark.parametrize("kind", ["toml", "json"])
def test_they_survive_conversion(netphase, links, tmp_path, kind):
    netphase("convert", links, "--model", "van-der-pol", "--out", tmp_path / f"a.{kind}")
    assert npc.load(tmp_path / f"a.{kind}").groups[0].labels == tuple(NAMES)
    netphase("convert", tmp_path / f"a.{kind}", "--out", tmp_path / "a.ode")
    assert "# Element 3 is infant\n" in (tmp_path / "a.ode").read_text(encoding="utf-8")


def test_a_ranking(netphase, links, tmp_path):
    assert "  1 (hub)  " in netphase("rank", links, "--out", tmp_path / "r.mat").out
    answer = netphase("rank", links, "--size", 2, "--json", "--out", tmp_path / "r.csv").json
    assert answer["labels"] == NAMES
    assert answer["ranking"][0]["labels"] == NAMES[:2]
    header, best, *others = rows_in(tmp_path / "r.csv")
    assert header == ["rank", "stability", "element_1", "element_2", "label_1", "label_2"]
    assert best[2:] == ["1.0", "2.0", "hub", f"'{ODD}"]
    assert others[0][-1] == "infant"
    arrays = loadmat(tmp_path / "r.mat", squeeze_me=True)
    assert list(arrays["labels"]) == list(arrays["element_labels"]) == NAMES
    assert {arrays[name].dtype for name in ("rank", "elements")} == {np.dtype(float)}


@pytest.mark.parametrize("words", [["reduce"], ["trace", "--time", 1], ["design", "--elements", 1, 3]])
def test_tables_and_data_files(netphase, links, tmp_path, words):
    command = words[0], links, *words[1:]
    assert "_1 (hub)" in netphase(*command, "--out", tmp_path / "a.csv", "--out", tmp_path / "a.npz").out
    assert netphase(*command, "--json").json["labels"] == list(np.load(tmp_path / "a.npz")["labels"]) == NAMES
    assert rows_in(tmp_path / "a.csv")[0][-1] == "element 3 (infant)"
    assert set(np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1, encoding="utf-8-sig")[:, -1]) == {3}


def test_the_columns_of_a_network_without_names_stay_in_place(reduction):
    group = replace(reduction.study.groups[0], labels=())
    plain = replace(reduction, study=replace(reduction.study, groups=(group,)))
    named, bare = (files.encode(tables.psf(each, 2), "csv").decode("utf-8-sig") for each in (reduction, plain))
    assert all(a.startswith(f"{b},") for a, b in zip(named.splitlines(), bare.splitlines(), strict=True))


def test_plots_show_them_as_text(reduction):
    study = reduction.study
    one, many = (npc.design(reduction, npc.Forcing(elements, ("u", "v"))) for elements in [(2,), (1, 2, 3)])
    drawn = [
        *(draw(reduction) for draw in (figures.traces, figures.psf, figures.isf, figures.portrait, figures.space_time)),
        figures.kicks(reduction, 2),
        figures.network(study),
        figures.time_course(npc.trace(study, 1)),
        figures.ranking(npc.rank(reduction)),
        figures.waveforms([one], study=study),
        figures.waveforms([replace(many, variables=(*many.variables[:5], "w_2")), many], study=study),
    ]
    for figure in drawn:
        text = str(go.Figure(figure.to_dict()).to_dict())
        assert figures.escape(ODD) in text
        assert ODD not in text
    page = report(reduction, [one])
    assert "<td>3</td><td>infant</td>" in page
    assert ODD not in page


def test_a_sweep_of_one_elements_parameter(netphase, links, tmp_path):
    words = "--parameter", "I_3", "--from", 0.8, "--to", 0.801, "--points", 2, "--no-cache"
    answer = netphase("sweep", links, *words, "--out", tmp_path / "a.html", "--out", tmp_path / "a.npz")
    assert "I_3 (infant)" in answer.out
    assert "I_3 (infant)" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert list(np.load(tmp_path / "a.npz")["labels"]) == NAMES


def test_the_pages_tables(reduction):
    assert grid(reduction.study, "links-0").columns[0] == grid(reduction.study, "group-0").row_name(0) == "1 (hub)"
    chain = read_bytes("".join(["source,target\n", *(f"n{k},n{k + 1}\n" for k in range(70))]).encode(), "a.csv")
    assert grid(chain, "links-0").row_name(0) == "1 (n0 → n1)"
