"""The NETPHASE_* variables, read and checked."""

import difflib
import importlib.util
import math
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from netphase_core.errors import NetphaseError
from netphase_core.folders import cache_folder
from netphase_service.addresses import read_host

MB = 2**20


def usable_cores() -> int:
    """The cores that this process may use, which in a container are fewer than the machine's."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


@dataclass(frozen=True)
class Settings:
    """Each field is set by the variable NETPHASE_ + its name in capitals."""

    host: str = "127.0.0.1"
    port: int = 8050
    prefix: str = "/"
    password: str = field(default="", repr=False)
    web_workers: int = 2
    processes: int = field(default_factory=lambda: min(max(usable_cores(), 2), 8))
    queue: int = 200
    job_seconds: int = 3600
    job_mb: int = 6144
    abandon_seconds: int = 70  # browsers let a hidden tab's timers fire once a minute
    request_mb: int = 64
    cache_dir: Path = field(default_factory=cache_folder)
    cache_mb: int = 2048
    scheduler: str = ""


def _whole(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not re.fullmatch(r"\s*[0-9]{1,12}\s*", text) or not least <= int(text) <= most:
            raise ValueError(f"a whole number from {least} to {most}")
        return int(text)

    return read


def _matching(pattern: str, expected: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if not re.fullmatch(pattern, text.strip()):
            raise ValueError(expected)
        return text.strip()

    return read


def _prefix(text: str) -> str:
    parts = [part for part in text.strip().split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise ValueError("a path such as /netphase/, of letters, digits and . _ ~ -")
    return "/".join(["", *parts, ""])


def _folder(text: str) -> Path:
    if os.path.isfile(folder := cache_folder(text)):
        raise ValueError("a folder, but that is a file")
    if os.path.expanduser(text).startswith("~"):
        raise ValueError("a folder, but there is no such user's home")
    return folder


READERS: Mapping[str, Callable[[str], Any]] = {
    "HOST": read_host,
    "PORT": _whole(1, 65535),
    "PREFIX": _prefix,
    "PASSWORD": str,
    "WEB_WORKERS": _whole(1, 64),
    "PROCESSES": _whole(1, 256),
    "QUEUE": _whole(1, 10_000),
    "JOB_SECONDS": _whole(1, 10**7),
    "JOB_MB": _whole(300, 10**8),
    "ABANDON_SECONDS": _whole(1, 10**6),
    "REQUEST_MB": _whole(1, 2048),
    "CACHE_DIR": _folder,
    "CACHE_MB": _whole(16, 10**8),
    "SCHEDULER": _matching(r"((tcp|tls)://)?\S+:[0-9]+", "a Dask scheduler's address, such as tcp://head:8786"),
}


def _is_injected(variable: str, text: str) -> bool:
    """Kubernetes and Docker's links describe each neighbour, which may be called netphase or netphase-scheduler."""
    return bool(
        re.search(r"_SERVICE_(HOST$|PORT(_|$))|_PORT_[0-9]+_(TCP|UDP|SCTP)(_|$)|_ENV_", variable)
        or (variable.endswith("_PORT") and re.fullmatch(r"(tcp|udp|sctp)://\S+:[0-9]+", text))
        or (variable.endswith("_NAME") and text.startswith("/"))
    )


def _meant(variable: str) -> str | None:
    """The setting that another name is a slip for. A name that is far from all may be another program's."""
    letters = re.sub(r"[\W_]", "", variable.upper())
    # The prefix itself may have one letter missing, added or out of place.
    likeness, length = max((difflib.SequenceMatcher(None, letters[:n], "NETPHASE").ratio(), n) for n in (7, 8, 9))
    if likeness < 7 / 8:
        return None
    name = re.sub(r"^PASS.*|^PWD?$|.*PASSW.*", "PASSWORD", letters[length:])  # the one whose loss would go unseen
    return next(iter(difflib.get_close_matches(name, list(READERS), n=1, cutoff=0.7)), None)


def read_settings(environment: Mapping[str, str] = os.environ) -> Settings:
    """The settings in force. An empty variable counts as unset."""
    values = {}
    for variable, text in environment.items():
        name = variable.removeprefix("NETPHASE_")
        if not text or _is_injected(variable, text):
            continue
        if name != variable and name in READERS:
            try:
                values[name.lower()] = READERS[name](text)
            except ValueError as expected:
                raise NetphaseError("input", f"{variable} is {text!r}; it must be {expected}.") from None
        elif meant := _meant(variable):
            raise NetphaseError("input", f"{variable} is not a setting. Did you mean NETPHASE_{meant}?")
    if "scheduler" in values and importlib.util.find_spec("distributed") is None:
        raise NetphaseError("input", 'NETPHASE_SCHEDULER needs Dask: run pip install "netphase[cluster]".')
    return Settings(**values)
