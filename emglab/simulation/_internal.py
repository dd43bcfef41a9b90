"""What other parts of emglab use from this one. None of it is public."""

from emglab.simulation._electrodes import channel_positions_mm, contact_points
from emglab.simulation._fatigue import VELOCITY_STEP
from emglab.simulation._firing import rate_gain_hz
from emglab.simulation._presets import as_settings
from emglab.simulation._settings import FLAT_DEGREES, MONTAGE_WEIGHTS, UNIFORM_ONLY, slowest_m_s

__all__ = [
    "FLAT_DEGREES",
    "MONTAGE_WEIGHTS",
    "UNIFORM_ONLY",
    "VELOCITY_STEP",
    "as_settings",
    "channel_positions_mm",
    "contact_points",
    "rate_gain_hz",
    "slowest_m_s",
]
