"""Pins a release: run `PYTHONPATH=CHECKOUT:tests python tests/released/record.py VERSION`, and commit the new folder.

CHECKOUT holds the release. First bring `sources/` up to date, so that it uses every key of a study, every option of
the page's view and every command. A folder that has been committed is never changed.
"""

import base64
import json
import shutil
import sys
import tempfile
import zlib
from pathlib import Path

from browser.driver import Tab
from playwright.sync_api import sync_playwright
from programs import launch
from released import surface
from service.servers import GUNICORN, environment, free_port, running

import netphase_core as npc

SOURCES = Path(__file__).resolve().parent / "sources"


def studies(folder):
    """Each source as it was typed and as the release saves it, with what the release makes of it."""
    found = {}
    for source in sorted(SOURCES.glob("*.toml")):
        study = npc.load(shutil.copy(source, folder))
        saved = [f"{source.stem}.saved.{kind}" for kind in ("toml", "json")]
        for name in saved:
            npc.save(study, folder / name)
        period = float(f"{npc.reduce(study, modes=0).period:.9g}")
        found[source.stem] = {"files": [source.name, *saved], "study": surface.plain(study), "period": period}
    return found


def settings():
    given = json.loads((SOURCES / "settings.json").read_text())
    found = surface.settings(given)
    assert found.keys() == given.keys(), "sources/settings.json must set every variable"
    return {"given": given, "read": found}


def links(folder, scratch):
    """From the release's own Share button. Together they have every value in view.json, and every key of a study."""
    options = json.loads((SOURCES / "view.json").read_text())
    known = surface.view_options()
    assert known == options.keys(), f"sources/view.json and the page differ in {known ^ options.keys()}"
    count = max(map(len, options.values()))
    views = [{key: values[k % len(values)] for key, values in options.items()} for k in range(count)]
    contents = [("oscillators", view) for view in views] + [
        (name, {"step": "rhythm"}) for name in ("every-key", "resets")
    ]
    server = [*GUNICORN, "app:server"], environment(scratch, port=free_port()), scratch / "log"
    found = []
    with running(*server, cwd=Path(npc.__file__).parents[1]) as site, sync_playwright() as playwright:
        browser = launch(playwright)
        for name, view in contents:
            content = {"study": json.loads((folder / f"{name}.saved.json").read_text(encoding="utf-8")), "view": view}
            packed = base64.urlsafe_b64encode(zlib.compress(json.dumps(content).encode())).decode().rstrip("=")
            tab = Tab(browser, f"{site.url}/#1.{packed}").settle()
            assert tab.state("view") == view
            found.append({"study": name, "view": view, "fragment": "#" + tab.link().partition("#")[2]})
            tab.context.close()
    return found


def record(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        pins = {"python": surface.python(), "flags": surface.flags(), "settings": settings()}
        pins["studies"] = studies(folder)
        commands = (SOURCES / "commands.txt").read_text().splitlines()
        pins["answers"] = {command: surface.answer(command, folder) for command in commands}
        pins["links"] = links(folder, Path(scratch))
    for name, pinned in pins.items():
        (folder / f"{name}.json").write_text(readable(pinned) + "\n", encoding="utf-8")


def readable(value, indent=""):
    """JSON with whatever fits on one line."""
    line, inner = json.dumps(value, ensure_ascii=False), indent + " "
    if len(indent + line) <= 120 or not isinstance(value, dict | list):
        return line
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + readable(entry, inner) for entry in value) + f"\n{indent}]"
    entries = (f"{inner}{readable(key)}: {readable(entry, inner)}" for key, entry in value.items())
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"


if __name__ == "__main__":
    print(f"Pinning {Path(npc.__file__).parents[1]}")
    record(SOURCES.parent / sys.argv[1])
