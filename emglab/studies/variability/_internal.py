"""What other parts of emglab use from this one. None of it is public."""

from emglab.studies.variability._segments import LENGTHS_S
from emglab.studies.variability._theory import FEATURES_WITH_THEORY

__all__ = ["FEATURES_WITH_THEORY", "LENGTHS_S"]
