"""The model one fibre at a time, straight from its equations: slow, and easy to check."""

from __future__ import annotations

import numpy as np

from emglab._core.validate import FloatArray
from emglab.simulation._electrodes import apply_montage, contact_points
from emglab.simulation._muaps import source, travel_samples
from emglab.simulation._muscle import Muscle, check_muscle
from emglab.simulation._presets import as_settings
from emglab.simulation._settings import Settings
from emglab.simulation._tissue import layered, uniform


def plain_muaps(muscle: Muscle, settings: str | Settings) -> FloatArray:
    """Work out what `compute_muaps` does, in plain NumPy. The tests hold the two together.

    Under layers it solves their double integral anew for each fibre, so give it few fibres.

    Args:
        muscle: The anatomy, such as `Simulation().muscle`.
        settings: A preset's name or a `Settings`, for the tissue and the electrodes.

    Returns:
        (units, channels, samples) in volts, sampled at `settings.muap_fs`.

    >>> from emglab.simulation import Simulation, preset
    >>> sim = Simulation(preset("shi", units=2, fibres=10))
    >>> np.allclose(plain_muaps(sim.muscle, sim.settings), sim.muaps, atol=1e-8)
    True
    """
    check_muscle(muscle)
    settings = as_settings(settings)
    dt = 1 / settings.muap_fs
    t = np.arange(travel_samples(muscle, settings), dtype=np.float64) * dt
    s = source(settings)
    k = (uniform if settings.fat_mm is None else layered).scale(settings)
    positions_mm = muscle.fibre_positions_mm(settings)
    electrodes_mm, weights = contact_points(settings, positions_mm)
    muaps = np.zeros((len(muscle.fibre_counts), len(electrodes_mm), len(t) + len(s) - 1))
    for fibre, unit in enumerate(muscle.unit_of_fibre):
        across_mm, depth_mm = positions_mm[fibre]
        innervation_mm = muscle.innervation_mm[fibre]
        left_mm, right_mm = muscle.ends_mm[fibre]
        v = muscle.velocities_m_s[fibre] * 1000  # mm/s
        t_left, dt_left = _intervals(t, dt, (innervation_mm - left_mm) / v)
        t_right, dt_right = _intervals(t, dt, (right_mm - innervation_mm) / v)
        for electrode, points_mm in enumerate(electrodes_mm):
            for (x_mm, y_mm, z_mm), weight in zip(points_mm, weights, strict=True):
                d = z_mm - innervation_mm
                if settings.fat_mm is None:
                    r = np.hypot(x_mm - across_mm, y_mm - depth_mm)
                    h_left = _tissue_filter(t_left + d / v, r, v, settings.anisotropy) * dt_left
                    h_right = _tissue_filter(t_right - d / v, r, v, settings.anisotropy) * dt_right
                else:
                    # Where each wave is at the start of each sample, and at the end of the last
                    left = np.append(0, t_left + dt_left / 2) * v + d
                    right = np.append(0, t_right + dt_right / 2) * v - d
                    place = (x_mm - across_mm, depth_mm, np.stack([left, right]))
                    g = layered.point_source_ohms(layered.layers_of(settings), *place)
                    h_left, h_right = -v / 1000 * np.diff(g)
                sfap = k * np.convolve(s, h_left + h_right)
                muaps[unit, electrode] += weight * sfap
    return apply_montage(muaps, settings)


def _tissue_filter(t: FloatArray, r: float, v: float, anisotropy: float) -> FloatArray:
    return t / (anisotropy * (r / v) ** 2 + t**2) ** 1.5


def _intervals(t: FloatArray, dt: float, end: float) -> tuple[FloatArray, FloatArray]:
    """Return the middle and the width of each sample's interval, cut to between 0 and `end`."""
    start = np.minimum(np.maximum(t - dt / 2, 0), end)
    stop = np.minimum(t + dt / 2, end)
    return (start + stop) / 2, stop - start
