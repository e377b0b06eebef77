"""Paths as people write them."""

import os
from pathlib import Path

import platformdirs


def user_path(path: str | os.PathLike[str]) -> Path:
    """With ~ for the home folder, which a shell leaves alone in quotes and in --out=~/x. ~$book.xlsx stays a name."""
    return Path(os.path.expanduser(path))


def cache_folder(setting: str = "") -> Path:
    """No shell reads the settings of a service or a container, so ~ and $HOME are expanded here."""
    return user_path(os.path.expandvars(setting or platformdirs.user_cache_dir("netphase"))).absolute()
