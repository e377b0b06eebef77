"""The method `global`: the most stable input with one locking point only."""

from netphase_core.control.methods.method import Method
from netphase_core.control.optimum import Goal, Shape


def solve(goal: Goal) -> Shape:
    from netphase_core.control.one_locking_point import one_point  # slow to import

    return one_point(goal, goal.forcing.margin, goal.free)


METHOD = Method(
    name="global",
    description="The most stable input that has one locking point only, so that every start ends at the target.",
    formula=r"no closed form. A convex solver also keeps $|\Delta + \Gamma| \ge m\,|\sin(\varphi - \varphi^*)|$, "
    "pointing at the target. With detuning, the sine's other zero moves to where it costs least.",
    colours=("#D55E00", "#FF7F3F"),
    solve=solve,
    options=("margin",),
    slow=True,
)
