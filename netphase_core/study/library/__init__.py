"""Ready-made models and couplings. Study files name them, so an entry never changes once it is released."""

from netphase_core.study.library.couplings import COUPLINGS
from netphase_core.study.library.models import MODELS

__all__ = ["COUPLINGS", "MODELS"]
