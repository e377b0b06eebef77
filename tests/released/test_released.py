"""Whatever a release offered is still there. Its links are opened on the page in browser/test_released_links.py."""

import base64
import json
import zlib

import pytest
from released import surface
from released.pins import RELEASES, pinned
from released.surface import lost
from service.trial_app import build

import netphase_core as npc


def each(name):
    """Every entry of one file of every release."""
    cases = [(release, *entry) for release in RELEASES for entry in pinned(release, name).items()]
    return [pytest.param(*case, id=f"{case[0].name} {case[1][:60]}") for case in cases]


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


def test_python_names_signatures_and_attributes(release):
    assert lost(pinned(release, "python"), surface.python()) == []


def test_flags(release):
    assert lost(pinned(release, "flags"), surface.flags()) == []


@pytest.mark.parametrize(("folder", "command", "answer"), each("answers"))
def test_json_keys_arrays_and_columns(folder, command, answer):
    assert lost(answer, surface.answer(command, folder)) == []


def test_settings(release):
    settings = pinned(release, "settings")
    assert lost(settings["read"], surface.settings(settings["given"])) == []


def test_the_health_check_needs_no_password_or_prefix(monkeypatch):
    monkeypatch.setattr("netphase_service.jobs.pool", lambda: None)
    monkeypatch.setenv("NETPHASE_PASSWORD", "a word")
    monkeypatch.setenv("NETPHASE_PREFIX", "lab")
    client = build().test_client()
    assert [(answer.status_code, answer.text) for answer in map(client.get, ("/healthz", "/lab/healthz"))] == [
        (200, "OK")
    ] * 2


@pytest.mark.parametrize(("folder", "name", "expected"), each("studies"))
def test_study_files_open_whole_and_mean_the_same(folder, name, expected):
    for file in expected["files"]:
        study = npc.load(folder / file)
        assert lost(expected["study"], surface.plain(study), file) == []
    assert npc.reduce(study, modes=0).period == pytest.approx(expected["period"], rel=1e-7)


def test_links_hold_whole_studies_and_options_that_the_page_has(release):
    for link in pinned(release, "links"):
        assert link["view"].keys() <= surface.view_options()
        content = json.loads(zlib.decompress(base64.urlsafe_b64decode(link["fragment"][3:] + "==")))
        study = npc.from_document(content["study"])
        assert lost(pinned(release, "studies")[link["study"]]["study"], surface.plain(study)) == []


@pytest.mark.parametrize(
    ("later", "fine"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a=0, b=1, c=2, d=3, *, e=4: 0, True),
        (lambda a, b=1: 0, False),
        (lambda a, c=2, b=1: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, b=5, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
        (lambda z, b=1, *, c=2: 0, False),
    ],
)
def test_additions_pass_and_removals_fail(later, fine):
    assert RELEASES
    assert (lost(surface.signature(lambda a, b=1, *, c=2: 0), surface.signature(later)) == []) == fine
