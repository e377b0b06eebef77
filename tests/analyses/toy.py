"""The toy analysis of docs/code.md, added from the very blocks of code that the page shows."""

import ast
import os
import re
from pathlib import Path

from netphase_core import analyses, figures

ROOT = Path(__file__).parents[2]


def add_toy(folder, monkeypatch):
    """Adds `harmonics` to this process, and to the Python processes that it starts, until the test ends."""
    text = (ROOT / "docs" / "code.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"^```py\n# netphase_core/(\S+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    ((name, purpose),) = ast.literal_eval("{" + blocks["analyses/__init__.py"] + "}").items()
    monkeypatch.setitem(analyses.ANALYSES, name, purpose)
    startup = ["from netphase_core import analyses, figures", f"analyses.ANALYSES[{name!r}] = {purpose!r}"]
    for part, package in (("analyses", analyses), ("figures", figures)):
        (folder / part).mkdir(parents=True)
        (folder / part / f"{name}.py").write_text(blocks[f"{part}/{name}.py"], encoding="utf-8")
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(folder / part)])
        startup.append(f"{part}.__path__.append({str(folder / part)!r})")
    (folder / "startup").mkdir()
    (folder / "startup" / "sitecustomize.py").write_text("\n".join(startup), encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(folder / "startup"), str(ROOT)]), prepend=os.pathsep)
    monkeypatch.syspath_prepend(folder / "startup")  # which the pool hands to its processes
