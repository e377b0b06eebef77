"""Bringing one's own network: the graph, the tables, the equations and files."""

from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

CASES = Path(__file__).parents[1] / "cases"


def matrix(tab):
    return np.array(tab.state("study.coupling.0.matrix"))


def test_links_and_elements_are_edited_on_the_graph(tab):
    ring = matrix(tab)
    tab.press("+ Link")
    tab.page.click("[data-element='1']")
    tab.page.locator("[data-element='6']").press("Enter")
    weight = tab.settle().page.locator("#inspector").get_by_role("textbox", name="Weight")
    weight.fill("a lot")
    weight.press("Enter")
    expect(tab.page.locator("#inspector .field-error")).to_contain_text("not a number")
    weight.fill("−3e-2")
    weight.press("Enter")
    assert matrix(tab.settle())[5, 0] == -0.03
    expect(tab.page.locator(".link.negative[data-link='0 1 6']")).to_be_attached()
    assert np.array_equal(matrix(tab.press("Delete")), ring)

    assert matrix(tab.press("+ Element")).shape == (11, 11)
    assert len(tab.traces("traces", role="orbit")) == 11
    assert matrix(tab.press("Undo").press("Undo"))[5, 0] == -0.03
    assert matrix(tab.press("Redo").press("Redo")).shape == (11, 11)
    assert np.array_equal(matrix(tab.press("Reset to the study as it was opened")), ring)

    tab.page.click("[data-element='7']")
    assert tab.press("Drive it").state("study.forcing.elements") == [1, 2, 3, 7]
    assert tab.press("Remove", "#inspector").state("facts.size") == 9


def test_a_pasted_block_is_written_and_its_bad_cell_marked(tab):
    tab.press("Tables").page.click("[row-id='0'] [col-id='c2']")
    tab.paste("0,01\tabc\r\n−1e-2\tpi/500\r\n")
    assert matrix(tab)[:2, 2:4] == pytest.approx(np.array([[0.01, 0], [-0.01, np.pi / 500]]))
    bad = tab.reload().page.locator("#grid .refused")
    expect(bad).to_have_text("abc")
    expect(tab.page.locator("#table-errors")).to_contain_text("Row 1, column 4")
    bad.dblclick()
    tab.page.locator("#grid .ag-cell input").fill("2e-2")
    tab.page.keyboard.press("Enter")
    expect(bad).to_have_count(0)
    assert matrix(tab.settle())[0, 3] == 0.02

    tab.choose("table", "Elements").page.click("[row-id='8'] [col-id='c3']")
    assert tab.paste("0.3\n0.31\n").state("study.group.0.parameters.I")[7:] == [0.32, 0.3, 0.31]


def test_an_edit_that_stops_the_rhythm_shows_why_and_is_undone(tab):
    period = tab.period()
    tab.type("scale", "0.05")
    expect(tab.page.locator("#steps")).to_contain_text("jumped to another rhythm")
    tab.press("Undo").type("scale", "0.001")
    expect(tab.page.locator("#refusal")).to_contain_text("comes to rest")
    voltage = np.array(tab.traces("trajectory", variable="v")[0]["y"])
    assert np.ptp(voltage[-5:]) < 0.01 < 1 < np.ptp(voltage)
    assert tab.press("Undo the last change").period() == period
    expect(tab.page.locator("#traces-plot")).to_be_visible()


def test_a_typed_model_is_typeset_and_locked(tab):
    tab.press("Equations").press("Start a new model").type("parameters", "lambda = 1\nω = 2π").type(
        "initial", "x = 0,5"
    )
    equations = "r2 = x^2 + y^2\nx' = lambda*x - ω*y - r2*x\ny' = lambda*y + ω*x - r2*y"
    tab.type("equations", equations.replace("lambda*y", "lamda*y"))
    expect(tab.page.locator("#draft-error")).to_contain_text("line 3, column 6")
    expect(tab.page.locator("#draft-error")).to_contain_text("Did you mean 'lambda'?")
    assert "lamda" in tab.reload().box("equations").input_value()
    tab.type("equations", equations)
    expect(tab.page.locator("#group-preview mjx-container")).to_have_count(3)
    assert tab.box("equations").evaluate("box => box.scrollHeight <= box.clientHeight")

    assert tab.press("Apply").period() == pytest.approx(1, abs=1e-7)
    theta, psf = tab.press("Sensitivity").curve("psf", variable="x")
    assert psf == pytest.approx(-np.sin(theta), abs=1e-6)
    assert tab.pick("parameter", "ω").type("shift", "pi").period() == pytest.approx(2, abs=1e-7)
    tab.press("Lock").press("Launch")
    assert abs(tab.curve("phase", role="simulated", method="phase")[1][-1]) < 0.05


