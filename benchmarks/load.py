"""A lecture against `gunicorn app:server`, on the loopback address: python benchmarks/load.py

Chromium first goes through each thing that a student does, and its requests are recorded. Threads then replay them,
each with a study of its own. The server is this script's own, with no results in its cache but the presets'.
"""

import argparse
import base64
import http.client
import json
import os
import random
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import networkx
import numpy as np
import orjson
import psutil
from playwright.sync_api import sync_playwright

import netphase_core as npc
from netphase_core.model.store import compiled_folder
from netphase_core.study.document import from_document, to_document

Json = dict[str, Any]
Script = list[tuple[str, Json | None]]  # paths, with the body of each that was posted

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 120  # seconds, for any one answer


@contextmanager
def server(folder: Path) -> Iterator[tuple[psutil.Process, int]]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    compiled_folder().mkdir(parents=True, exist_ok=True)
    (folder / "compiled").symlink_to(compiled_folder())
    env = {name: text for name, text in os.environ.items() if not name.startswith("NETPHASE_")}
    env |= {"NETPHASE_CACHE_DIR": str(folder), "NETPHASE_PORT": str(port)}
    subprocess.run([sys.executable, "-c", "from netphase_service.jobs.warm import warm; warm()"], env=env, check=True)
    with open(folder / "log", "w") as log:
        process = psutil.Popen([sys.executable, "-m", "gunicorn", "app:server"], env=env, cwd=ROOT, stderr=log)
    try:
        health = [sys.executable, "-m", "netphase_service.health"]
        deadline = time.monotonic() + PATIENCE
        while subprocess.run(health, env=env, capture_output=True).returncode:
            if process.poll() is not None or time.monotonic() > deadline:
                sys.exit((folder / "log").read_text())
        yield process, port
    finally:
        with suppress(psutil.NoSuchProcess):
            process.terminate()
        process.wait()


def record(port: int, study: Json) -> dict[str, Script]:
    """The page's requests when it opens a link to the Design step, and for each action. Polls are left out."""
    origin = f"http://127.0.0.1:{port}"
    link = zlib.compress(json.dumps({"study": study, "view": {"step": "design"}}).encode())
    heard: Script = []
    scripts = {}
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.on("request", lambda sent: heard.append((sent.url, sent.post_data_json)))

        def launch() -> None:
            page.get_by_role("button", name="Lock", exact=True).click()
            page.wait_for_selector("#lock-panel[data-state=empty]")
            page.get_by_role("button", name="Launch").first.click()

        actions = {
            "open": lambda: page.goto(f"{origin}/#1.{base64.urlsafe_b64encode(link).decode().rstrip('=')}"),
            "slider": lambda: page.get_by_role("slider", name="Power").press("ArrowLeft"),
            "edit": lambda: page.get_by_role("slider", name="Coupling scale").press("ArrowRight"),
            "run": launch,
        }
        for name, action in actions.items():
            action()
            page.wait_for_timeout(1000)
            panel = "lock" if name == "run" else "design"
            page.wait_for_selector(f"#{panel}-panel[data-state=done]", timeout=PATIENCE * 1000)
            page.wait_for_timeout(2000)
            own = [(url.removeprefix(origin), body) for url, body in heard if url.startswith(origin)]
            scripts[name] = [(path, body) for path, body in own if not (body and is_poll(body))]
            heard.clear()
    return scripts


def is_poll(body: Json) -> bool:
    return any(changed.endswith(".n_intervals") for changed in body["changedPropIds"])


@dataclass
class Findings:
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    errors: list[str] = field(default_factory=list)
    periods: list[tuple[Json, str]] = field(default_factory=list)  # each study, and the period that its user was shown


