"""The installed plotly.js, cut down to the kinds of trace that the page draws.

The whole bundle sets up maps and 3D as it loads, which takes longer than all the rest of a first visit. The Python
package has no smaller build. But the bundle is a row of modules that each run when first called,
`var NAME=define(...);`, of which the last calls one for each kind of trace. So the other kinds can be struck from that
list, and what nothing calls any more can be left out.
"""

import re

TRACES = ("bar", "heatmap")  # scatter is part of plotly's core

_NAME = r"[\w$]+"
_CALL = re.compile(rf"(?<![\w$])({_NAME})\(\)")
_ENTRY = re.compile(rf"var {_NAME}=(?P<define>{_NAME})\([^;]*;{_NAME}\.register\(\[(?P<kinds>[\w$(),]+)\]\)")
_LAZY = re.compile(rf"(?<![\w$])({_NAME})={_NAME}\(\(\)=>\{{")  # an ES module, which trails the one before it


def partial_bundle(source: str) -> str:
    """A bundle that is built in any other way comes back whole."""
    entry = _ENTRY.search(source, max(source.rfind("});var ", 0, source.rfind(".register([")), 0))
    if entry is None:
        return source
    start = rf"(?<=\}}\);)(?=var {_NAME}={re.escape(entry['define'])}\()"
    head, *modules = re.split(start, source[: entry.start()])
    named = {module[len("var ") : module.index("=")]: module for module in modules}
    kinds = {_kind(name, named): name for name in _CALL.findall(entry["kinds"])}
    if not kinds.keys() >= set(TRACES):
        return source
    wanted = ",".join(f"{kinds[kind]}()" for kind in TRACES)
    tail = source[entry.start() : entry.start("kinds")] + wanted + source[entry.end("kinds") :]
    return "".join([head, *_reached(named, head + tail), tail])


def _kind(name: str, named: dict[str, str]) -> str | None:
    """The list calls a module that only passes on the exports of the one that names the trace."""
    inner = "".join(named.get(called, "") for called in _CALL.findall(named.get(name, "")))
    found = re.search(r'moduleType:"trace",name:"(\w+)"', inner)
    return found[1] if found else None


def _reached(named: dict[str, str], root: str) -> list[str]:
    """A local function that shares a module's name keeps that module too, which costs only bytes."""
    owners = {name: [name] for name in named}
    for name, module in named.items():
        for lazy in _LAZY.findall(module):
            owners.setdefault(lazy, []).append(name)
    kept: set[str] = set()
    unread = [root]
    while unread:
        called = {owner for name in _CALL.findall(unread.pop()) for owner in owners.get(name, ())}
        unread += [named[name] for name in called - kept]
        kept |= called
    return [module for name, module in named.items() if name in kept]
