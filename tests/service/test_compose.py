"""What compose.yaml would give the container, by Compose's own reading, which needs no engine."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from programs import need
from service.support import ROOT

from netphase_core.errors import NetphaseError
from netphase_service.settings import read_settings
from netphase_service.settings.schema import Settings

FIXED = {"NETPHASE_HOST": "0.0.0.0", "NETPHASE_PORT": "8050", "NETPHASE_CACHE_DIR": "/var/cache/netphase"}


@pytest.fixture
def container(tmp_path):
    def configured(dotenv=None, **shell):
        shutil.copy(ROOT / "compose.yaml", tmp_path)
        if dotenv is not None:
            (tmp_path / ".env").write_text(dotenv)
        command = [*need("Docker Compose"), "config", "--format", "json"]
        env = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ} | shell
        service = json.loads(subprocess.check_output(command, cwd=tmp_path, env=env))["services"]["netphase"]
        # The output is itself a compose file, in which $$ stands for $.
        given = {name: text.replace("$$", "$") for name, text in service["environment"].items() if text is not None}
        return service | {"environment": given}

    return configured


def test_it_needs_no_env_file(container):
    service = container()
    assert read_settings(service["environment"]) == Settings(host="0.0.0.0", cache_dir=Path("/var/cache/netphase"))
    assert [(port["published"], port["target"]) for port in service["ports"]] == [("8050", 8050)]
    assert [volume["target"] for volume in service["volumes"]] == [FIXED["NETPHASE_CACHE_DIR"]]


@pytest.mark.parametrize("name", ["NETPHASE_PASWORD", "netphase_password"])
def test_a_misspelt_name_reaches_the_check_of_settings(container, name):
    with pytest.raises(NetphaseError, match="Did you mean NETPHASE_PASSWORD"):
        read_settings(container(f"{name}=secret\n")["environment"])


def test_every_setting_is_passed_on_but_those_that_the_port_and_volume_fix(container):
    names = [f"NETPHASE_{name.upper()}" for name in Settings.model_fields]
    dotenv = "".join(f"{name}=file\n" for name in names)
    assert container(dotenv)["environment"] == dict.fromkeys(names, "file") | FIXED
    assert container(dotenv, **dict.fromkeys(names, "shell"))["environment"] == dict.fromkeys(names, "shell") | FIXED


def test_a_quoted_password_and_a_narrower_address(container):
    service = container("NETPHASE_PASSWORD='pa$s #1'\nLISTEN=127.0.0.1:9000\n")
    assert read_settings(service["environment"]).password == "pa$s #1"
    assert [(port["host_ip"], port["published"]) for port in service["ports"]] == [("127.0.0.1", "9000")]
