"""Watch a search match the simulator to a recording, and see why its answer is not unique."""

from emglab.ui.matching._panel import MatchingPanel

__all__ = ["MatchingPanel"]
