"""The Dockerfile's own steps, run without Docker: in a new folder, from the pinned requirements, as an ordinary user.

It downloads the requirements and compiles from nothing, so it takes a few minutes.
"""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from programs import AS_USER, USER, need
from service.servers import copy_source, free_port, running
from service.support import ROOT, until


class Image:
    def __init__(self, root):
        self.root = root
        for name, mode in (("bin", 0o755), ("tmp", 0o1777)):
            (root / name).mkdir()
            (root / name).chmod(mode)
        (root / "bin/python").symlink_to(need("system Python"))
        self.env = {"PATH": f"{root}/bin:/usr/bin:/bin", "TMPDIR": f"{root}/tmp"}
        self.options = {}
        text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").replace("10001", str(USER))
        for path in ("/tmp", "/opt/netphase", "/var/cache/netphase"):
            text = text.replace(path, f"{root}{path}")
        for line in text.splitlines():
            if line and not line.startswith("#"):
                self.step(*line.split(maxsplit=1))

    def step(self, instruction, rest):
        match instruction:
            case "ENV":
                self.env |= dict(pair.split("=") for pair in rest.replace("$PATH", self.env["PATH"]).split())
            case "WORKDIR":
                self.folder = Path(rest)
                self.folder.mkdir(parents=True)
            case "COPY":
                source, target = rest.split()
                (self.folder / target).mkdir(exist_ok=True)
                copy_source(self.folder / target) if source == "." else shutil.copy(ROOT / source, self.folder / target)
            case "USER":
                self.options = AS_USER
                self.user = int(rest)
            case "RUN":
                # Until USER, pip needs this machine's way to its package index.
                own = {name: os.environ[name] for name in os.environ if not name.startswith(("NETPHASE_", "PYTHON"))}
                env = self.env if hasattr(self, "user") else own | self.env | {"HOME": os.environ.get("HOME", "/")}
                done = self.run(["sh", "-c", rest], env)
                assert done.returncode == 0, done.stdout + done.stderr
            case "HEALTHCHECK":
                self.health_check = json.loads(rest.partition("CMD")[2])
            case "CMD":
                self.command = json.loads(rest)
            case _:
                assert instruction in ("FROM", "VOLUME", "EXPOSE")

    def run(self, command, env):
        options = {"capture_output": True, "text": True, "umask": 0o022, **self.options}
        return subprocess.run(command, env=env, cwd=self.folder, **options)

    def changes(self, *folders):
        paths = (path for folder in folders for path in Path(folder).rglob("*"))
        return {path: path.stat().st_mtime_ns for path in paths if path.is_file()}


def test_the_image_builds_starts_warm_writes_only_to_its_volume_and_stops():
    with tempfile.TemporaryDirectory() as root:
        os.chmod(root, 0o755)
        image = Image(Path(root))
        assert image.user != 0
        env = image.env | {"NETPHASE_HOST": "127.0.0.1", "NETPHASE_PORT": str(free_port())}
        fixed = (image.folder, f"{env['NETPHASE_CACHE_DIR']}/compiled")
        before = image.changes(*fixed)
        assert json.loads(image.run(["netphase", "cache", "--json"], env).stdout)["results"] >= 3
        assert any("advance_implicit" in path.name for path in before)
        assert image.run(image.health_check, env).returncode == 1

        with running(image.command, env, Path(root, "log"), cwd=image.folder, **image.options) as server:
            assert image.run(image.health_check, env).returncode == 0
            assert server.get("/_dash-layout").ok
            until(lambda: len(server.family("pool.worker")) > 1)  # the second starts when the first is warm
            assert server.stop() == 0
            until(lambda: not server.family())
        # No job ran, nothing was compiled, and nothing was written to what compose makes read-only.
        assert server.log.read_text() == f"netphase is at {server.url}/ (Ctrl-C stops it)\n"
        assert image.changes(*fixed) == before
        assert not list(Path(env["TMPDIR"]).glob("netphase-*"))
