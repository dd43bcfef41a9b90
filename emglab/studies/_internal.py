"""What other parts of emglab use from this one. None of it is public."""

from emglab.studies._chain import (
    ANALOGUE_FS,
    FEATURES,
    SECONDS,
    Effects,
    Summary,
    effects,
    excerpt,
    unit_noises,
)
from emglab.studies._response import FACTORS, REFERENCE, Tangents, reference_response

__all__ = [
    "ANALOGUE_FS",
    "FACTORS",
    "FEATURES",
    "REFERENCE",
    "SECONDS",
    "Effects",
    "Summary",
    "Tangents",
    "effects",
    "excerpt",
    "reference_response",
    "unit_noises",
]
