"""Installed from a wheel or a git URL, `netphase` serves the dashboard with the checkout out of reach."""

import re
import subprocess
import sys
import sysconfig
import venv

import pytest
from programs import need
from service.servers import copy_source, environment, free_port, running
from service.support import ROOT


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr


def wheel(source):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=source)
    return next(source.glob("dist/*.whl"))


def git_url(source):
    git = [need("git"), "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run(*git, *arguments, cwd=source)
    return f"git+{source.as_uri()}"


def install(folder, origin):
    """A new environment that borrows this one's libraries, but not its link to the checkout."""
    venv.create(folder / "venv")
    packages = next(folder.glob("venv/lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    pip = [folder / "venv/bin/python", "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation"]
    run(*pip, "--ignore-installed", origin(copy_source(folder / "source")), cwd=folder)
    assert {path.name.partition("-")[0] for path in packages.glob("*/")} >= {"netphase_core", "netphase_service"}
    assert not any((packages / name).exists() for name in ("app.py", "layouts", "callbacks", "assets", "tests"))
    assert (packages / "netphase_service/exports/templates/report.html").exists()
    return folder / "venv/bin"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_an_installed_netphase_serves_the_dashboard(tmp_path, origin):
    programs = install(tmp_path, origin)
    env = environment(tmp_path, port=free_port()) | {"PYTHONPATH": ""}
    with running([programs / "netphase", "--no-browser"], env, tmp_path / "log", cwd=programs) as server:
        for asset in (ROOT / "assets").rglob("*.*"):
            assert server.get(f"/{asset.relative_to(ROOT)}").content == asset.read_bytes()
        linked = re.findall(r'(?:src|href)="(/[^"]+)"', server.get("/").text)
        assert linked
        assert all(server.get(path).ok for path in linked)
        assert "cycle-panel" in server.get("/_dash-layout").text
