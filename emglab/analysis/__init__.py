"""From a recording to a report: its contractions, fatigue, force, co-activation and cycles."""

from emglab.analysis._analyse import analyse
from emglab.analysis._result import Analysis

analyze = analyse

__all__ = ["Analysis", "analyse", "analyze"]
