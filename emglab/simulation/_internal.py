"""What other parts of emglab use from this one. None of it is public."""

from emglab.simulation._electrodes import channel_positions_mm, contact_points
from emglab.simulation._fatigue import VELOCITY_STEP
from emglab.simulation._settings import MONTAGE_WEIGHTS, as_settings

__all__ = [
    "MONTAGE_WEIGHTS",
    "VELOCITY_STEP",
    "as_settings",
    "channel_positions_mm",
    "contact_points",
]
