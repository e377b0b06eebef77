"""What the page does. Importing a module registers its callbacks."""

from callbacks import (  # noqa: F401
    browser,
    cycle,
    design,
    downloads,
    equations,
    explore,
    fields,
    inspector,
    learn,
    lock,
    network,
    rhythm,
    sections,
    sensitivity,
    tables,
    uploads,
)
from callbacks.messages import say_error

__all__ = ["say_error"]
