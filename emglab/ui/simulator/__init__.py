"""The `simulator` dashboard: a muscle, from one fibre to the EMG."""

from emglab.ui.simulator._panel import SimulatorPanel

__all__ = ["SimulatorPanel"]
