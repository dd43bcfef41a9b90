"""The `record` dashboard."""

from emglab.ui.record._panel import RecordPanel

__all__ = ["RecordPanel"]
