"""Locked states, as data."""

from collections.abc import Mapping

from netphase_core import LockedState
from netphase_core.tables.data import Block, Table
from netphase_service.exports.tables import SAMPLES, grid


def locked_table(states: Mapping[str, LockedState], samples: int = SAMPLES) -> Table:
    psi = grid(samples, len(states))
    errors = [Block(f"error_{method}", state.error_at(psi)) for method, state in states.items()]
    facts = {
        f"{name}_{method}": value
        for method, state in states.items()
        for name, value in (("mean_error", state.mean_error), ("true_stability", state.stability))
    }
    return Table([Block("psi", psi), *errors], facts)
