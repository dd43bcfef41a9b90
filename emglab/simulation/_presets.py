"""The named muscles: a realistic biceps, and those of the published studies."""

from __future__ import annotations

from types import MappingProxyType
from typing import Any

from emglab._core.validate import check_choice
from emglab.simulation._effort import Effort
from emglab.simulation._settings import Settings

_RAGHU = Settings(
    fibres=400,
    fibres_spread=0,
    left_end_mm=-220,
    right_end_mm=180,
    depth_mm=15,
    depth_spread_mm=5,
    across_spread_mm=10,
    velocity_m_s=4,
    rate_hz=12.5,
    rate_spread=0.6,
)
# docs/model.md says where each of these numbers comes from.
_BICEPS = Settings(
    units=120,
    fibres=750,
    fibres_spread=0,
    size_ratio=100,
    pool="ordered",
    depth_mm=11,
    depth_spread_mm=9,
    left_end_mm=-75,
    right_end_mm=75,
    velocity_m_s=4.5,
    velocity_range_m_s=1.5,
    fat_mm=3,
    rate_hz=30,
    rate_spread=1 / 6,
    interval_cov=0.1,
    interval_skew=0.35,
    effort=Effort.hold(0.5),
    last_threshold=50 / 67,
    threshold_ratio=50,
    common_drive=0.015,
)
PRESETS = MappingProxyType(
    {
        "shi": Settings(),
        "phillips": _RAGHU.replace(
            units=50,
            fibres=75,
            fibres_spread=1 / 3,
            depth_mm=20,
            depth_spread_mm=10,
            unit_depth_radius_mm=3,
            velocity_spread_m_s=2,
            rate_hz=8,
            rate_spread=0,
            interval_cov=0.25,
            electrodes_mm=(50, 60),
        ),
        "raghu": _RAGHU,
        # Matching varies units, fibres, velocity and depth_mm, which is 13 plus Raghu's offset.
        # These four values are the reference that he tried to recover.
        "matching": _RAGHU.replace(
            units=60,
            fibres=150,
            depth_mm=24,
            depth_spread_mm=8,
            velocity_m_s=5.5,
            rate_hz=20,
            rate_spread=0.5,
            electrodes_mm=(50, 60),
        ),
        "biceps": _BICEPS,
    }
)


def preset(name: str = "shi", **changes: Any) -> Settings:
    """Return the settings of a named muscle, with any changes.

    Args:
        name: "biceps" is a realistic muscle under fat and skin, at half effort. "shi",
            "phillips", "raghu" and "matching" are the muscles of published studies.
        **changes: New values for any of the fields of `Settings`, which gives their units.

    Returns:
        Settings for `simulate` or `Simulation`.

    >>> preset("biceps", fat_mm=10).fat_mm
    10.0
    >>> preset("shi", depth_mm=25, fs=1000)
    Settings(depth_mm=25.0, fs=1000.0)
    """
    return PRESETS[check_choice("preset", name, PRESETS)].replace(**changes)


def as_settings(settings: str | Settings) -> Settings:
    """Return settings that are given as they are, or by a preset's name."""
    return settings if isinstance(settings, Settings) else preset(settings)
