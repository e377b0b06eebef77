"""The method `penalty`: the most stable input when driving the slowest amplitude has a price."""

from netphase_core.control.methods.method import Method
from netphase_core.control.optimum import Goal, Shape, phase_optimum
from netphase_core.control.penalty import Penalty, penalised


def solve(goal: Goal) -> Shape:
    penalty = Penalty(goal.reduction, goal.forcing, goal.columns)
    if goal.free is not None:
        from netphase_core.control.limited import limited_optimum  # slow to import, as is the next

        phase_optimum(goal)  # refuses if no input at all can lock
        return limited_optimum(goal, goal.free, penalty)
    if goal.harmonics is not None:
        from netphase_core.control.banded_penalty import banded

        return banded(goal, penalty, goal.harmonics)
    return penalised(goal, penalty)


METHOD = Method(
    name="penalty",
    description="Gives up some speed so as to disturb the rhythm's shape less.",
    formula=r"$B = W \operatorname{Re}(I I^{\mathsf H})$, with the slowest mode's ISF $I$ and the weight $W$.",
    colours=("#009E73", "#2BC79A"),
    solve=solve,
    options=("penalty_weight", "penalty_form"),
    default=True,
    needs_isf=True,
    slow=True,
)