class User:
    def __init__(self, number: int, port: int, scripts: dict[str, Script], study: Json, findings: Findings) -> None:
        self.name, self.scripts, self.findings = f"user {number}", scripts, findings
        self.study = study
        self.stores: Json = {"client": self.name, "launched": {}}  # those that differ from the recorded ones
        self.random = random.Random(number)
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)

    def fetch(self, path: str, body: bytes | None) -> bytes:
        headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
        for last_try in (False, True):
            try:
                self.connection.request("POST" if body else "GET", path, body, headers)
                response = self.connection.getresponse()
                break
            except ConnectionError:  # a browser too sends again when a kept connection turns out to be closed
                self.connection.close()
                if last_try:
                    raise
        content = response.read()
        assert response.status in (200, 204), f"status {response.status} for {path}"
        return content

    def post(self, path: str, recorded: Json, *, poll: bool) -> Json:
        """Post a recorded request with this user's stores in it, and keep those that come back."""
        network = {key: part for key, part in self.study.items() if key not in ("title", "forcing")}
        stores = {**self.stores, "study": self.study, "network": network}

        def own(given: Any) -> Any:
            if isinstance(given, list) or not isinstance(given["id"], str) or given["id"] not in stores:
                return given
            is_new_panel = given["id"].endswith("-answer") and not given["value"] and not poll
            return given if is_new_panel else {**given, "value": stores[given["id"]]}

        body = {**recorded, **{key: list(map(own, recorded.get(key) or ())) for key in ("inputs", "state")}}
        reply = orjson.loads(self.fetch(path, orjson.dumps(body)) or b"{}")
        changes, aside = reply.get("response", {}), reply.get("sideUpdate", {})
        assert not aside.get("said"), aside["said"]
        for name, props in changes.items():
            if name.endswith("-answer") or name in ("rhythm", "change"):
                self.stores[name] = props["data"]
        if "launched" in aside:
            self.stores["launched"] = aside["launched"]["data"]["operations"][0]["params"]["value"]
        self.study = changes.get("study", {}).get("data", self.study)
        return dict(changes)

    def ask(self, path: str, recorded: Json, until: float) -> Json:
        """Poll as a panel's dcc.Interval does."""
        changes = self.post(path, recorded, poll=False)
        while pauses := [props["interval"] for props in changes.values() if "max_intervals" in props]:
            if time.monotonic() > until:
                raise TimeoutError(f"no answer for {recorded['output'][:40]}")
            time.sleep(pauses[0] / 1000)
            changes = self.post(path, recorded, poll=True)
        for name, props in changes.items():
            assert not name.endswith("-answer") or props["data"]["state"] != "failed", props["data"]["words"]
        return changes

    def play(self, action: str, until: float) -> None:
        seen: Json = {}
        for path, recorded in self.scripts[action]:
            if recorded:
                seen |= self.ask(path, recorded, until)
            else:
                self.fetch(path, None)
        forcing = self.study["forcing"]
        if action == "run":
            assert f'"{forcing["power"]:.3g}"' in json.dumps(seen["runs"]), "another user's run"
            return
        (target,) = seen["gamma-plot"]["figure"]["layout"]["shapes"]
        assert abs(target["x0"] - forcing.get("target", 0)) < 1e-9, "another user's design"
        if action != "slider":
            self.findings.periods.append((self.study, seen["verdict"]["children"][1]["props"]["children"]))

    def act(self, action: str) -> None:
        began = time.monotonic()
        try:
            self.play(action, began + PATIENCE)
            self.findings.seconds[action].append(time.monotonic() - began)
        except (AssertionError, OSError, http.client.HTTPException) as error:
            self.findings.errors.append(f"{self.name}, {action}: {error!r}")

    def move_slider(self) -> None:
        # Three digits, as the table of a run shows. The target makes sure that no two requests are the same.
        chosen = {"power": self.random.randrange(101, 999) / 1e5, "target": self.random.uniform(-0.5, 0.5)}
        self.study = {**self.study, "forcing": {**self.study["forcing"], **chosen}}

    def attend(self, until: float) -> None:
        next_task = time.monotonic() + self.random.uniform(0, 60)
        while (due := time.monotonic() + self.random.uniform(2, 4)) < until:
            time.sleep(due - time.monotonic())
            self.move_slider()
            self.act("slider")
            if time.monotonic() > next_task:
                next_task += self.random.uniform(50, 70)
                if self.random.random() < 0.5:
                    self.act("run")
                    continue
                self.stores["entered"] = [{"name": "scale", "value": self.random.uniform(0.9, 1.1), "gesture": "a"}]
                self.act("edit")
                self.stores["entered"] = []

    def occupy(self, until: float) -> None:
        """Keep one job on a large network going for the whole lecture."""
        try:
            while time.monotonic() < until:
                self.move_slider()
                for path, recorded in self.scripts["run"]:
                    self.ask(path, recorded, until) if recorded else self.fetch(path, None)
        except TimeoutError:
            pass
        except (AssertionError, OSError, http.client.HTTPException) as error:
            self.findings.errors.append(f"the large network: {error!r}")


