"""MyoSim: surface EMG built up from single muscle fibres.

`simulate` gives a signal in one call, and `Simulation` shows the parts that it is made of.
The model is MacIsaac, Rogers and Bhandarkar's (2006), as extended by Raghu (2017). The "biceps"
preset adds fat and skin, and a pool of units that tires as Potvin and Fuglevand's (2017) does.
"""

from emglab.simulation._effort import Effort
from emglab.simulation._electrodes import strip
from emglab.simulation._muaps import compute_muaps, source
from emglab.simulation._muscle import Muscle
from emglab.simulation._plain import plain_muaps
from emglab.simulation._presets import PRESETS, preset
from emglab.simulation._settings import Settings
from emglab.simulation._simulation import Simulation, simulate

__all__ = [
    "PRESETS",
    "Effort",
    "Muscle",
    "Settings",
    "Simulation",
    "compute_muaps",
    "plain_muaps",
    "preset",
    "simulate",
    "source",
    "strip",
]
