"""What other parts of emglab use from this one. None of it is public."""

from emglab.live._log import arriving_lines, find_layout
from emglab.live._muscle import SimulatedMuscle
from emglab.live._protocol import Protocol
from emglab.live._recorder import Recorder
from emglab.live._serial import SerialLine, offered_ports
from emglab.live._sound import SoundInput
from emglab.live._source import Source
from emglab.live._take import Take

__all__ = [
    "Protocol",
    "Recorder",
    "SerialLine",
    "SimulatedMuscle",
    "SoundInput",
    "Source",
    "Take",
    "arriving_lines",
    "find_layout",
    "offered_ports",
]