def test_a_second_group_comes_from_the_library(tab):
    tab.press("Equations").press("Start a new model").pick("library-model", "Stuart-Landau")
    tab.type("group-size", "2").press("+ Coupling")
    tab.press("+ Group").type("equations", "q' = drive - q").type("parameters", "").type("initial", "")
    expect(tab.page.locator("#draft-error")).to_contain_text("'drive'")
    tab.press("+ Coupling").type("terms", "drive =  z_j")
    expect(tab.page.locator("#draft-error")).to_contain_text("Terms of coupling 2, line 1, column 10")
    assert tab.type("terms", "drive = x_j").press("Apply").text("#summary") == "3 elements, 4 links"
    assert len(tab.pick("variable", "q").traces("traces", variable="q")) == 1


def test_a_coupling_file_is_previewed_and_transposed(tab):
    tab.upload("links.csv", "von;a;<b>b</b>;c\na;0;0,2;0\n<b>b</b>;0;0;0,3\nc;0,1;0;0\n".encode("utf-16"))
    expect(tab.page.locator("#preview")).to_contain_text("Rows are targets")
    expect(tab.page.locator("#preview thead")).to_contain_text("<b>b</b>")
    expect(tab.press("Transpose").page.get_by_role("button", name="Transpose", pressed=True)).to_be_visible()
    tab.press("Use with FitzHugh-Nagumo cells")
    assert matrix(tab).tolist() == [[0, 0, 0.1], [0.2, 0, 0], [0, 0.3, 0]]
    assert tab.period() == pytest.approx(36.518, abs=1e-3)


def test_the_preview_offers_other_readings(tab):
    tab.upload("links.csv", b"source,target,length\nhub,tip,2\ntip,Hub,3\nhub,hub,4\n").press("True")
    expect(tab.press("Weights from length").page.locator("#preview")).not_to_contain_text("no weights")
    tab.press("Use with FitzHugh-Nagumo cells")
    assert matrix(tab).tolist() == [[4, 3], [2, 0]]


def test_bad_files_name_their_cause_and_lose_nothing(tab):
    study, text = tab.state("study"), (CASES / "ring.toml").read_text()
    for name, content, cause in [
        ("a.toml", text.replace("power", "powr").encode(), "Did you mean 'power'?"),
        ("b.toml", text.replace("  [0.3, 0.0, -0.3, 0.0,", "  [").encode(), "row 2 has 6 entries"),
        ("c.ode", (CASES / "xpp" / "refuse-delay.ode").read_bytes(), "delay"),
        ("d.csv", b"", "empty"),
    ]:
        expect(tab.upload(name, content).page.locator("#upload-status")).to_contain_text(cause)
    assert tab.state("study") == study

    tab.upload("e.toml", (CASES / "refuse-divergence.toml").read_bytes()).press("Open this study")
    expect(tab.page.locator("#refusal")).to_contain_text("blows up")


def test_a_thousand_elements_are_drawn_as_maps_and_lists(tab):
    tab.press("Generate").choose("generate-kind", "Random").type("generate-size", "1000")
    tab.press("Generate", "#generate-sheet")
    assert tab.period() == pytest.approx(36.518, abs=1e-3)  # like cells in step have one cell's period
    assert len(tab.traces("traces", role="orbit")) <= 12
    (psf,) = tab.press("Sensitivity").traces("psf")
    assert psf["type"] == "heatmap"
    assert 100 < psf["rows"] <= 300
    expect(tab.page.get_by_role("button", name="Compute it")).to_be_visible()
    assert len(tab.press("Design").traces("gamma", role="gamma")) == 3

    assert "edges" in tab.press("Tables").state("study.coupling.0")
    expect(tab.page.locator("#grid .ag-header")).to_contain_text("weight")
    tab.press("Share")
    expect(tab.page.locator("#share-sheet")).to_contain_text("too big for a link")
    tab.page.wait_for_url("**/#too-big*")
    assert tab.reload().state("facts.size") == 1000
