"""The releases' folders, which record.py writes."""

import json
from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/python.json"))


def pinned(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))
