"""Where the electrodes touch the skin, and how their potentials become channels."""

from __future__ import annotations

import math

import numpy as np

from emglab._core.validate import FloatArray, check_number
from emglab.simulation._settings import MONTAGE_WEIGHTS, Settings

_MOST_NODES = 16


def strip(first_mm: float, last_mm: float, spacing_mm: float) -> tuple[float, ...]:
    """Space electrodes evenly along the fibres.

    Args:
        first_mm: The first one's position in mm from the innervation zone.
        last_mm: The furthest that the last one may lie, in mm.
        spacing_mm: The distance from each to the next in mm.

    Returns:
        The positions in mm, for the setting `electrodes_mm`.

    >>> strip(-10, 20, 10)
    (-10.0, 0.0, 10.0, 20.0)
    """
    first_mm = check_number("first_mm", first_mm, at_least=-1000, at_most=1000)
    last_mm = check_number("last_mm", last_mm, at_least=first_mm, at_most=1000)
    spacing_mm = check_number("spacing_mm", spacing_mm, at_least=0.1)
    gaps = math.floor((last_mm - first_mm) / spacing_mm + 1e-9)
    return tuple(first_mm + gap * spacing_mm for gap in range(gaps + 1))


def channel_positions_mm(settings: Settings) -> FloatArray:
    """Return the middle of each channel of one strip."""
    width = len(MONTAGE_WEIGHTS[settings.montage])
    return np.convolve(settings.electrodes_mm, np.ones(width) / width, mode="valid")


def channel_names(settings: Settings) -> list[str]:
    """Name the channels by montage and position, strip after strip."""
    montage = {"monopolar": "MP", "single": "SD", "double": "DD"}[settings.montage]
    names = [f"{montage} {round(at, 2) + 0.0:g}mm" for at in channel_positions_mm(settings)]
    if settings.perspectives_deg == (0.0,):
        return names
    angles = [round(angle, 2) + 0.0 for angle in settings.perspectives_deg]
    return [f"{name} {angle:g}deg" for angle in angles for name in names]


def apply_montage(potentials: FloatArray, settings: Settings) -> FloatArray:
    """Turn (units, electrodes, samples) into (units, channels, samples)."""
    units, _, samples = potentials.shape
    strips = potentials.reshape(units, len(settings.perspectives_deg), -1, samples)
    first, *others = MONTAGE_WEIGHTS[settings.montage]
    count = strips.shape[2] - len(others)
    channels = first * strips[:, :, :count]
    for shift, weight in enumerate(others, start=1):
        channels += weight * strips[:, :, shift : shift + count]
    return channels.reshape(units, -1, samples)


def contact_points(settings: Settings, fibres_mm: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return points on each electrode, and the weights that average the potential over them.

    The points are (electrodes, points, 3): across the limb, depth and along the fibres, in mm.
    """
    along_mm, round_mm, weights = _face(settings, fibres_mm)
    radius_mm = settings.limb_radius_mm
    angle = np.radians(settings.perspectives_deg)[:, None, None] + round_mm / radius_mm
    along_mm = np.array(settings.electrodes_mm)[:, None] + along_mm
    if settings.fat_mm is None:
        across_mm, depth_mm = radius_mm * np.sin(angle), radius_mm * (1 - np.cos(angle))
    else:  # The skin is unrolled, and lies above the top of the muscle.
        across_mm, depth_mm = radius_mm * angle, np.array(-settings.fat_mm - settings.skin_mm)
    axes = np.broadcast_arrays(across_mm, depth_mm, along_mm)
    return np.stack(axes, axis=-1).reshape(-1, len(weights), 3), weights


def _face(settings: Settings, fibres_mm: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return a Gaussian quadrature of one electrode: offsets along and round, and weights."""
    if settings.electrode_shape == "point":
        return np.zeros(1), np.zeros(1), np.ones(1)
    disc = settings.electrode_shape == "disc"
    width_mm = settings.electrode_size_mm
    length_mm = width_mm if disc else settings.bar_thickness_mm
    # The potential on the skin has no detail finer than the shallowest fibre is deep, and along
    # the fibres anisotropy stretches it further.
    radius_mm = settings.limb_radius_mm
    if settings.fat_mm is None:
        detail_mm = radius_mm - np.hypot(fibres_mm[:, 0], fibres_mm[:, 1] - radius_mm).max()
    else:
        detail_mm = fibres_mm[:, 1].min() + settings.fat_mm + settings.skin_mm
    rows = _node_count(length_mm / math.sqrt(settings.anisotropy), detail_mm)
    across, across_weights = np.polynomial.legendre.leggauss(_node_count(width_mm, detail_mm))
    if disc:
        angles = np.pi * np.arange(1, rows + 1) / (rows + 1)
        along, chords, along_weights = np.cos(angles), np.sin(angles), np.sin(angles) ** 2
    else:
        along, along_weights = np.polynomial.legendre.leggauss(rows)
        chords = np.ones(rows)
    weights = np.outer(along_weights, across_weights).ravel()
    along_mm = np.repeat(along, len(across)) * length_mm / 2
    return along_mm, np.outer(chords, across).ravel() * width_mm / 2, weights / weights.sum()


def _node_count(size_mm: float, detail_mm: float) -> int:
    return min(_MOST_NODES, 1 + round(1.3 * size_mm / detail_mm + 0.35))
