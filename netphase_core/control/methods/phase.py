"""The method `phase`: the most stable input of a given power, with no regard for the amplitude."""

from netphase_core.control.methods.method import Method
from netphase_core.control.optimum import Goal, Shape, phase_optimum


def solve(goal: Goal) -> Shape:
    closed = phase_optimum(goal)
    if goal.free is None or goal.allows(closed.curve):
        return closed
    from netphase_core.control.limited import limited_optimum  # slow to import

    return limited_optimum(goal, goal.free)


METHOD = Method(
    name="phase",
    description="Locks fastest if only the phase matters.",
    formula="$B = 0$.",
    colours=("#0072B2", "#56B4E9"),
    solve=solve,
    default=True,
    closed_form=True,
)
