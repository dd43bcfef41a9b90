"""What other parts of emglab use from this one. None of it is public."""

from emglab.studies.detection._bench import CLEAN, Bench, Condition, Fold
from emglab.studies.detection._rates import ALL, roc_points, wilson

__all__ = ["ALL", "CLEAN", "Bench", "Condition", "Fold", "roc_points", "wilson"]
