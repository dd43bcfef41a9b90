"""What other parts of emglab use from this one. None of it is public."""

from emglab.studies.sites._array import GOOD, TENDON, UNCLEAR, ZONE
from emglab.studies.sites._sliding import MAX_LAG_S, Slide, slide
from emglab.studies.sites._thresholds import GOOD_SIDE, PUBLISHED_ACCURACY_PCT

__all__ = [
    "GOOD",
    "GOOD_SIDE",
    "MAX_LAG_S",
    "PUBLISHED_ACCURACY_PCT",
    "TENDON",
    "UNCLEAR",
    "ZONE",
    "Slide",
    "slide",
]
