"""Reads and writes XPPAUT's `.ode` files. docs/xppaut.md describes the dialect."""

from netphase_core.formats.xpp.export.writer import write_ode
from netphase_core.formats.xpp.reader import read_ode

__all__ = ["read_ode", "write_ode"]
