import os
import re
import subprocess
import sys

import pytest
from service.support import ROOT

from netphase_core.errors import NetphaseError
from netphase_core.model.store import compiled_folder
from netphase_service.settings import read_cache_settings, read_settings
from netphase_service.settings.schema import Settings


def test_the_defaults_are_private():
    settings = read_settings({"NETPHASE_PORT": "", "NETPHASE_SERVICE_HOST": "added by an orchestrator"})
    assert (settings.host, settings.port, settings.prefix, settings.scheduler) == ("127.0.0.1", 8050, "/", "")


@pytest.mark.parametrize("prefix", ["lab/netphase", "/lab/netphase/", " /lab//netphase"])
def test_a_prefix_may_be_written_with_or_without_its_slashes(prefix):
    assert read_settings({"NETPHASE_PREFIX": prefix}).prefix == "/lab/netphase/"


@pytest.mark.parametrize(
    ("name", "text", "advice"),
    [
        ("PORT", "80a", "from 1 to 65535"),
        ("PROCESSES", "0", "from 1 to"),
        ("CACHE_MB", "2G", "whole number"),
        ("HOST", "localhost:80", "no port"),
        ("HOST", "[::]:80", "no port"),
        ("CACHE_DIR", "~nobody-at-all/x", "no such user"),
        ("PREFIX", "https://lab.example/netphase", "a path"),
        ("PREFIX", "/a/../b", "a path"),
        ("CACHE_DIR", __file__, "a file"),
        ("SCHEDULER", "head", "tcp://"),
        ("PASWORD", "secret", "Did you mean NETPHASE_PASSWORD"),
    ],
)
def test_a_bad_setting_is_named_with_what_it_should_be(name, text, advice):
    with pytest.raises(NetphaseError, match=f"NETPHASE_{name} .*{advice}") as caught:
        read_settings({f"NETPHASE_{name}": text})
    assert "secret" not in caught.value.message


@pytest.mark.parametrize(
    "name",
    [
        *("NETPHASE_PASS", "NETPHASE_PWD", "NETPHASE_ADMIN_PASSWD", "NETPHASEPASSWORD", "NETPHASE-PASSWORD"),
        *("netphase_password", "NETPHSE_PASSWORD", "NETPAHSE_PASSWORD", "NET_PHASE_PASSWORD", "NETPHASES_PASSWORD"),
    ],
)
def test_no_slip_leaves_the_server_without_its_password(name):
    with pytest.raises(NetphaseError, match=f"{name} is not a setting. Did you mean NETPHASE_PASSWORD"):
        read_settings({name: "secret"})


@pytest.mark.parametrize("service", ["", "_WEB", "_CACHE", "_SCHEDULER", "_QUEUE", "_WEB_WORKERS"])
@pytest.mark.parametrize("url", ["tcp://10.0.0.11:80", "udp://[fd00::1]:53"])
def test_what_kubernetes_and_docker_links_add_is_no_setting(service, url):
    added = {"PORT": url, "PORT_80_TCP": url, "PORT_80_TCP_PORT": "80", "PORT_53_UDP_PROTO": "udp"}
    added |= {"SERVICE_HOST": "10.0.0.11", "SERVICE_PORT": "80", "SERVICE_PORT_HTTP": "80"}
    added |= {"NAME": "/proxy/netphase", "ENV_NETPHASE_PASSWORD": "another's"}
    assert read_settings({f"NETPHASE{service}_{name}": text for name, text in added.items()}) == Settings()


def test_other_programs_variables_are_left_alone():
    names = ("NETPHASE_VERSION", "NETPHASE_IMAGE", "NETBOX_PASSWORD", "PASSWORD", "HOST", "PORT", "PHASE_PORT")
    assert read_settings(dict.fromkeys(names, "1")) == Settings()


@pytest.mark.parametrize(
    ("text", "host"),
    [("[::]", "::"), ("::0", "::"), ("0:0:0:0:0:0:0:0", "::"), (" [::1]", "::1"), ("::ffff:127.0.0.1", "127.0.0.1")],
)
def test_an_address_may_be_spelt_in_any_way(text, host):
    assert read_settings({"NETPHASE_HOST": text}).host == host


@pytest.mark.parametrize("text", ["~/x", "$HOME/x", "${HOME}/x"])
def test_results_and_compiled_code_find_the_home_folder(text, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("NETPHASE_CACHE_DIR", text)
    assert read_settings().cache_dir == compiled_folder().parent == tmp_path / "x"


def test_only_the_given_variables_are_read(monkeypatch):
    monkeypatch.setenv("NETPHASE_PORT", "tcp://10.0.0.11:80")
    monkeypatch.setenv("NETPHASE_QUEUE", "7")
    assert (read_settings({}).queue, read_settings().queue, read_settings().port) == (200, 7, 8050)


@pytest.mark.parametrize("password", [" a word ", "null", "\udce9t\udce9"])  # the last is Latin-1 in a UTF-8 locale
def test_a_password_is_taken_as_it_is_and_never_shown(password):
    settings = read_settings({"NETPHASE_PASSWORD": password})
    assert settings.password == password
    assert "password" not in repr(settings)


def test_a_cluster_without_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(NetphaseError, match=r'^NETPHASE_SCHEDULER needs Dask: run pip install "netphase\[cluster\]"'):
        read_settings({"NETPHASE_SCHEDULER": "head:8786"})


def test_a_command_gets_the_same_cache_and_the_same_guard(monkeypatch):
    monkeypatch.delenv("NETPHASE_CACHE_DIR")
    assert read_cache_settings() == read_settings().cache
    monkeypatch.setenv("NETPHASE_CACHE_MB", "20")
    assert read_cache_settings().mb == 20
    monkeypatch.setenv("NETPHSE_CACHE_MB", "20")
    with pytest.raises(NetphaseError, match="Did you mean NETPHASE_CACHE_MB"):
        read_cache_settings()


def test_neither_a_pool_process_nor_a_command_with_no_variables_waits_for_pydantic():
    code = """
import sys, netphase_service.jobs.process_pool.worker_main, netphase_service.jobs.reductions as command
command.read_cache_settings()
assert "pydantic" not in sys.modules
"""
    env = {name: text for name, text in os.environ.items() if not name.startswith("NETPHASE_")}
    assert subprocess.run([sys.executable, "-c", code], env=env, cwd=ROOT).returncode == 0


def test_every_setting_is_read_and_documented():
    names = {name.upper() for name in Settings.model_fields}
    table = re.findall(r"^\| `NETPHASE_(\w+)`", (ROOT / "docs/administration.md").read_text(), re.MULTILINE)
    assert names == set(table)
