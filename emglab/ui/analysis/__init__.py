"""The `analysis` dashboard: from a rest, a maximum and a task to a report."""

from emglab.ui.analysis._panel import AnalysisPanel

__all__ = ["AnalysisPanel"]
