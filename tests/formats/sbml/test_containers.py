"""The same model in other encodings, in COMBINE archives and as Antimony."""

import io
import subprocess
import sys
import zipfile

import pytest
from coupling_files import read_bytes
from formats.sbml.documents import CLOCK, DECAY, at_start, document, tag

from netphase_core.errors import NetphaseError
from netphase_core.formats.sbml import antimony_text, read_model

MODEL = document(*DECAY, name="Zerfall é")
OTHER = document(*CLOCK, name="Other")
FORMATS = {"xml": "sbml.level-3.version-2", "sedml": "sed-ml"}


def omex(files, master=None, folder="", absent=()):
    def entry(name):
        kind = f"http://identifiers.org/combine.specifications/{FORMATS[name.rpartition('.')[2]]}"
        return tag("content", location=f"./{name}", format=kind, master=name == master)

    space = "http://identifiers.org/combine.specifications/omex-manifest"
    manifest = tag("omexManifest", "".join(map(entry, [*files, *absent])), xmlns=space)
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in {**files, "manifest.xml": manifest}.items():
            archive.writestr(folder + name, text)
    return stream.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        MODEL.encode("utf-8-sig"),
        MODEL.replace("UTF-8", "UTF-16").encode("utf-16"),
        MODEL.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        f"\n  {MODEL}".replace("\n", "\r\n").encode(),
        MODEL.partition("?>")[2].encode(),
        omex({"a.xml": MODEL}),
        omex({"a.xml": MODEL}, folder="unpacked/"),
        omex({"a.xml": OTHER, "models/b c.xml": MODEL}, master="models/b c.xml"),
    ],
    ids=range(8),
)
def test_the_content_tells_the_kind(data):
    study = read_bytes(data, "download")
    assert (study.title, study.notes, at_start(study)["A'"]) == ("Zerfall é", (), -6)


def test_a_master_experiment_names_its_model():
    use = tag("model", tag("listOfChanges", tag("changeAttribute")), source="../b.xml")
    experiment = tag("sedML", tag("listOfModels", use), xmlns="http://sed-ml.org/")
    study = read_bytes(omex({"a.xml": OTHER, "b.xml": MODEL, "x/run.sedml": experiment}, "x/run.sedml"), "a.omex")
    assert study.title == "Zerfall é"
    assert study.notes == ("The changes that 'x/run.sedml' makes to the model are not applied.",)


def test_archives_that_are_refused(tmp_path, monkeypatch):
    (tmp_path / "outside.xml").write_text(MODEL)
    monkeypatch.chdir(tmp_path)
    archives = {
        "open one of 'a.xml', 'b.xml'": omex({"a.xml": OTHER, "b.xml": MODEL}),
        "lists no SBML model": omex({}),
        "not in the archive": omex({}, absent=["outside.xml"]),
        "damaged": omex({"a.xml": MODEL})[:200],
        "once unpacked": omex({"a.xml": MODEL + " " * 2**26}),
    }
    for words, data in archives.items():
        with pytest.raises(NetphaseError, match=words):
            read_bytes(data, "a.omex")
    assert [path.name for path in tmp_path.iterdir()] == ["outside.xml"]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("a -> b\nb -> c\n", "links.txt"),
        ("digraph {\na -> b; b -> c\nweight = 1\n}", "links"),
        ('<?xml version="1.0"?><graphml/>', "links.xml"),
        ('[[group]]\nmodel = "fitzhugh-nagumo"\n# end', "study.txt"),
    ],
)
def test_other_files_are_left_to_other_readers(text, name):
    assert read_model(text.encode(), name) is None


def test_other_files_do_not_load_libsbml():
    code = "import sys, netphase_core as npc; npc.load('ring'); sys.exit('libsbml' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_libsbml_that_does_not_load(monkeypatch):
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(NetphaseError, match="Install python-libsbml"):
        read_bytes(MODEL.encode(), "model.xml")


def test_antimony_with_a_submodel():
    text = """
    model decay(X)
      loss: X -> ; k*X  // the import of X is left out
      k = 2
    end
    model *pair()
      first: decay(A); nuclear_import: -> A; 1
      A = 3; A is "import é"
    end
    """
    study = read_bytes(text.encode(), "pair.txt")
    assert (study.title, study.groups[0].names["A"]) == ("pair", "import é")
    assert (at_start(study)["A'"], at_start(study)["nuclear_import"]) == (-5, 1)


def test_antimony_without_a_heading():
    study = read_bytes(b"J0: A -> B; k*A\nA = 2; B = 0; k = 3", "pasted")
    assert (study.title, study.notes, at_start(study)["B'"]) == ("", (), 6)


@pytest.mark.parametrize("line", ['import "{}"', 'import /* hidden */ "{}"', '/**/import ...\n"{}"'])
def test_antimony_imports_nothing(line, tmp_path):
    (outside := tmp_path / "outside.ant").write_text("x' = -x; x = 1\n")
    with pytest.raises(NetphaseError, match=r"never does|syntax error"):
        read_bytes(line.format(outside).encode(), "model.ant")


def test_antimonys_errors_and_its_absence(monkeypatch):
    with pytest.raises(NetphaseError, match="line 2"):
        read_bytes(b"x = 1\nx' = * 2\n", "model.ant")
    monkeypatch.setattr(antimony_text, "SECONDS", 0)
    with pytest.raises(NetphaseError, match="did not finish"):
        read_bytes(b"x' = -x", "model.ant")
    monkeypatch.setattr(antimony_text, "find_spec", lambda name: None)
    with pytest.raises(NetphaseError, match=r"pip install 'netphase\[antimony\]'"):
        read_bytes(b"x' = -x", "model.ant")
