"""What other parts of emglab use from this one. None of it is public."""

from emglab.recording._aux import Aux
from emglab.recording._events import as_events
from emglab.recording._history import History, Step
from emglab.recording._notes import Note, gap_notes, listed
from emglab.recording._recording import check_recording
from emglab.recording._shape import channel_names

__all__ = [
    "Aux",
    "History",
    "Note",
    "Step",
    "as_events",
    "channel_names",
    "check_recording",
    "gap_notes",
    "listed",
]
