"""The settings of the cache, which a command can have without the rest."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class CacheSettings:
    folder: Path
    mb: int = 2048
