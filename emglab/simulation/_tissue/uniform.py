"""The published tissue: one conductor without end, and a fitted factor on the amplitude."""

from __future__ import annotations

import numba
import numpy as np

from emglab.simulation._settings import Settings
from emglab.simulation._tissue import FIBRES_PER_PARTIAL_SUM, REFERENCE_M_S


def scale(settings: Settings) -> float:
    """Return the constant K of the model, in s²."""
    conductivities = settings.intracellular_s_m / (8 * settings.extracellular_s_m)
    crossing_s = settings.fibre_radius_um * 1e-6 / REFERENCE_M_S
    return settings.amplitude_scale * conductivities * crossing_s**2


@numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def integrate(
    integrals: np.ndarray,
    first_fibre: np.ndarray,
    positions_mm: np.ndarray,
    innervation_mm: np.ndarray,
    ends_mm: np.ndarray,
    velocities_m_s: np.ndarray,
    points_mm: np.ndarray,
    weights: np.ndarray,
    edges_ms: np.ndarray,
    anisotropy: float,
) -> None:
    """Add up ∫h dt = −v / √(κr² + z²) over each unit's fibres, at each edge between samples.

    z is the distance along the fibre from the electrode to a wave, which stops at the fibre's
    end. The arithmetic has the precision of `edges_ms`; short partial sums keep rounding small.
    """
    real = edges_ms.dtype.type
    partial = np.zeros_like(edges_ms)
    for unit in range(integrals.shape[0]):
        last_fibre = first_fibre[unit + 1] - 1
        for electrode in range(integrals.shape[1]):
            for fibre in range(first_fibre[unit], last_fibre + 1):
                velocity = real(velocities_m_s[fibre])  # m/s is also mm/ms
                left = real(innervation_mm[fibre] - ends_mm[fibre, 0])
                right = real(ends_mm[fibre, 1] - innervation_mm[fibre])
                for point in range(len(weights)):
                    across = points_mm[electrode, point, 0] - positions_mm[fibre, 0]
                    down = points_mm[electrode, point, 1] - positions_mm[fibre, 1]
                    along = real(points_mm[electrode, point, 2] - innervation_mm[fibre])
                    radial = real(anisotropy * (across * across + down * down))
                    strength = real(weights[point]) * velocity
                    for edge in range(len(edges_ms)):
                        travelled = velocity * edges_ms[edge]
                        z_left = min(travelled, left) + along
                        z_right = min(travelled, right) - along
                        partial[edge] -= strength / np.sqrt(radial + z_left * z_left)
                        partial[edge] -= strength / np.sqrt(radial + z_right * z_right)
                if (last_fibre - fibre) % FIBRES_PER_PARTIAL_SUM == 0:
                    for edge in range(len(edges_ms)):
                        integrals[unit, electrode, edge] += partial[edge]
                        partial[edge] = 0
