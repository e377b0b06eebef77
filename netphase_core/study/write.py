"""A study as TOML that is pleasant to edit: inline tables, and a matrix row on each line.

TOML libraries put every number of a list on a line of its own, which leaves a matrix unreadable.
"""

import json
import re
from typing import Any

from netphase_core.study.document import to_document
from netphase_core.study.schema import Study


def to_toml(study: Study) -> str:
    document = to_document(study)
    blocks = [_entries({key: value for key, value in document.items() if not isinstance(value, list | dict)})]
    blocks += [f"[[{key}]]\n{_entries(table)}" for key in ("group", "coupling") for table in document.get(key, [])]
    blocks += [f"[{key}]\n{_entries(document[key])}" for key in ("cycle", "forcing", "sets") if key in document]
    return "\n".join(blocks)


def to_json(study: Study) -> str:
    return json.dumps(to_document(study), ensure_ascii=False) + "\n"


def _entries(table: dict[str, Any]) -> str:
    lines = []
    for key, value in table.items():
        if key in ("matrix", "edges") and isinstance(value, list):
            written = "[\n" + "".join(f"  {row!r},\n" for row in value) + "]"
        elif key == "equations" and isinstance(value, str):
            written = '"""\n' + "\n".join(_value(line)[1:-1] for line in value.split("\n")) + '"""'
        else:
            written = _value(value)
        lines.append(f"{_key(key)} = {written}\n")
    return "".join(lines)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_value(entry)}" for key, entry in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    # JSON's strings and numbers are TOML's too. Invisible characters are escaped.
    written = json.dumps(value, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029\ufeff]", lambda match: f"\\u{ord(match[0]):04x}", written)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_]+", key) else _value(key)
