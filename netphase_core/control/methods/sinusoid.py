"""The method `sinusoid`: the most stable sine wave."""

from netphase_core.control.methods.method import Method
from netphase_core.control.optimum import sine_optimum

METHOD = Method(
    name="sinusoid",
    description="The best plain sine wave of the same power: the baseline.",
    formula="$B = 0$, with $z$ cut to its first harmonic.",
    colours=("#C98A00", "#F0B429"),
    solve=sine_optimum,
    default=True,
    closed_form=True,
    first_harmonic=True,
)
