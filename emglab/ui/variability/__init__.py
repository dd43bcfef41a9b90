"""The `variability` dashboard: how much a feature scatters, and what moves it."""

from emglab.ui.variability._panel import VariabilityPanel

__all__ = ["VariabilityPanel"]
