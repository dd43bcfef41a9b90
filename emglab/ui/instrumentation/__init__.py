"""The `instrumentation` dashboard: from the electrodes to the stored sample."""

from emglab.ui.instrumentation._panel import InstrumentationPanel

__all__ = ["InstrumentationPanel"]
