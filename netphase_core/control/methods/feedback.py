"""The method `feedback`: the input of `phase`, and during the run a pull towards the cycle."""

from netphase_core.control.methods import phase
from netphase_core.control.methods.method import Method

METHOD = Method(
    name="feedback",
    description="The phase design, with a feedback that holds the network on its cycle.",
    formula=r"the phase design, plus $-\alpha\,(X - X(\theta))$ during the run.",
    colours=("#C2599A", "#E39BC4"),
    solve=phase.solve,
    options=("gain", "feedback_on"),
    default=True,
    feedback=True,
    closed_form=True,
)
