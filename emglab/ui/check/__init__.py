"""The `check` dashboard: which seconds of which channel are bad, why, and what would help."""

from emglab.ui.check._panel import CheckPanel

__all__ = ["CheckPanel"]
