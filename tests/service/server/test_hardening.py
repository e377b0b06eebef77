import gzip
import re

import pytest
from service.trial_app import build, echo_request

GZIP = {"Accept-Encoding": "gzip, deflate"}


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setattr("netphase_service.jobs.pool", lambda: None)

    def client(assets="assets", **settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"NETPHASE_{name.upper()}", value)
        return build(assets).test_client()

    return client


def test_the_password_guards_every_route_but_the_health_check(serve):
    client = serve(password="mot de passé", prefix="lab")
    rules = [rule for rule in client.application.url_map.iter_rules() if rule.endpoint != "health"]
    assert len(rules) > 8
    for rule in rules:
        method = "POST" if "POST" in rule.methods else "GET"
        for path in (rule.rule, f"/lab{rule.rule}", f"{rule.rule}/healthz"):
            assert client.open(path, method=method).status_code == 401
    assert client.get("/lab/", auth=("anyone", "mot de passe")).headers["WWW-Authenticate"].startswith("Basic")
    assert client.get("/lab/", headers={"Authorization": "Basic ???"}).status_code == 401
    assert client.get("/lab/", auth=("anyone", "mot de passé")).status_code == 200
    assert client.get("/healthz").text == client.get("/lab/healthz").text == "OK"


def test_the_policy_allows_no_other_host_and_no_eval(serve):
    policy = serve().get("/").headers["Content-Security-Policy"]
    scripts = next(part for part in policy.split("; ") if part.startswith("script-src")).split()[1:]
    assert all(source == "'self'" or source.startswith("'sha256-") for source in scripts)
    assert policy.startswith("default-src 'self';")


@pytest.mark.parametrize("packed", [False, True])
def test_a_large_request_is_refused_even_when_packed(serve, packed):
    data = b" " * (2**20 + 1)
    options = {"data": gzip.compress(data), "headers": {"Content-Encoding": "gzip"}} if packed else {"data": data}
    answer = serve(request_mb="1").post("/_dash-update-component", content_type="application/json", **options)
    assert (answer.status_code, answer.text) == (413, "The request is over this server's limit of 1 MB.")


def test_a_script_is_compressed_once_for_all_visitors_and_sent_once_to_each(serve, monkeypatch):
    client, path = serve(prefix="lab"), "/lab/_dash-component-suites/plotly/package_data/plotly.min.js"
    plain = client.get(path).data
    first = client.get(path, headers=GZIP)
    assert gzip.decompress(first.data) == plain
    assert len(first.data) < len(plain) / 3

    monkeypatch.setattr("flask_compress.flask_compress._compress_data", lambda *_: pytest.fail("compressed anew"))
    assert client.get(path, headers=GZIP).data == first.data
    assert client.get(path, headers=GZIP | {"If-None-Match": first.headers["ETag"]}).status_code == 304


def test_the_browser_keeps_what_the_index_links(serve, tmp_path):
    (tmp_path / "page.css").write_text("p { color: red }\n" * 100)
    client = serve(str(tmp_path), prefix="lab")
    linked = re.findall(r'(?:src|href)="(/lab/[^"]+\.(?:js|css)(?:\?[^"]*)?)"', client.get("/lab/").text)
    assert len(linked) > 3
    assert all(client.get(path, headers=GZIP).cache_control.max_age > 10**7 for path in linked)
    [sheet] = [path for path in linked if "page.css" in path]
    assert len(client.get(sheet, headers=GZIP).data) < 200
    assert client.get("/lab/assets/page.css").cache_control.no_cache  # this address does not change with the file


def test_each_callback_gets_its_own_answer(serve):
    client = serve()
    for text in ("a" * 1000, "b" * 1000):
        answer = client.post("/_dash-update-component", json=echo_request(text), headers=GZIP)
        assert answer.json["response"]["echo"]["children"] == text
