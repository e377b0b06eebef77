"""Each setting, with its default and what it must be."""

import importlib.util
import math
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, SkipValidation, ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict

from netphase_core.errors import NetphaseError
from netphase_core.folders import cache_folder
from netphase_service.addresses import read_host
from netphase_service.settings.cache import CacheSettings
from netphase_service.settings.variables import PREFIX, check_spelling


def usable_cores() -> int:
    """The cores that this process may use, which in a container are fewer than the machine's."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def _whole(least: int, most: int) -> Any:
    return Field(ge=least, le=most, description=f"a whole number from {least} to {most}")


def _prefix(text: str) -> str:
    parts = [part for part in text.strip().split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise ValueError("a path such as /netphase/, of letters, digits and . _ ~ -")
    return "/".join(["", *parts, ""])


def _folder(text: str | Path) -> Path:
    if os.path.isfile(folder := cache_folder(str(text))):
        raise ValueError("a folder, but that is a file")
    if os.path.expanduser(text).startswith("~"):
        raise ValueError("a folder, but there is no such user's home")
    return folder


def _scheduler(text: str) -> str:
    if not re.fullmatch(r"((tcp|tls)://)?\S+:[0-9]+", text.strip()):
        raise ValueError("a Dask scheduler's address, such as tcp://head:8786")
    if importlib.util.find_spec("distributed") is None:
        raise NetphaseError("input", 'NETPHASE_SCHEDULER needs Dask: run pip install "netphase[cluster]".')
    return text.strip()


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, frozen=True, validate_default=False)

    host: Annotated[str, BeforeValidator(read_host)] = "127.0.0.1"
    port: Annotated[int, _whole(1, 65535)] = 8050
    prefix: Annotated[str, BeforeValidator(_prefix)] = "/"
    password: SkipValidation[str] = Field("", repr=False)  # any bytes will do, and no message may quote it
    web_workers: Annotated[int, _whole(1, 64)] = 2
    processes: Annotated[int, _whole(1, 256)] = Field(default_factory=lambda: min(max(usable_cores(), 2), 8))
    queue: Annotated[int, _whole(1, 10_000)] = 200
    job_seconds: Annotated[int, _whole(1, 10**7)] = 3600
    job_mb: Annotated[int, _whole(300, 10**8)] = 6144
    abandon_seconds: Annotated[int, _whole(1, 10**6)] = 70  # browsers let a hidden tab's timers fire once a minute
    request_mb: Annotated[int, _whole(1, 2048)] = 64
    cache_dir: Annotated[Path, BeforeValidator(_folder)] = Field(default_factory=cache_folder)
    cache_mb: Annotated[int, _whole(16, 10**8)] = CacheSettings.mb
    scheduler: Annotated[str, BeforeValidator(_scheduler)] = ""

    @property
    def cache(self) -> CacheSettings:
        return CacheSettings(self.cache_dir, self.cache_mb)

    @classmethod
    def from_variables(cls, variables: Mapping[str, str]) -> Self:
        for variable in variables:
            check_spelling(variable, [name.upper() for name in cls.model_fields])
        source = EnvSettingsSource(cls)
        source.env_vars = {variable.lower(): text for variable, text in variables.items()}
        try:
            return cls(**source())
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            expected = cls.model_fields[name].description or fault["ctx"]["error"]
            variable = PREFIX + name.upper()
            raise NetphaseError("input", f"{variable} is {variables[variable]!r}; it must be {expected}.") from None

    @classmethod
    def settings_customise_sources(cls, settings_cls: Any, init_settings: Any, *_: Any, **__: Any) -> tuple[Any]:
        """Not the raw environment, in which Kubernetes may have put a NETPHASE_PORT of its own."""
        return (init_settings,)
