"""A whole trial as one object: the EMG, what was measured beside it, and what happened when."""

from emglab.recording._events import Event
from emglab.recording._recording import Recording
from emglab.recording._segments import Segments

__all__ = ["Event", "Recording", "Segments"]
