"""What follows from an analysis's entry in the table: its command, its job, its files and its controls."""

import json
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
from analyses.toy import ROOT, add_toy
from service.support import Desk

import netphase_core as npc
from netphase_core.analyses import ANALYSES, analysis_named
from netphase_core.analyses.base.entry import Question
from netphase_core.analyses.base.options import with_offers
from netphase_core.figures import Style
from netphase_core.figures.plots import figures_of
from netphase_core.model.store import compiled_folder
from netphase_core.progress import silent
from netphase_core.study.document import to_document
from netphase_service.cli import main
from netphase_service.jobs.process_pool.dispatcher import Dispatcher
from netphase_service.jobs.task import Task
from netphase_service.jobs.tasks.analyses import analyse, offers
from netphase_service.settings.schema import Settings

HARMONICS = pytest.approx([np.sqrt(2), 0, 0], abs=1e-6)  # of Stuart-Landau's PSF, -sin - cos
HERE = SimpleNamespace(reduction=npc.reduce, progress=silent, partial=lambda so_far: None, map=None)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    add_toy(tmp_path / "toy", monkeypatch)


def payload(reduction, name, **options):
    return {"study": to_document(reduction.study), "analysis": name, "options": options}


@pytest.mark.usefixtures("toy")
def test_a_new_analysis_has_a_command_and_files(circle, tmp_path, monkeypatch, capsys):
    def netphase(words, status=0):
        assert main(words.split()) == status
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    npc.save(circle.study, "circle.toml")
    assert "harmonics give the harmonics of the PSF" in netphase("--help")
    assert "The number of harmonics. Default: 8." in netphase("harmonics --help")
    command = "harmonics circle.toml --no-cache"
    assert "Harmonic 1 is the strongest." in netphase(command)
    answer = json.loads(netphase(f"{command} --count 3 --json --out h.csv --out h.npz --out h.html"))
    assert (answer["amplitudes"], answer["period"]) == (HARMONICS, pytest.approx(2 * np.pi))
    assert np.genfromtxt("h.csv", names=True)["amplitude"].tolist() == HARMONICS
    with np.load("h.npz") as arrays:
        assert arrays["amplitude"].tolist() == HARMONICS
    assert '"text":"harmonic"' in (tmp_path / "h.html").read_text(encoding="utf-8")
    assert "from 1 to 100" in netphase(f"{command} --count 101 --json", status=2)


@pytest.mark.usefixtures("toy")
def test_a_new_analysis_has_a_job(circle, tmp_path):
    (tmp_path / "compiled").symlink_to(compiled_folder())
    with closing(Dispatcher(Settings(processes=1, cache_dir=tmp_path), serving=False)) as pool:
        job = Desk(pool).finish(Task(analyse), payload(circle, "harmonics", count=3))
    assert job.error is None
    assert job.result.amplitudes.tolist() == HARMONICS


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("basins", {"starts": 1}),
        ("tongue", {"size": 2, "ratio": "1:2", "periods": 5}),
        ("sweep", {"points": 2}),
        ("pair", {"starts": 1, "periods": 5, "strength": 0.01}),
        ("rank", {"method": "sinusoid"}),
        ("trace", {"time": 1}),
    ],
)
def test_a_jobs_result_gives_every_plot_and_table(circle, name, options):
    analysis, figures = analysis_named(name), figures_of(name)
    result = analyse(payload(circle, name, **options), HERE)
    values = with_offers(analysis.checked(options), analysis.redraw_offers(result, circle.study))
    for plot in figures.plots:
        assert figures.figure(plot, result, Question(circle.study, values), Style(dark=True)).data
        assert plot.table(result, Question(circle.study, values)).blocks
    assert bool(analysis.summary(result, True).sentences) == analysis.in_explore


def test_stand_ins_follow_the_study(brusselators):
    found = offers(payload(brusselators, "sweep", parameter="b", element=2), HERE)
    assert (found["from"].stand_in, found["to"].stand_in, found["element"].applies) == (1.5, 4.5, True)
    found = offers(payload(brusselators, "sweep", parameter="since removed", element=2), HERE)
    assert (found["parameter"].taken("since removed"), found["element"].taken(2)) == ("scale", None)
    variable = offers(payload(brusselators, "pair"), HERE)["variable"]
    assert (list(variable.choices), variable.taken(None), variable.taken("y")) == (["x", "y"], "x", "y")


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("basin", {}, "Did you mean 'basins'"),
        ("basins", {"starts": 129}, "Starts must be a whole number from 1 to 128"),
        ("basins", {"starts": 2.5}, "Starts must be a whole number"),
        ("tongue", {"ratio": "7:8"}, "Ratio: Unknown value"),
        ("tongue", {"power": 0}, "Top power: Expected a number above 0"),
        ("pair", {"term": "x=x_j"}, "Unknown key 'term'"),
        ("pair", {"links": 1}, "Links: Expected text"),
    ],
)
def test_a_job_refuses_what_the_page_does_not_offer(circle, name, options, words):
    with pytest.raises(npc.NetphaseError, match=words):
        analyse(payload(circle, name, **options), HERE)


def test_the_controls_take_every_key_of_released_links():
    view = json.loads((ROOT / "tests" / "released" / "sources" / "view.json").read_text())
    controls = {f"{name}_{option.name}": option for name in ANALYSES for option in analysis_named(name).controls}
    keys = [key for key in view if key.partition("_")[0] in ANALYSES]
    assert len(keys) == 22
    assert None not in [controls[key].checked(view[key][0]) for key in keys]
    assert (controls["basins_starts"].default, controls["pair_starts"].default) == (24, 12)


def test_the_list_of_commands_does_not_load_numpy():
    program = "import sys; from netphase_service.cli import main; print(main(['--help']), 'numpy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.endswith("0 False\n")


def test_commands_that_compute_nothing_do_not_load_numba():
    calls = "main(['--help']), main(['list']), main(['convert', 'ring'])"
    program = f"import sys; from netphase_service.cli import main; print({calls}, 'numba' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.endswith("0 0 0 False\n")