def scaled(study: Json, scale: float) -> Json:
    return {**study, "coupling": [{**coupling, "scale": scale} for coupling in study["coupling"]]}


def large_study() -> Json:
    study = npc.network(networkx.random_regular_graph(8, 500, seed=0), scale=0.1)
    return to_document(replace(study, forcing=replace(study.forcing, periods=500)))


def memory(process: psutil.Process) -> float:
    """GiB resident in all the server's processes. A page that several share counts in each."""
    total = 0
    for member in (process, *process.children(recursive=True)):
        with suppress(psutil.Error):
            total += member.memory_info().rss
    return total / 2**30


def together(actions: list[Callable[[], None]]) -> None:
    with ThreadPoolExecutor(len(actions)) as threads:
        for future in [threads.submit(action) for action in actions]:
            future.result()


def lecture(folder: Path, size: int, seconds: int) -> bool:
    ring, findings, gibibytes = to_document(npc.load("ring")), Findings(), []
    with server(folder) as (process, port):
        scripts = record(port, scaled(ring, 1.001))
        users = [User(number, port, scripts, scaled(ring, 1.002), findings) for number in range(size)]
        logged = (folder / "log").stat().st_size
        arrivals = [threading.Timer(5 * k / size, user.act, ["open"]) for k, user in enumerate(users)]
        for step in (threading.Thread.start, threading.Thread.join):
            list(map(step, arrivals))
        jobs = [line.split()[5] for line in (folder / "log").read_text()[logged:].splitlines() if "] job " in line]
        until = time.monotonic() + seconds

        def measure() -> None:
            while time.monotonic() < until:
                gibibytes.append(memory(process))
                time.sleep(1)

        researcher = User(size, port, scripts, large_study(), findings)
        together([measure, lambda: researcher.occupy(until), *(lambda user=user: user.attend(until) for user in users)])

    for study, shown in {json.dumps(study): shown for study, shown in findings.periods}.items():
        if abs(npc.reduce(from_document(json.loads(study)), modes=0).period / float(shown) - 1) > 1e-6:
            findings.errors.append(f"a user was shown the period {shown} of another network")
    print(f"{size} users for {seconds} s on {psutil.cpu_count()} cores; jobs to open the link: {', '.join(jobs)}\n")
    print("| action | count | median | 95th percentile | slowest |\n|---|---|---|---|---|")
    for action, times in findings.seconds.items():
        print(f"| {action} | {len(times)} |", *(f"{time:.2f} s |" for time in np.percentile(times, [50, 95, 100])))
    peaks = [f"{part.max():.2f}" for part in np.array_split(gibibytes, 6)]
    print(f"\nPeak memory in each sixth of the time: {', '.join(peaks)} GiB. Errors: {len(findings.errors)}.")
    print(*findings.errors[:20], sep="\n")
    once = jobs.count("reduce") == 1 and len(jobs) == len(set(jobs))
    return once and not findings.errors and max(gibibytes) < 3 and np.percentile(findings.seconds["slider"], 95) < 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, choices=range(1, 201), default=60, metavar="1..200")
    parser.add_argument("--seconds", type=int, choices=range(10, 601), default=180, metavar="10..600")
    parser.add_argument("--log", type=Path, help="keep the server's log here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        try:
            met = lecture(Path(scratch), arguments.users, arguments.seconds)
        finally:
            if arguments.log:
                shutil.copy(Path(scratch, "log"), arguments.log)
    sys.exit(None if met else "A target was missed: one computation, no errors, sliders under 1 s, memory under 3 GiB.")
