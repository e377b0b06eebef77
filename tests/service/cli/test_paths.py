"""A shell leaves ~ alone in quotes and after the = of a flag."""

import pytest

import netphase_core as npc


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")


def test_files_are_written_in_the_home_folder(netphase, tmp_path):
    assert netphase("convert", "ring", "--out=~/a.toml").status == 0
    npc.save(npc.load("~/a.toml"), "~/b.toml")
    assert (tmp_path / "b.toml").read_text() == (tmp_path / "a.toml").read_text()


def test_the_file_being_read_is_spared(netphase, oscillator):
    assert "is the file being read" in netphase("convert", f"~/{oscillator.name}", "--out", oscillator).err


def test_a_tilde_that_names_no_user_is_part_of_the_name(netphase, tmp_path):
    (tmp_path / "elsewhere/~wave.csv").write_text("0\n1\n0\n-1\n")
    forcing = netphase("convert", "ring", "--custom", "~wave.csv", "--json").json["forcing"]
    assert forcing["custom"]["samples"] == [0, 1, 0, -1]
