"""The PANDA dashboard: a detector judges real subjects whom it has never seen."""

from emglab.ui.panda._panel import PandaPanel

__all__ = ["PandaPanel"]
