"""The NETPHASE_* variables. pydantic would add a fifth to a short command's time, so only reading them imports it."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from netphase_core.folders import cache_folder
from netphase_service.settings.cache import CacheSettings
from netphase_service.settings.variables import our_variables

if TYPE_CHECKING:
    from netphase_service.settings.schema import Settings

MB = 2**20


def read_settings(environment: Mapping[str, str] = os.environ) -> "Settings":
    from netphase_service.settings.schema import Settings

    return Settings.from_variables(our_variables(environment))


def read_cache_settings() -> CacheSettings:
    """All that most commands need. With no variable set there is nothing to check."""
    return read_settings().cache if our_variables(os.environ) else CacheSettings(cache_folder())
