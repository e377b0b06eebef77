import ast
import csv
import io
import runpy
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from scipy.io import loadmat

import netphase_core as npc
from netphase_core.errors import Trajectory
from netphase_service.exports import files, tables
from netphase_service.exports.report import report
from netphase_service.exports.script import script

AWKWARD = "</script><img src=x onerror=alert(1)> \"\"\" ''' {x} \\ δ\nraise SystemExit"


def rows_of(table):
    return list(csv.reader(io.StringIO(files.encode(table, "csv").decode("utf-8-sig"))))


def test_every_table_survives_every_format(ring, ring_waveforms, ring_runs):
    everything = [
        *(make(ring) for make in (tables.orbit, tables.psf, tables.isf, tables.spectrum)),
        tables.kicks(ring, 1, [(0.5, 0.1, 0.02)]),
        tables.waveforms(ring_waveforms),
        tables.gamma(ring_waveforms),
        tables.signal(ring_waveforms[1]),
        tables.runs(ring_runs[:2], [("before", replace(ring_runs[1], phase=ring_runs[1].phase[:3]))]),
        tables.trajectory(Trajectory(ring.theta, ring.orbit, ring.variables)),
    ]
    for table in everything:
        npz, mat = np.load(io.BytesIO(files.encode(table, "npz"))), loadmat(io.BytesIO(files.encode(table, "mat")))
        columns = []
        for block in table.blocks:
            np.testing.assert_array_equal(npz[block.name], block.values)
            np.testing.assert_array_equal(mat[block.name].reshape(block.values.shape), block.values)
            assert mat[block.name].dtype in (float, complex)
            if block.values.ndim == 2:
                assert list(npz[f"{block.name}_columns"]) == list(block.labels)
                assert [cell[0] for cell in mat[f"{block.name}_columns"].ravel()] == list(block.labels)
            for column in block.values.reshape(len(block.values), -1).T:
                columns += [column.real, column.imag] if np.iscomplexobj(column) else [column]
        header, *rows = rows_of(table)
        assert len(set(header)) == len(columns)
        np.testing.assert_array_equal(np.array(rows, dtype=float).T, columns)


def test_columns_are_what_they_say(ring):
    header, *rows = rows_of(tables.isf(ring, 1, samples=4))
    assert float(rows[1][header.index("isf1_v_3_im")]) == pytest.approx(ring.isf_at(np.pi / 2)[5].imag, rel=1e-12)
    assert float(rows[2][header.index("time")]) == pytest.approx(ring.period / 2)


@pytest.mark.parametrize("label", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "a;=1", "a\n=1"])
def test_labels_are_not_formulas(ring_runs, label):
    cells = [piece for cell in rows_of(tables.runs([], [(label, ring_runs[0])]))[0] for piece in cell.split(";")]
    assert len(cells) == len(set(cells)) > 5
    assert not any(cell.strip().startswith(tuple("=+-@")) or "\n" in cell for cell in cells)


def test_a_signal_says_when_it_is_too_coarse(ring_waveforms):
    assert not tables.signal(ring_waveforms[1], 500).notes
    assert "of its power" in tables.signal(ring_waveforms[1], 2).notes[0]
    for rate in (0, -1, np.nan, 1e30):
        with pytest.raises(npc.NetphaseError):
            tables.signal(ring_waveforms[1], rate=rate)


def test_the_script_gives_the_same_numbers(ring, ring_waveforms, ring_runs, tmp_path):
    text = script(replace(ring.study, title=AWKWARD, forcing=ring_waveforms[0].forcing))
    path = tmp_path / "again.py"
    path.write_text(text, encoding="utf-8")
    again = runpy.run_path(str(path))
    assert again["study"].title == AWKWARD
    for run in ring_runs:
        np.testing.assert_allclose(again["runs"][run.method].phase, run.phase, atol=1e-8)
    nodes = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Attribute)]
    assert {node.attr for node in nodes if getattr(node.value, "id", "") == "npc"} <= set(npc.__all__)


def test_the_report_is_whole_and_keeps_text_as_text(ring, ring_waveforms, ring_runs):
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(report(ring, ring_waveforms, ring_runs, study=replace(ring.study, title=AWKWARD), notes=[AWKWARD]))
    assert texts.count(AWKWARD) == 3
    assert "17.664312" in texts
    assert sum(attributes.get("class") == "plot" for _, attributes in tags) == 8
    assert [(tag, found) for tag, found in tags if {"src", "href"} & found.keys()] == [
        ("link", {"rel": "icon", "href": "data:,"})
    ]
